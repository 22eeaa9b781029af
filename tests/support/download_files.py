"""Invented downloads in each service's layout, with the January values that they must give."""

import json

import pandas as pd

HOURS = pd.date_range("2019-01-01", "2019-01-31 23:00", freq="h")
DAYS = pd.date_range("2019-01-01", "2019-01-31")
MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"


def rows(times, line):
    return "".join(time.strftime(line) + "\n" for time in times)


def pvgis_hourly(slope="0", azimuth="0"):
    return (
        "Latitude (decimal degrees):\t32.500\nLongitude (decimal degrees):\t-35.250\n"
        "Elevation (m):\t500\nRadiation database:\tPVGIS-SARAH3\n\n\n"
        f"Slope: {slope} deg. \nAzimuth: {azimuth} deg. \ntime,Gb(i),Gd(i),Gr(i),T2m,WS10m\n"
        + rows(HOURS, "%Y%m%d:%H10,84.5,40.5,0.0,10.5,3.5")
        + "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025"
    )


def pvgis_json(kind, records, **inputs):
    location = {"latitude": 32.5, "longitude": -35.25, "elevation": 500}
    inputs |= {"location": location, "meteo_data": {}}
    return json.dumps({"inputs": inputs, "outputs": {kind: records}})


def power(table, span="Dates (month/day/year): 01/01/2019 through 01/31/2019 in LST", **units):
    return (
        f"-BEGIN HEADER-\nNASA/POWER Source Native Resolution Data\n{span}\n"
        "Location: latitude  32.5   longitude -35.25 \n"
        "elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 500.0 meters\n"
        "parameter(s): \n"
        + "".join(f"{name}     Its long name ({unit}) \n" for name, unit in units.items())
        + f"-END HEADER-\n{table}"
    )


def power_json(keys, **parameters):
    values = {name: dict.fromkeys(keys, value) for name, (value, _) in parameters.items()}
    return json.dumps(
        {
            "geometry": {"coordinates": [-35.25, 32.5, 500]},
            "properties": {"parameter": values},
            "header": {"title": "NASA/POWER"},
            "parameters": {name: {"units": unit} for name, (_, unit) in parameters.items()},
        }
    )


def cams(step, values, names="Clear sky GHI;GHI;BHI;BNI"):
    starts = pd.date_range("2019-01-01", "2019-02-01", freq=step).strftime("%Y-%m-%dT%H:%M:00.0")
    return (
        "# Coding: utf-8\n# Latitude (positive North, ISO 19115): 32.5000\n"
        "# Longitude (positive East, ISO 19115): -35.2500\n# Altitude (m): 500.00\n"
        f"# Observation period;TOA;{names}\n"
        + "".join(f"{a}/{b};1.5;{values}\n" for a, b in zip(starts, starts[1:], strict=False))
    )


def sam(origin, names):
    return (
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation\n"
        f"{origin},1,-,-,-,32.5,-35.25,2,500\nYear,Month,Day,Hour,Minute,{names}\n"
        + rows(HOURS, "%Y,%m,%d,%H,30,125,10.5,3.5,0")
    )


METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
METEO_PLACE = "32.5,-35.25,500.0,7200,Asia/Hebron,EET\n"
SUN = {"ghi": 3.0}
WEATHER = SUN | {"temperature": 10.5, "wind_speed": 3.5}
WET = SUN | {"rain": 74.4}
ABSENT = None
RE = {"ALLSKY_SFC_SW_DWN": (3.0, "kW-hr/m^2/day"), "PRECTOTCORR": (2.4, "mm/day")}
DOWNLOADS = {
    "pvgis_hourly.csv": (pvgis_hourly(), WEATHER | {"dhi": 0.972}),
    "pvgis_tilted.csv": (pvgis_hourly("30"), WEATHER | {"ghi": ABSENT, "dhi": ABSENT}),
    "pvgis_tracker.csv": (pvgis_hourly("0", "-"), WEATHER | {"ghi": ABSENT}),
    "pvgis_monthly.csv": (
        "Latitude (decimal degrees):\t32.500\nLongitude (decimal degrees):\t-35.250\n\n"
        "year\t\tmonth\t\tH(h)_m\t\tH(i_opt)_m\t\tKd\t\tT2m\n"
        "2019\t\tJan\t\t93.0\t\t140.5\t\t0.4\t\t10.5\n2019\t\tFeb\t\t99.5\t\t140.5\t\t0.4\t\t11.5\n"
        "\nH(h)_m: Irradiation on horizontal plane (kWh/m2/mo)\n",
        SUN | {"dhi": 1.2, "temperature": 10.5},
    ),
    "pvgis_monthly.json": (
        pvgis_json("monthly", [{"year": 2019, "month": m, "H(h)_m": 93} for m in (1, 2)]),
        SUN,
    ),
    "pvgis_hourly.json": (
        pvgis_json(
            "hourly",
            [{"time": f"{time:%Y%m%d:%H}10", "G(i)": 125} for time in HOURS],
            mounting_system={"fixed": {"slope": {"value": 0}}},
        ),
        SUN,
    ),
    "power_hourly.csv": (
        power(
            "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,PRECTOTCORR\n" + rows(HOURS, "%Y,%m,%d,%H,0.45,0.1"),
            ALLSKY_SFC_SW_DWN="MJ/hr",
            PRECTOTCORR="mm/hour",
        ),
        WET,
    ),
    "power_daily.csv": (
        power(
            "YEAR,DOY,ALLSKY_SFC_SW_DWN,T2M_MAX,WS50M\n2019,32,-999,-999,-999\n"
            + rows(DAYS, "%Y,%j,10.8,15.5,6.5"),
            ALLSKY_SFC_SW_DWN="MJ/m^2/day",
        ),
        SUN | {"temperature_max": 15.5, "wind_speed": 6.5},
    ),
    "power_monthly.csv": (
        power(
            f"PARAMETER,YEAR,{MONTHS},ANN\nALLSKY_SFC_SW_DWN,2019{',125.0' * 13}\n"
            f"T2M_MAX,2019{',25.5' * 13}\nPRECTOTCORR_SUM,2019{',74.4' * 12},892.8\n",
            ALLSKY_SFC_SW_DWN="W m-2",
            PRECTOTCORR_SUM="mm/day",
        ),
        WET | {"temperature_max": ABSENT},
    ),
    "power_climatology.csv": (
        power(
            f"PARAMETER,{MONTHS},ANN\nALLSKY_SFC_SW_DWN{',3.0' * 13}\nPRECTOTCORR{',2.4' * 13}\n",
            "20-year Monthly & Annual Climatologies (January 2001 - December 2020)",
            **{name: unit for name, (_, unit) in RE.items()},
        ),
        WET,
    ),
    "power_hourly.json": (
        power_json(HOURS.strftime("%Y%m%d%H"), **RE | {"ALLSKY_SFC_SW_DWN": (125, "Wh/m^2")}),
        WET,
    ),
    "power_daily.json": (power_json(DAYS.strftime("%Y%m%d"), **RE), WET),
    "power_monthly.json": (power_json([f"2019{m:02}" for m in range(1, 14)], **RE), WET),
    "power_climatology.json": (power_json([*MONTHS.split(","), "ANN"], **RE), WET),
    "cams_daily.csv": (cams("D", "4000.5;3000.0;900.5;2000.0"), SUN | {"dni": 2.0}),
    "cams_quarters.csv": (cams("15min", "50.5;31.25;9.5;25.0"), SUN | {"dni": 2.4}),
    "nsrdb.csv": (sam("NSRDB", "GHI,Temperature,Wind Speed,DNI"), WEATHER | {"dni": ABSENT}),
    "solaranywhere.csv": (
        '0,Hill,NA,2,32.5,-35.25,500,"Averaging Method: End of Period / Clean Power Research"\n'
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
        + rows(HOURS + pd.Timedelta("1h"), "%m/%d/%Y,%H:%M,125,10.5,3.5"),
        WEATHER,
    ),
    "meteo_daily.csv": (
        f"{METEO}{METEO_PLACE}\ntime,temperature_2m_mean (°F),wind_speed_10m_max (km/h),"
        "shortwave_radiation_sum (MJ/m²),sunshine_duration (s),precipitation_sum (inch)\n"
        + rows(DAYS, "%Y-%m-%d,50.9,30.5,10.8,25200.0,0.1"),
        WEATHER | {"wind_speed": ABSENT, "sunshine": 7.0, "rain": 78.74},
    ),
    "meteo_hourly.json": (
        json.dumps(
            {
                "latitude": 32.5,
                "longitude": -35.25,
                "utc_offset_seconds": 7200,
                "hourly_units": {"windspeed_100m": "mp/h", "shortwave_radiation": "W/m²"},
                "hourly": {
                    "time": [int(time.timestamp()) - 7200 for time in HOURS],
                    "windspeed_100m": [None] + [10] * 743,
                    "shortwave_radiation": [125] * 744,
                },
            }
        ),
        SUN | {"wind_speed": 4.47},
    ),
}
