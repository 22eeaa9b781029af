from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

import atlas
from atlas.cli import options
from atlas.cli.output import progress_bars


def build(
    inputs: options.Inputs = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Default: outputs.")] = None,
    config: options.Config = None,
    with_default: options.WithDefault = False,
    settings: options.Set = None,
    grid: Annotated[
        str | None, Option(metavar="NAME", help="palestine (default), palestine-500m or levant.")
    ] = None,
    region: options.Region = None,
    resolution: Annotated[float | None, Option(metavar="METRES", help="The cell size.")] = None,
    dem: options.Dem = None,
    zones: Annotated[Path | None, Option(metavar="FILE", help="Polygons for zones.csv.")] = None,
    radiation_model: Annotated[
        Path | None, Option(metavar="FILE|NAME", help="For stations without a pyranometer.")
    ] = None,
    shading: Annotated[bool, Option("--shading", help="Take off the terrain's shade.")] = False,
    background: options.Background = None,
    sky: options.Sky = None,
    only: options.Only = None,
    formats: Annotated[
        str | None,
        Option(
            metavar="FORMAT,...", help="Of geotiff, maps, pdf, qgis, web, netcdf. Default: all."
        ),
    ] = None,
    lang: options.Lang = None,
    paper: Annotated[str | None, Option(metavar="a4|a3", help="Of atlas.pdf. Default: a4.")] = None,
    method: options.Method = None,
    engine: options.Engine = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Build the atlas."""
    config = options.config_file(config)
    with progress_bars() as progress:
        result = atlas.build(
            inputs,
            out=out,
            config=config,
            with_default=with_default,
            hints=options.pairs(settings),
            grid=grid,
            region=region,
            resolution=resolution,
            dem=dem,
            zones=zones,
            radiation_model=radiation_model,
            shading=shading,
            background=background,
            sky=sky,
            only=only,
            formats=formats,
            lang=lang,
            paper=paper,
            method=method,
            engine=engine,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    layers, cells = len(result.manifest["layers"]), result.manifest["grid"]["cells"]
    print(f"Wrote {layers} layer{'s' * (layers > 1)} on {cells:,} cells to {result.folder}")
    names = [path.relative_to(result.folder) for path in result.files]
    kinds = Counter(
        f"{name.parent.as_posix()}/*{name.suffix}" for name in names if name.parent.name
    )
    for pattern, count in kinds.items():
        print(f"  {pattern} ({count})")
    print("  " + ", ".join(name.name for name in names if not name.parent.name))
    for note in result.notes:
        if note.kind == "left_out":
            print(f"Left out: {note}")
