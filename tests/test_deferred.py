"""Libraries that are imported late."""

import os
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_linear_algebra_that_loads_late_has_one_thread_too():
    script = (
        "import threadpoolctl, atlas.deferred\n"
        "with atlas.deferred.one_thread():\n"
        "    import scipy.linalg\n"
        "    print(max(pool['num_threads'] for pool in threadpoolctl.threadpool_info()))"
    )
    several = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    found = subprocess.run([sys.executable, "-c", script], capture_output=True, env=several)
    assert found.stdout.strip() == b"1"
