"""Damaging sample files at random: reading one may raise InputError, and nothing else.

python tests/support/fuzzing.py FOLDER-OF-MORE-SEEDS ROUNDS SEED
"""

import faulthandler
import gzip
import inspect
import io
import random
import re
import runpy
import sys
import tempfile
import traceback
import zipfile
from pathlib import Path

from atlas.errors import InputError
from atlas.readers.collect import read_series

TESTS = Path(__file__).parents[1]
LONGEST_SEED = 30_000
ODD = [
    *("", " ", "-", "0", "-1", "13", "24:00", "1e99", "nan", "inf", "null", "[]", "{}", '"', "\0"),
    *("\n", ",", "\t", ";", "²", "٣", "*", "Jan", "year", "annual", "lat", "2020-02-30", "1 (2)"),
    *("9" * 30, "9" * 5000, "(" * 3000, "[" * 3000, "a " * 2000),
]


def _contents(value, depth=0):
    if isinstance(value, str | bytes):
        data = value.encode(errors="replace") if isinstance(value, str) else value
        if len(data) > 60:
            yield data
    elif isinstance(value, dict | list | tuple) and depth < 3:
        for item in list(value.values() if isinstance(value, dict) else value)[:100]:
            yield from _contents(item, depth + 1)


def _needs_nothing(function):
    arguments = inspect.signature(function).parameters.values()
    return all(a.default is not a.empty or a.kind is a.VAR_KEYWORD for a in arguments)


def seeds(folder=None):
    """The samples that the readers' tests, and the helpers that they import, hold or can make."""
    modules = sorted((TESTS / "readers").glob("*/**/test_*.py"))
    code = "\n".join(path.read_text(encoding="utf-8") for path in modules)
    imported = set(re.findall(r"(?m)^(?:from|import) (\w+)", code))
    modules += [p for p in sorted((TESTS / "support").glob("*.py")) if p.stem in imported]
    found = []
    for path in modules:
        for name, value in runpy.run_path(str(path), run_name="sample").items():
            if name.startswith(("__", "test_")):
                continue
            is_maker = inspect.isfunction(value) and value.__module__ == "sample"
            found += _contents(value() if is_maker and _needs_nothing(value) else value)
    files = [*(TESTS / "data").glob("*.*"), *(Path(folder).rglob("*") if folder else ())]
    found += [p.read_bytes() for p in sorted(files) if p.is_file() and p.stat().st_size < 5e6]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a/b.csv"), found[0][:2000], zipfile.ZIP_DEFLATED)
    found += [packed.getvalue(), gzip.compress(found[0][:2000], mtime=0)]
    cut = (
        d[: d.rfind(b"\n", 0, LONGEST_SEED) + 1] if len(d) > LONGEST_SEED else b"" for d in found
    )
    return list(dict.fromkeys(short or data for short, data in zip(cut, found, strict=True)))


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        # Most of what a parser decides on is near the top.
        at = rng.randrange(min(len(data), rng.choice((300, 2000, len(data)))) + 1)
        start = data.rfind(b"\n", 0, at) + 1
        end = data.find(b"\n", at) + 1 or len(data)
        word = re.compile(rb"[\w.\-]+").search(data, at)
        left, right = word.span() if word else (at, at)
        data = rng.choice(
            [
                *[data[:left] + rng.choice(ODD).encode() + data[right:]] * 4,
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:start] + data[end:],
                data[:end] + data[start:],
                data[:at],
            ]
        )
    return data


def escapes(samples, rounds, seed, folder, patience=None):
    """For each line of code that let another exception out, a file that shows it."""
    found = {}
    for number in range(rounds):
        rng = random.Random(f"{seed} {number}")
        path = Path(folder, f"rain-{number}.csv")
        path.write_bytes(damaged(samples[number % len(samples)], rng))
        if patience:
            faulthandler.dump_traceback_later(patience, exit=True)
        try:
            read_series([path], rng.choice([{}, {"lat": 32, "lon": 35}]))
        except InputError:
            pass
        except Exception as error:
            own = [f for f in traceback.extract_tb(error.__traceback__) if "site-pack" not in f[0]]
            where = f"{own[-1].filename}:{own[-1].lineno}"
            if where not in found:
                found[where] = f"{path}: {error!r:.200}"
                continue
        path.unlink()
    return found


if __name__ == "__main__":
    kept = tempfile.mkdtemp(prefix="atlas-fuzz-")
    print(f"Files that fail or hang stay in {kept}")
    failures = escapes(seeds(sys.argv[1]), int(sys.argv[2]), sys.argv[3], kept, patience=30)
    for line, example in failures.items():
        print(line, example)
    sys.exit(bool(failures))
