"""Options that several commands share."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atlas.errors import InputError

DEFAULT_CONFIG = Path("atlas.toml")

Inputs = Annotated[
    list[Path] | None,
    Argument(metavar="[INPUT]...", help="Files or folders. Without any, the default stations."),
]
Files = Annotated[list[Path], Argument(metavar="FILE...", help="Any that `atlas stations` reads.")]
Station = Annotated[str | None, Option(metavar="NAME", help="Which, if the file has several.")]
Elevation = Annotated[float | None, Option(metavar="METRES", help="The station's.")]
Config = Annotated[
    Path | None, Option(metavar="FILE", help="Settings. Default: atlas.toml here, if there is one.")
]
WithDefault = Annotated[bool, Option("--with-default", help="Add the default stations to yours.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="[FILE:]KEY=VALUE", help="What a file lacks, as in lat=32.2."),
]
Region = Annotated[
    str | None, Option(metavar="FILE|W,S,E,N", help="An outline, or a bounding box in degrees.")
]
Dem = Annotated[Path | None, Option(metavar="FILE", help="An elevation model, in metres.")]
Background = Annotated[
    list[str] | None,
    Option(metavar="VARIABLE=FILE", help="A gridded climatology to correct. May be repeated."),
]
Sky = Annotated[
    str | None, Option(metavar="perez|isotropic", help="For tilted planes. Default: perez.")
]
Only = Annotated[str | None, Option(metavar="LAYER,...", help="Only these layers.")]
Lang = Annotated[str | None, Option(metavar="en|ar", help="The language. Default: en.")]
Method = Annotated[
    str | None,
    Option(metavar="auto|ordinary", help="auto (default) adds terrain trends where they pay."),
]
Engine = Annotated[
    str | None, Option(metavar="batched|pykrige", help="The solver. Default: batched.")
]
WorkerCount = Annotated[
    int | None, Option("--workers", metavar="N", help="Processes. Default: one per core, up to 4.")
]
SingleWorker = Annotated[int, Option("--workers", metavar="N", help="Processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Out = Annotated[Path | None, Option(metavar="FOLDER", help="Write tables and plots here.")]


def config_file(given: Path | None) -> Path | None:
    if given is None and DEFAULT_CONFIG.is_file():
        print(f"Using {DEFAULT_CONFIG}", file=sys.stderr)
        return DEFAULT_CONFIG
    return given


def pairs(settings: list[str] | None) -> dict[str, str]:
    for setting in settings or ():
        if "=" not in setting:
            raise InputError(
                f"--set {setting} has no value", "Write it as KEY=VALUE, as in lat=32.2."
            )
    split = (setting.split("=", 1) for setting in settings or ())
    return {name.strip(): value.strip() for name, value in split}
