from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import atlas
from atlas.cli import options
from atlas.cli.output import print_json, print_table

app = Typer(no_args_is_help=True, help="Radiation from sunshine and other observations.")

Lat = Annotated[float | None, Option(metavar="DEGREES", help="If the file gives none.")]
Monthly = Annotated[bool, Option("--monthly", help="Average days into months first.")]
ByMonth = Annotated[bool, Option("--by-month", help="Fit each calendar month apart.")]
Robust = Annotated[bool, Option("--robust", help="Resist outliers, by Tukey's biweight.")]
FITTED = "angstrom, angstrom-quadratic, extended-angstrom, alnaser, paired-months"
PUBLISHED = "fao, page, rietveld, rietveld-variable, glover-mcculloch, gopinathan, nablus"


@app.command()
def fit(
    inputs: options.Files,
    model: Annotated[
        str, Option(metavar="NAME", help=f"{FITTED}; or only score {PUBLISHED}.")
    ] = "angstrom",
    lat: Lat = None,
    elevation: options.Elevation = None,
    station: options.Station = None,
    monthly: Monthly = False,
    by_month: ByMonth = False,
    robust: Robust = False,
    save: Annotated[
        Path | None, Option(metavar="FILE.json", help="Keep it for estimate and build.")
    ] = None,
    out: options.Out = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Fit one model to measured radiation."""
    result = atlas.solar_fit(
        inputs, model=model, lat=lat, elevation=elevation, station=station, monthly=monthly,
        by_month=by_month, robust=robust, save=save, out=out, hints=options.pairs(settings),
    )  # fmt: skip
    if as_json:
        print_json(result)
        return
    found = result["coefficients"]
    groups = found if isinstance(next(iter(found.values())), dict) else {"annual": found}
    print(f"{model}, on {result['rows']:,} {result['data']} rows\n")
    print_table([{"months": name, **values} for name, values in groups.items()])
    if result["factors"]:
        print_table([result["factors"]], "Monthly factors")
    usual = result["climatology"]
    print_table(
        [
            {"model": model} | {name: result[name] for name in usual},
            {"model": "climatology", **usual},
        ],
        "Scores, in kWh/m²/day",
    )


@app.command()
def compare(
    inputs: options.Files,
    lat: Lat = None,
    elevation: options.Elevation = None,
    station: options.Station = None,
    monthly: Monthly = False,
    by_month: ByMonth = False,
    robust: Robust = False,
    out: options.Out = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Rank all models by cross-validated error."""
    result = atlas.solar_compare(
        inputs, lat=lat, elevation=elevation, station=station, monthly=monthly,
        by_month=by_month, robust=robust, out=out, hints=options.pairs(settings),
    )  # fmt: skip
    if as_json:
        print_json(result)
        return
    print(f"Global radiation, on {result['rows']:,} {result['data']} rows, in kWh/m²/day\n")
    shown = ("model", "cv_rmse", "cv_bias", "rmse", "bias", "mpe_percent", "r2", "efficiency")
    print_table([{name: row[name] for name in shown} for row in result["models"]])
    if result["diffuse"]:
        print_table(result["diffuse"], "Diffuse radiation, on monthly means")
    if result["skipped"]:
        print_table(
            [{"model": name, "why": why} for name, why in result["skipped"].items()], "Not compared"
        )


@app.command()
def estimate(
    inputs: options.Files,
    model: Annotated[
        str, Option(metavar="NAME|FILE", help=f"A saved fit; {PUBLISHED}; or measured.")
    ] = "fao",
    diffuse: Annotated[
        str, Option(metavar="NAME", help="page, liu-jordan, erbs or collares-pereira-rabl.")
    ] = "page",
    lat: Lat = None,
    elevation: options.Elevation = None,
    station: options.Station = None,
    monthly: Monthly = False,
    out: options.Out = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Estimate global and diffuse radiation, in kWh/m²/day."""
    table = atlas.solar_estimate(
        inputs, model=model, diffuse=diffuse, lat=lat, elevation=elevation, station=station,
        monthly=monthly, out=out, hints=options.pairs(settings),
    )  # fmt: skip
    (print_json if as_json else print_table)(table.to_dict("records"))
