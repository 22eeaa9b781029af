from typing import Annotated

from typer import Option

import atlas
from atlas.cli import options
from atlas.cli.output import print_json, print_table


def wind(
    inputs: options.Files,
    station: options.Station = None,
    height: Annotated[
        float | None,
        Option(metavar="METRES", help="The anemometer's. Default: the file's, else 10."),
    ] = None,
    elevation: options.Elevation = None,
    density: Annotated[
        float | None, Option(metavar="KG/M3", help="Default: by elevation, else 1.225.")
    ] = None,
    shear: Annotated[
        float | None, Option(help="The power law's exponent. Default: a mast's own, else 1/7.")
    ] = None,
    calm: Annotated[float, Option(metavar="M/S", help="Speeds up to this are calms.")] = 0.0,
    diameter: Annotated[
        list[float] | None,
        Option(metavar="METRES", help="A rotor's, for the Betz limit. Default: 3 and 10."),
    ] = None,
    above: Annotated[
        list[float] | None, Option(metavar="M/S", help="Count the time above it. Default: 3 and 5.")
    ] = None,
    out: options.Out = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """One station's wind statistics and Weibull fits, by month and overall."""
    result = atlas.wind_study(
        inputs,
        station=station,
        height=height,
        elevation=elevation,
        density=density,
        shear=shear,
        calm=calm,
        diameters=diameter or (3, 10),
        above=above or (3, 5),
        out=out,
        hints=options.pairs(settings),
    )
    if as_json:
        print_json(result)
        return
    print(
        f"{result['station']}, {result['start'][:10]} to {result['end'][:10]}, at {result['height_m']:g} m"
    )
    print(f"Speeds are in m/s, and power densities in W/m² at {result['air_density']:g} kg/m³.\n")
    periods = result["months"] | {"all": result["all"]}
    print_table(
        [
            {"statistic": name} | {p: row.get(name) for p, row in periods.items()}
            for name in result["all"]
        ]
    )
    if result["heights"]:
        print_table(result["heights"], "Each height")
    print(f"\nOther heights use a shear of {result['shear']:.3f} ({result['shear_origin']}).")
    if result["measured_shear"] is not None:
        count = result["concurrent_records"]
        print(f"The mast's {count} concurrent records give {result['measured_shear']:.3f}.")
    if result["rose"]:
        print_table(result["rose"], "Percent of the time, by direction and speed")
    if result["daily_cycle"]:
        print_table(result["daily_cycle"], "Daily cycle")
    print(f"\n{result['caution']}")
