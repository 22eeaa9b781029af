import pytest
from fuzzing import escapes, seeds


@pytest.mark.slow
def test_damaged_files_raise_only_input_errors(tmp_path):
    samples = seeds()
    assert len(samples) > 30
    assert escapes(samples, max(300, len(samples)), 0, tmp_path) == {}
