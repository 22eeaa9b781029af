from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import atlas
from atlas.cli import options
from atlas.cli.output import print_csv, print_json, progress_bars

Column = Annotated[str, Option(metavar="COL")]


def krige(
    points: Annotated[Path, Argument(metavar="POINTS.csv")],
    value: Column,
    x: Annotated[str, Option("--x", metavar="COL")],
    y: Annotated[str, Option("--y", metavar="COL")],
    crs: Annotated[
        str | None, Option("--crs", metavar="CRS", help="Of x and y. Default: a plane.")
    ] = None,
    drift: Annotated[
        list[str] | None,
        Option(metavar="COL[=RASTER]", help="A column to take a trend on. May be repeated."),
    ] = None,
    at: Annotated[Path | None, Option(metavar="TARGETS.csv", help="Predict at these.")] = None,
    resolution: Annotated[
        float | None, Option(metavar="N", help="Or on cells of this size.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE.tif", help="Where the grid goes.")] = None,
    variogram: Annotated[
        str | None, Option(metavar="NAME", help="exponential, spherical, matern or gaussian.")
    ] = None,
    transform: Annotated[str, Option(metavar="none|sqrt|log")] = "none",
    floor: Annotated[float | None, Option(metavar="N", help="No estimate falls below it.")] = None,
    engine: options.Engine = None,
    workers: options.SingleWorker = 1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Krige any table of points, onto targets or a grid."""
    with progress_bars() as progress:
        targets = atlas.krige(
            points,
            value=value,
            x=x,
            y=y,
            crs=crs,
            drift=drift or (),
            at=at,
            resolution=resolution,
            out=out,
            variogram=variogram,
            transform=transform,
            floor=floor,
            engine=engine or "batched",
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if targets is None:
        print(f"Wrote {out}, and its standard error beside it")
    elif as_json:
        print_json(targets.to_dict("records"))
    else:
        print_csv(targets)
