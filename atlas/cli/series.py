from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import atlas
from atlas.cli import options
from atlas.cli.output import print_json, print_table


def series(
    file: Annotated[Path, Argument(metavar="FILE")],
    value: Annotated[
        str, Option(metavar="COL", help="A column, a variable, or temperature_range.")
    ],
    station: options.Station = None,
    resample: Annotated[
        str | None, Option(metavar="hour|day|month|year", help="Average first.")
    ] = None,
    order: Annotated[str | None, Option(metavar="P,D,Q", help="Default: chosen.")] = None,
    difference: Annotated[
        int | None, Option(metavar="D", help="Fix only the differencing.")
    ] = None,
    seasonal: Annotated[
        int | None, Option(metavar="LAG", help="Difference by season, in place of harmonics.")
    ] = None,
    harmonics: Annotated[
        int | None, Option(metavar="N", help="Of the year and the day. Default: chosen.")
    ] = None,
    criterion: Annotated[str, Option(metavar="bic|aic")] = "bic",
    horizon: Annotated[int, Option(metavar="STEPS", help="How far to forecast.")] = 14,
    out: options.Out = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Box-Jenkins: identify, estimate, check and forecast one series."""
    orders: Any = order.split(",") if order else None
    result = atlas.series_study(
        file,
        value=value,
        station=station,
        resample=resample,
        order=orders,
        difference=difference,
        seasonal=seasonal,
        harmonics=harmonics,
        criterion=criterion,
        horizon=horizon,
        out=out,
        hints=options.pairs(settings),
    )
    if as_json:
        print_json(result)
        return
    after = [
        f"{c['harmonics']} harmonics of {c['period_steps']:.4g} steps" for c in result["cycles"]
    ]
    after += [f"a difference at lag {seasonal}"] * bool(seasonal)
    print(
        f"{value}: ARIMA{tuple(result['order'])} on {result['count']:,} values"
        + f", after {' and '.join(after)}" * bool(after)
    )
    rows, errors = [], result["coefficient_errors"]
    for name, found in result["coefficients"].items():
        terms = (
            {f"{name}.L{lag}": x for lag, x in enumerate(found, 1)}
            if isinstance(found, list)
            else {name: found}
        )
        rows += [
            {"term": term, "estimate": x, "error": errors.get(term)} for term, x in terms.items()
        ]
    print_table(rows, "Coefficients")
    print_table(result["tests"], "Residual tests (a p-value under 0.05 is a failure)")
    if result["backtest"]:
        print_table(result["backtest"], "Back-test on the last fifth of the record")
    print_table(result["forecast"], "Forecast, with its 95 % interval")
