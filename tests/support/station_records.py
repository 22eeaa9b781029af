"""Archives' and loggers' files, with invented numbers."""

import numpy as np
import pandas as pd

DAYS = pd.date_range("2019-01-01", "2019-02-28")
HERE = {"lat": 32, "lon": 35.2}
SITE = {"LATITUDE": 32.0, "LONGITUDE": 35.2, "ELEVATION": 500, "NAME": "TESTVILLE, XX"}
DATES = DAYS.strftime("%Y-%m-%d")
PEN = '"Location 1","TESTVILLE",500,32.00,"S.L.",-35.20," 01"\n' + "".join(
    f"{20 + m:10.1f}{5:10.1f}{60:10.1f}{259.2:10.1f}{7:10.2f}{18:10.2f}{3.5:10.2f}\n"
    for m in range(12)
)
CLI = '"TESTVILLE",""," 4",0,0,0,0,0,0,0\n' + "      0.61\t     52.00\t     47.67\n" * 12


def ghcn(**columns):
    return pd.DataFrame({"STATION": "XX000000001", "DATE": DATES, **SITE, **columns})


def ghcn_order(**columns):
    return pd.DataFrame({"STATION": "XX000000001", "NAME": "TESTVILLE", "DATE": DATES, **columns})


def gsod(**columns):
    usual = {"TEMP": 50.0, "DEWP": 9999.9, "WDSP": 10.0, "MXSPD": 15.0, "MAX": 59.0, "PRCP": 0.1}
    return pd.DataFrame({"STATION": "40000099999", "DATE": DATES, **SITE, **usual, **columns})


def meteostat():
    names = "tavg tmin tmax prcp snow wdir wspd wpgt pres tsun".split()
    cells = (10.5, 6.5, 14.5, 2.0, None, 270, 18.0, None, 1012.5, 420)
    return pd.DataFrame({"date": DATES, **dict(zip(names, cells, strict=True))})


def mast(shear=0.2, days=31, seed=0):
    times = pd.date_range("2019-01-01", periods=24 * days, freq="h")
    top = 1 + 6 * np.random.default_rng(seed).weibull(2, len(times))
    table = pd.DataFrame({"Timestamp": times})
    for height in (80, 60, 40):
        speed = top * (height / 80) ** shear
        for name, factor in (("N", 1.01), ("S", 0.99), ("NMax", 1.5), ("SStd", 0.1)):
            table[f"Spd{height}m{name}"] = (factor * speed).round(3)
    return table.assign(Dir78mS=270.0, Dir38mS=90.0, T2m=10.5)


def toa5(table, units, processing):
    lines = [
        "TOA5,Testville,CR1000,1,Std.32,CPU:met.CR1,1,Table",
        ",".join(table),
        units,
        processing,
    ]
    return "\n".join(lines) + "\n" + table.to_csv(index=False, header=False, na_rep="NAN")


def windographer(table, stamps="beginning"):
    return (
        "Created 10-05-2019 14:36 by Windographer 4.1.14\n\nLatitude = N 32.000000\n"
        "Longitude = W 35.200000\nElevation = 500 m\n\n"
        f"Time stamps indicate the {stamps} of the time step.\n\n"
    ) + table.rename(columns={"Timestamp": "Date/Time"}).to_csv(index=False, sep="\t")
