"""Reproduce the Nablus study and add its link to an atlas: python examples/nablus/run.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import atlas

HERE = Path(__file__).parent
STATION_LAT = 32.22
MIDPOINT = {"lat": (32.233 + 32.191) / 2, "lon": (35.302 + 35.336) / 2}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
UNITS = {"rain": "mm/month", "humidity": "%", "ghi": "kWh/m2/day"}


def rmse(one: pd.Series, other: pd.Series) -> float:
    return float(np.sqrt(np.mean((one - other) ** 2)))


def main(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    history = HERE / "nablus_monthly_1998_2010.csv"
    fit = atlas.solar_fit(history, model="paired-months", lat=STATION_LAT, save=out / "model.json")
    print("H = a + b rain + c humidity + d temperature, fitted to 1998-2010")
    print(pd.DataFrame(fit["coefficients"]).T.round(5), "\n")

    year = pd.read_csv(HERE / "nablus_link_2015_2016.csv")
    link = year[["year", "month"]].assign(
        rain=year.rain_link_mm, humidity=year.humidity_link_pct, temperature=year.temperature_c
    )
    link.to_csv(out / "link_months.csv", index=False)
    link["ghi"] = atlas.solar_estimate(out / "link_months.csv", model="nablus", lat=STATION_LAT).ghi
    usual = year.month.map(pd.read_csv(history).groupby("month").ghi_kwh_m2_day.mean())
    measured = year.ghi_station_kwh_m2_day
    for name, estimate in (("From the link", link.ghi), ("Plain climatology", usual)):
        print(
            f"{name}: r2 = {estimate.corr(measured) ** 2:.2f}, RMSE = {rmse(estimate, measured):.2f}"
        )
    print(
        f"October 2015 computes to {link.ghi[year.month == 10].item():.1f}; the study prints 6.8\n"
    )

    # Each row's error is the link's own, against the gauge and the station.
    truth = {
        "rain": year.rain_gauge_on_path_mm,
        "humidity": year.humidity_station_pct,
        "ghi": measured,
    }
    rows = [
        {
            "station": "CML_Nablus",
            **MIDPOINT,
            "source": "CML",
            "years": 1,
            "variable": name,
            "unit": unit,
        }
        | {"error": round(rmse(link[name], truth[name]), 2)}
        | dict(zip(MONTHS, link.groupby("month")[name].mean().round(2), strict=True))
        for name, unit in UNITS.items()
    ]
    pd.DataFrame(rows).to_csv(out / "link_station.csv", index=False)
    built = atlas.build(
        out / "link_station.csv",
        with_default=True,
        out=out / "atlas",
        only=list(UNITS),
        formats="maps",
    )
    print(f"Maps with the link among the stations are in {built.folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs-nablus"))
