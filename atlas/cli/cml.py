import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

import atlas
from atlas.cli import options
from atlas.cli.output import print_csv, print_json, print_table, progress_bars

app = Typer(no_args_is_help=True, help="Rain, humidity and stations from microwave link logs.")

Logs = Annotated[list[Path], Argument(metavar="FILE...", help="CSV, RAINLINK, NetCDF or cmlH5.")]
OutFile = Annotated[Path | None, Option(metavar="FILE.csv", help="Default: standard output.")]
Frequency = Annotated[float | None, Option(metavar="GHZ", help="For a log that states none.")]
Polarization = Annotated[str | None, Option("--polarization", "--polarisation", metavar="H|V")]
Length = Annotated[float | None, Option(metavar="KM", help="Default: between the ends.")]
Ends = Annotated[str | None, Option(metavar="LAT,LON,LAT,LON", help="The two antennas.")]
Timezone = Annotated[str | None, Option(metavar="ZONE", help="As in Asia/Hebron. Default: UTC.")]
Metadata = Annotated[
    Path | None, Option(metavar="FILE", help="The table that describes the links.")
]
REFERENCE = Option(metavar="INPUT", help="A station's dated humidity and temperature.")
SUMMARY = ("link", "flag", "kept_percent", "rain_mm", "gauge", "gauge_mm", "r", "bias_percent")
MAX_LINKS_LISTED = 30


def _hints(settings: list[str] | None, ends: str | None, **described: Any) -> dict[str, Any]:
    if ends is not None:
        if ends.count(",") != 3:
            raise atlas.InputError(f"--ends {ends} is not two positions", "Give LAT,LON,LAT,LON.")
        names = (f"site_{end}_{axis}" for end in (0, 1) for axis in ("lat", "lon"))
        described |= dict(zip(names, ends.split(","), strict=True))
    return options.pairs(settings) | {name: x for name, x in described.items() if x is not None}


def _show(table: Any, out: Path | None, as_json: bool) -> None:
    if as_json:
        print_json(table.to_dict("records"))
    elif out is None:
        print_csv(table)
    else:
        print(f"Wrote {len(table):,} rows to {out}")


@app.command()
def rain(
    logs: Logs,
    interval: Annotated[str, Option(metavar="15min|1h|1d")] = "1h",
    out: OutFile = None,
    frequency: Frequency = None,
    polarization: Polarization = None,
    length: Length = None,
    ends: Ends = None,
    timezone: Timezone = None,
    metadata: Metadata = None,
    settings: options.Set = None,
    links: Annotated[str | None, Option(metavar="ID,...", help="Only these links.")] = None,
    wet: Annotated[str, Option(metavar="std|stft", help="How wet is told from dry.")] = "std",
    window: Annotated[float | None, Option(metavar="MINUTES", help="Of that method.")] = None,
    threshold: Annotated[float | None, Option(help="Default: set for each link.")] = None,
    baseline: Annotated[str, Option(metavar="median|constant|linear")] = "median",
    wet_antenna: Annotated[
        str, Option(metavar="MODEL", help="pastorek, pastorek-german, schleiss or none.")
    ] = "pastorek",
    screening: Annotated[
        str, Option(metavar="all|channels", help="channels: keep outages, and ask no neighbours.")
    ] = "all",
    gauges: Annotated[Path | None, Option(metavar="FILE", help="Score against these.")] = None,
    gauge_scale: Annotated[float | None, Option(help="The path's rain over the gauge's.")] = None,
    calibrate: Annotated[bool, Option("--calibrate", help="Scale to the gauges.")] = False,
    plots: Annotated[Path | None, Option(metavar="FOLDER", help="A plot per link.")] = None,
    workers: options.SingleWorker = 1,
    scheduler: options.Scheduler = None,
    as_json: Annotated[bool, Option("--json", help="Print the links and scores as JSON.")] = False,
) -> None:
    """Rain per link and interval, as time,link,rain_mm."""
    hints = _hints(
        settings,
        ends,
        frequency=frequency,
        polarization=polarization,
        length=length,
        timezone=timezone,
        metadata=metadata,
    )
    with progress_bars() as progress:
        result = atlas.cml_rain(
            logs,
            interval=interval,
            out=out,
            hints=hints,
            links=links,
            wet=wet,
            window=window,
            threshold=threshold,
            baseline=baseline,
            wet_antenna=wet_antenna,
            screening=screening,
            gauges=gauges,
            gauge_scale=gauge_scale,
            calibrate=calibrate,
            plots=plots,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        print_json({"links": result.links.to_dict("records"), "scores": result.scores})
        return
    if out is None:
        from atlas.writers.link_tables import rain_lines

        sys.stdout.writelines(rain_lines(result.rain))
    else:
        print(f"Wrote {len(result.rain):,} rows for {len(result.links):,} links to {out}")
        if len(result.links) <= MAX_LINKS_LISTED:
            print_table(result.links.filter(SUMMARY).to_dict("records"))
    if result.scores:
        scores = ", ".join(f"{name} {value:.6g}" for name, value in result.scores.items())
        print(f"Against the gauges: {scores}", file=sys.stdout if out else sys.stderr)


@app.command()
def humidity(
    logs: Logs,
    reference: Annotated[list[Path], REFERENCE],
    calibration_days: Annotated[int | None, Option(metavar="N", help="Default: all.")] = None,
    out: OutFile = None,
    frequency: Frequency = None,
    polarization: Polarization = None,
    length: Length = None,
    ends: Ends = None,
    timezone: Timezone = None,
    metadata: Metadata = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Daily vapour density and relative humidity, from dry weather."""
    hints = _hints(
        settings,
        ends,
        frequency=frequency,
        polarization=polarization,
        length=length,
        timezone=timezone,
        metadata=metadata,
    )
    table = atlas.cml_humidity(
        logs, reference=reference, calibration_days=calibration_days, out=out, hints=hints
    )
    _show(table, out, as_json)


@app.command()
def stations(
    logs: Logs,
    reference: Annotated[list[Path] | None, REFERENCE] = None,
    radiation_model: Annotated[
        Path | None, Option(metavar="FILE", help="A saved paired-months fit.")
    ] = None,
    out: OutFile = None,
    frequency: Frequency = None,
    polarization: Polarization = None,
    length: Length = None,
    ends: Ends = None,
    timezone: Timezone = None,
    metadata: Metadata = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Monthly rain, humidity and radiation as station rows, for `atlas build`."""
    hints = _hints(
        settings,
        ends,
        frequency=frequency,
        polarization=polarization,
        length=length,
        timezone=timezone,
        metadata=metadata,
    )
    table = atlas.cml_stations(
        logs, reference=reference, radiation_model=radiation_model, out=out, hints=hints
    )
    _show(table, out, as_json)
