"""A January in each weather service's layout, with invented numbers."""
# ruff: noqa: E501

import pandas as pd

DAYS = pd.date_range("2019-01-01", "2019-01-31")
HOURS = pd.date_range("2019-01-01", periods=744, freq="h")
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def lines(times, line):
    return "".join(line(when) + "\n" for when in times)


def twelve(value):
    return f",{value}" * 12


KNMI_TITLE = (
    "# STN   LON(east)  LAT(north)  ALT(m)  NAME\n# 999   5.250  52.125  -2.40  Test Veld\n"
    "# FG : Windsnelheid (in 0.1 m/s)\n# TG : Temperatuur (in 0.1 graden Celsius)\n"
    "# RH : Neerslag (in 0.1 mm) (-1 voor <0.05 mm)\n"
)
CLIMAT = "year;month;IIiii;G1;sn;T;st;G1;sn;Tx;sn;Tn;G1;R1;Rd;G1;S1;G1;mT;mR;G2;sn;T;G2;R1\n"
WMO = f"Elem,Rgn,ID,WIGOS_ID,Latitude,Longitude,Elevation,Country,Station,{MONTHS},Annual\n"
OP = (
    "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD"
    "   GUST    MAX     MIN   PRCP   SNDP   FRSHTT\n"
)
# Each file's text, and its January.
FILES = {
    "knmi_daily.txt": (
        KNMI_TITLE + "# STN,YYYYMMDD,   FG,   TG,   SQ,    Q,   RH\n"
        + lines(DAYS, lambda t: f"  999,{t:%Y%m%d},   45,  -15,   25,  360,{40 if t.day == 3 else -1:5}"),
        {"wind_speed": 4.5, "temperature": -1.5, "sunshine": 2.5, "ghi": 1, "rain": 4},
    ),
    "knmi_hourly.txt": (
        "# STN,YYYYMMDD,   HH,   FH,    T,   RH,    U\n"
        + lines(HOURS, lambda t: f"  999,{t:%Y%m%d},{t.hour + 1:5},   45,  -15,    1,   80"),
        {"wind_speed": 4.5, "temperature": -1.5, "rain": 74.4, "humidity": 80},
    ),
    "dwd_daily.txt": (
        "STATIONS_ID;MESS_DATUM;QN_3;  FM; RSK; SDK; TMK;eor\n"
        + lines(DAYS, lambda t: f"  9;{t:%Y%m%d}; 10;{-999 if t.day == 3 else 4.5}; 2.0;7.000;-1.5;eor"),
        {"wind_speed": 4.5, "rain": 62, "sunshine": 7, "temperature": -1.5},
    ),
    "dwd_monthly.txt": (
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;MO_TT;MO_FK;MO_SD_S;MO_RR;eor\n"
        "9;20190101;20190131;-1.50;3.10;15.5;62.0;eor\n",
        {"temperature": -1.5, "sunshine": 0.5, "rain": 62},
    ),
    "dwd_sun.txt": (
        "STATIONS_ID;MESS_DATUM;QN_7;SD_SO;eor\n"
        + lines(HOURS[(HOURS.hour > 2) & (HOURS.hour < 21)], lambda t: f"9;{t:%Y%m%d%H};3;10.00;eor"),
        {"sunshine": 3},
    ),
    "dwd_solar.txt": (
        "STATIONS_ID;MESS_DATUM;FG_LBERG;MESS_DATUM_WOZ;eor\n"
        + lines(HOURS + pd.Timedelta(1, "h"), lambda t: f"9;{t:%Y%m%d%H}:07;{90 * (10 < t.hour < 15)};{t:%Y%m%d%H}:00;eor"),
        {"ghi": 1},
    ),
    "airport.csv": (
        "station,valid,tmpf,sknt,p01i\n"
        + lines(HOURS, lambda t: f"XAAA,{t:%Y-%m-%d %H}:20,M,30.00,0.01\n" * (t.hour < 5)
                + f"XAAA,{t:%Y-%m-%d %H}:53,50.00,10.00,{'0.02' if t.hour < 5 else 'T'}"),
        {"temperature": 10, "wind_speed": 5.144, "rain": 78.74},
    ),
    "012340-99999-2019": (
        lines(HOURS, lambda t: f"{t:%Y %m %d %H}   -15   -40 10130   270    45 -9999{1 if t.hour else -1:6} -9999"),
        {"temperature": -1.5, "wind_direction": 270, "wind_speed": 4.5, "rain": 71.3},
    ),
    "climat.txt": (
        CLIMAT + "2019;01;01234;3;1;015;032;4;0;006;1;036;6;9999;2;7;093;8;00;00;3;0;250;6;0500\n",
        {"temperature": -1.5, "temperature_max": 0.6, "temperature_min": -3.6, "rain": 0, "sunshine": 3},
    ),
    "era5.csv": (
        "valid_time,u10,v10,t2m,tp,ssrd,latitude,longitude\n"
        + lines(HOURS, lambda t: f"{t},3.0,-4.0,283.15,{0.002 * (t.hour == 3)},{1800000 * (10 < t.hour < 15)},32.0,35.25"),
        {"wind_speed": 5, "wind_direction": 323.13, "temperature": 10, "rain": 62, "ghi": 2},
    ),
    "gsod.op": (
        OP + lines(DAYS, lambda t: f"012340 99999  {t:%Y%m%d}    50.0 24    32.7 24  1004.7 24  9999.9  0    6.2  6   10.0 24   29.1  999.9    59.0*   41.0   {'0.00H' if t.day == 3 else '0.10G'} 999.9  010000"),
        {"temperature": 10, "temperature_max": 15, "temperature_min": 5, "wind_speed": 5.144, "rain": 78.74},
    ),
    "meteostat.csv": (
        "year,month,temp,temp_source,prcp,prcp_source,tsun,tsun_source\n"
        "2019,1,10.5,climat,62.0,climat,13020,climat\n2020,1,30.5,dwd_mosmix,,,,\n",
        {"temperature": 10.5, "rain": 62, "sunshine": 7},
    ),
    "gsom.csv": (
        "STATION,DATE,LATITUDE,LONGITUDE,NAME,AWND,AWND_ATTRIBUTES,PRCP,PRCP_ATTRIBUTES,TAVG,TSUN,TSUN_ATTRIBUTES\n"
        + lines(range(1990, 2011), lambda y: f'XX000000001,{y}-01,32.0,35.2,TEST,4.5,",W",62.5,",,,E",10.5,13020,"1,X"'),
        {"wind_speed": 4.5, "rain": 62.5, "temperature": 10.5, "sunshine": 7},
    ),
    "wmo_element.csv": (
        WMO + f"001,6,00001234,0-20000-0-01234, 32.000, 35.200, 500.0,Land,_The ,Test_Hill{twelve(62.0)},744.0\n"
        f"005,6,00001234,0-20000-0-01234, 32.000, 35.200, 500.0,Land ,Test_Hill{twelve(10.5)},-99.9\n",
        {"rain": 62, "temperature": 10.5},
    ),
    "wmo_station.csv": (
        "World Meteorological Organization Climate Normals for 1991-2020\nStation_Name,Test_Hill\n"
        "WMO_Number,Latitude,Longitude,Station_Height\n1234,32|00|00|N,035|12|00|E,500.0\n"
        + "".join(
            f"Parameter_Code,Parameter_Name,Units\n{code},Name,{unit}\n"
            f"WMO_Number,Parameter_Code,Calculation_Name,Calculation_Code,{MONTHS},Annual\n"
            f"1234,{code},NOY,98{twelve(30)},\n1234,{code},{kind},1{twelve(value)},\n"
            for code, unit, kind, value in ((1, "mm", "Sum", 62.0), (5, "Deg_C", "Mean", 10.5), (8, "hours", "Sum", 217.0))
        ),
        {"rain": 62, "temperature": 10.5, "sunshine": 7},
    ),
}  # fmt: skip
