"""What every command has: grouped options, an example, and --verbose."""

import functools
import inspect
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from atlas.cli.output import show_every_note

LINK = "link.csv --frequency 23.5 --polarization V"
EXAMPLES = {
    "fetch": "atlas fetch --region Oman --out oman",
    "build": "atlas build stations.csv --region Oman --out oman",
    "stations": "atlas stations downloads > stations.csv",
    "check": "atlas check stations.csv",
    "validate": "atlas validate --only rain --out validation",
    "site": "atlas site Yatta --tilt 20 --azimuth 135 --kwp 5",
    "potential": "atlas potential pv --exclude reserves.gpkg:500 --max-slope 10",
    "krige": "atlas krige wells.csv --value depth --x x --y y --at targets.csv",
    "cml rain": f"atlas cml rain {LINK} --length 5.6 --out rain.csv",
    "cml humidity": f"atlas cml humidity {LINK} --length 5.6 --reference daily.csv",
    "cml stations": "atlas cml stations links.nc --out stations.csv",
    "solar fit": "atlas solar fit records.csv --lat 31.45 --model angstrom --save fit.json",
    "solar compare": "atlas solar compare records.csv --lat 31.45",
    "solar estimate": "atlas solar estimate sunshine.csv --lat 31.45 --model fit.json",
    "wind": "atlas wind mast.csv --height 10 --out wind",
    "series": "atlas series daily.csv --value temperature --horizon 14",
    "init": "atlas init my-atlas",
    "qgis-plugin": "atlas qgis-plugin --out atlas-plugin.zip",
}
# A flag that no group lists stands first, as the command's own.
GROUPS = {
    "Input": "stations with-default set config metadata timezone station",
    "Link": "frequency polarization length ends",
    "Region": "region grid resolution dem zones",
    "Collector and turbine": "tilt azimuth tracking kwp turbine hub-height",
    "Method": "background method sky engine radiation-model shading",
    "Output": "out only formats lang book paper pdf xlsx plots save no-files json",
    "Running": "workers scheduler no-cache verbose help",
}
_GROUP_OF = {f"--{flag}": group for group, flags in GROUPS.items() for flag in flags.split()}


def _is_option(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "option")


def _placeholder(argument: Any) -> str:
    return str(argument.metavar or f"[{argument.name.upper()}]")


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(_placeholder(p) for p in self.get_params(ctx) if not _is_option(p)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {name: [] for name in ("Arguments", "Options", *GROUPS)}
        for item in self.get_params(ctx):
            if _is_option(item):
                group = _GROUP_OF.get(max(item.opts, key=len), "Options")
                sections[group].append(item.get_help_record(ctx))
            elif text := getattr(item, "help", None):
                sections["Arguments"].append((_placeholder(item), text))
        for title, records in sections.items():
            if any(records):
                with formatter.section(title):
                    formatter.write_dl([record for record in records if record])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Example"):
            formatter.write(f"  {self.epilog}\n")


def _with_verbose(command: Any) -> Any:
    @functools.wraps(command)
    def run(verbose: bool, **given: Any) -> None:
        if verbose:
            show_every_note()
        command(**given)

    hint = Annotated[bool, typer.Option("--verbose", help="Print every note.")]
    flag = inspect.Parameter(
        "verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=hint
    )
    signature = inspect.signature(command)
    signature = signature.replace(parameters=[*signature.parameters.values(), flag])
    run.__signature__ = signature  # type: ignore[attr-defined]
    run.__annotations__ = {name: item.annotation for name, item in signature.parameters.items()}
    return run


def finish(app: typer.Typer, words: str = "") -> None:
    for command in app.registered_commands:
        assert command.callback is not None
        name = words + command.callback.__name__.replace("_", "-")
        command.cls, command.epilog = Command, EXAMPLES[name]
        if name not in ("init", "qgis-plugin", "check"):
            command.callback = _with_verbose(command.callback)
    for group in app.registered_groups:
        assert group.typer_instance is not None
        finish(group.typer_instance, f"{group.name} ")
