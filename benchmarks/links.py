"""Rain from pycomlink's 500 links: skill, speed and memory. python benchmarks/links.py"""

import logging
import os
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import measure
import numpy as np
import xarray

import atlas

EXAMPLES = Path(find_spec("pycomlink").origin).parent / "io" / "example_data"
LINKS, RADAR = (
    EXAMPLES / "example_cml_data.nc",
    EXAMPLES / "example_path_averaged_reference_data.nc",
)


def score(title: str, file: Path, gauges: Path, **options: object) -> None:
    result = atlas.cml_rain(file, gauges=gauges, **options)
    found, kept = result.scores, result.rain.rain_mm.notna().mean()
    short = result.links.query("length_km < 3")[["link_mm", "gauge_mm"]].sum()
    print(
        f"{title}: hourly r {found['r']:.3f}, bias {found['bias_percent']:+.1f} %, "
        f"r of totals {found['r_of_totals']:.3f}, {kept:.1%} of link-hours kept, "
        f"{found['links']} links, paths under 3 km {short.link_mm / short.gauge_mm - 1:+.1%}"
    )


logging.disable(logging.WARNING)
score("All links", LINKS, RADAR)
for option, choices in {
    "wet": ["stft"],
    "baseline": ["constant", "linear"],
    "wet_antenna": ["pastorek-german", "schleiss", "none"],
}.items():
    for choice in choices:
        score(f"{option} {choice}", LINKS, RADAR, **{option: choice})
if reference := os.environ.get("ATLAS_REFERENCE_DATA"):
    for network in ("openMRG", "openRainER"):
        files = (next(Path(reference, "cml").glob(f"{network}*{n}*")) for n in ("cmls", "gauges"))
        score(network, *files)

with tempfile.TemporaryDirectory() as scratch:
    ours = partial(measure.atlas, "cml", "rain", LINKS, "--out", Path(scratch, "ours.csv"))
    peer = partial(
        measure.python, measure.PEERS / "standard_recipe.py", LINKS, Path(scratch, "peer.csv")
    )
    measure.race("500 links, 11 days, whole process", ours, peer, 20)
    with xarray.open_dataset(LINKS, mask_and_scale=False) as links:
        many = xarray.concat([links.load()] * 10, "cml_id").assign_coords(cml_id=np.arange(5000))
        many.to_netcdf(
            Path(scratch, "many.nc"),
            engine="h5netcdf",
            encoding={
                name: {"zlib": True, "complevel": 1, "chunksizes": (1, 250, 7920)} for name in many
            },
        )
    print(
        "5,000 links:",
        measure.atlas("cml", "rain", Path(scratch, "many.nc"), "--out", Path(scratch, "ours.csv")),
    )
