"""Long ten-minute records, against pandas: python benchmarks/records.py"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import PEERS, ROUNDS, atlas, python

MOST_TIME, MOST_MEMORY = 4, 2
random = np.random.default_rng(0)


def mast(path: Path, years: int, latitude: float = 31.9) -> Path:
    """As saved on Windows, with one reading in a thousand missing."""
    times = pd.date_range(str(2020 - years), "2020", freq="10min", inclusive="left", name="time")
    readings = {
        "wind speed 40 m (m/s)": (6 * random.weibull(2, len(times))).round(2),
        "wind direction (deg)": random.uniform(0, 360, len(times)).round(1),
        "temperature (°C)": random.normal(18, 5, len(times)).round(1),
    }
    for values in readings.values():
        values[random.random(len(times)) < 0.001] = np.nan
    frame = pd.DataFrame({"lat": latitude, "lon": 35.2, **readings}, times)
    frame.to_csv(path, lineterminator="\r\n")
    return path


def race(task: str, files: list[Path]) -> None:
    rounds = [
        (atlas("stations", *files), python(PEERS / "monthly_means.py", *files))
        for _ in range(ROUNDS)
    ]
    # The quickest round of each, and the highest peak, since sampling can miss one.
    sides = list(zip(*rounds, strict=True))
    seconds = [min(cost.seconds for cost in side) for side in sides]
    megabytes = [max(cost.megabytes for cost in side) for side in sides]
    print(task)
    for name, time, memory in zip(("atlas: ", "pandas:"), seconds, megabytes, strict=True):
        print(f"  {name} {time:.2f} s, {memory:,.0f} MB")
    print(f"  time:   {seconds[0] / seconds[1]:.1f} times pandas's (at most {MOST_TIME})")
    print(f"  memory: {megabytes[0] / megabytes[1]:.1f} times (at most {MOST_MEMORY})", flush=True)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    race("Fifty years of one mast", [mast(folder / "long.csv", 50)])
    masts = [mast(folder / f"mast-{number}.csv", 5, 31 + number / 8) for number in range(10)]
    race("Five years of ten masts", masts)
