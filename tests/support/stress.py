"""Cold default builds, two at a time: python tests/support/stress.py BUILDS"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

LONGEST_SECONDS = 900


def cold_build(_):
    """The checksum of each file but the manifest, or what went wrong."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "outputs")
        result = subprocess.run(
            [sys.executable, "-m", "atlas", "build"],
            cwd=scratch,
            env=os.environ | {"ATLAS_CACHE_DIR": str(Path(scratch, "cache"))},
            capture_output=True,
            encoding="utf-8",
            timeout=LONGEST_SECONDS,
        )
        if result.returncode or "Traceback" in result.stderr:
            return result.stderr or f"exit status {result.returncode}"
        listed = json.loads((out / "manifest.json").read_bytes())["outputs"]
        found = {name: hashlib.sha256((out / name).read_bytes()).hexdigest() for name in listed}
        return found if found == listed else "the files are not those of the manifest"


def main(builds):
    first, failures = None, 0
    with ThreadPoolExecutor(2) as pool:
        for number, files in enumerate(pool.map(cold_build, range(builds)), 1):
            if isinstance(files, str):
                problem = files
            else:
                first = first or files
                problem = ", ".join(sorted({name for name, _ in files.items() ^ first.items()}))
            failures += bool(problem)
            print(f"{number}: {problem or f'{len(files)} files, the same bytes'}", flush=True)
    print(f"{failures} of {builds} builds failed")
    return failures


if __name__ == "__main__":
    sys.exit(bool(main(int(sys.argv[1]))))
