from typing import Annotated

from typer import Option

import atlas
from atlas.cli import options
from atlas.cli.output import print_csv, print_json


def stations(
    inputs: options.Inputs = None,
    config: options.Config = None,
    with_default: options.WithDefault = False,
    settings: options.Set = None,
    prepared: Annotated[
        bool, Option("--prepared", help="As kriged: merged into sites, and completed.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Print the station table as CSV."""
    table = atlas.read_stations(
        inputs,
        config=options.config_file(config),
        with_default=with_default,
        hints=options.pairs(settings),
        prepared=prepared,
    )
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print_csv(table)
