import numpy as np
import pandas as pd
import pytest
import xarray
from link_samples import ENDS, LINK, LOG, plain_rain
from samples import saved

import atlas
from atlas.readers.links.gauges import read_gauges

QUARTERS = LOG.set_index("time").rsl.resample("15min").agg(["min", "max"])


def rainlink_table():
    return pd.DataFrame(
        {
            "Frequency": 23.551,
            "DateTime": (QUARTERS.index + pd.Timedelta("15min")).strftime("%Y%m%d%H%M"),
            "Pmin": QUARTERS["min"].to_numpy(),
            "Pmax": QUARTERS["max"].to_numpy(),
            "PathLength": 5.66,
            "XStart": ENDS["site_0_lon"],
            "YStart": ENDS["site_0_lat"],
            "XEnd": ENDS["site_1_lon"],
            "YEnd": ENDS["site_1_lat"],
            "ID": "7",
        }
    )


@pytest.mark.parametrize(
    ("separator", "stated", "meant"), [(" ", None, "V"), (",", "H", "H"), ("\t", "NA", "V")]
)
def test_rainlink_gives_the_rain_of_the_same_extremes(tmp_path, separator, stated, meant):
    table = rainlink_table().assign(**{"Polarization": stated} if stated else {})
    table.sample(frac=1, random_state=0).to_csv(tmp_path / "r.dat", sep=separator, index=False)
    found = atlas.cml_rain(tmp_path / "r.dat", interval="15min")
    plain = atlas.cml_rain(
        saved(QUARTERS.add_prefix("rsl_").reset_index(), tmp_path / "p.csv"),
        hints=LINK | {"length": 5.66, "polarization": meant, "station": "7"},
        interval="15min",
    )
    pd.testing.assert_frame_equal(found.rain, plain.rain)
    assert found.rain.rain_mm.sum() > 10
    assert (found.links.lat[0], found.links.lon[0]) == pytest.approx((32.212, 35.319))


@pytest.mark.parametrize("kind", ["avg", "inst"])
@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_averaged_and_instantaneous_levels(tmp_path, kind, suffix):
    sent = 11.0 + 3 * (np.arange(len(LOG)) // 200 % 2)
    levels = {f"tsl_{kind}": sent, f"rsl_{kind}": LOG.rsl + sent - 11}
    table, path = pd.DataFrame({"time": LOG.time} | levels), tmp_path / f"l.{suffix}"
    if suffix == "nc":
        table.set_index("time").to_xarray().to_netcdf(path, engine="h5netcdf")
    else:
        saved(table.round(dict.fromkeys(levels, 2)), path)
    found = atlas.cml_rain(path, hints=LINK).rain.rain_mm.to_numpy()
    assert found == pytest.approx(plain_rain(tmp_path), abs=0.02)


def test_one_extreme_alone_is_refused(tmp_path):
    log = saved(LOG.rename(columns={"rsl": "rsl_min"}), tmp_path / "l.csv")
    with pytest.raises(atlas.InputError, match="minimum level alone"):
        atlas.cml_rain(log, hints=LINK)


@pytest.mark.parametrize(("axis", "start"), [("id", "00:45"), ("cml_id", "01:00")])
def test_a_gauges_stamp_ends_its_interval_and_path_radars_starts_it(tmp_path, axis, start):
    times = pd.date_range("2024-01-01 01:00", periods=4, freq="15min")
    xarray.Dataset(
        {"rainfall_amount": ((axis, "time"), [[2.0, 0, 0, 0]])}, {axis: ["A"], "time": times}
    ).to_netcdf(tmp_path / "g.nc", engine="h5netcdf")
    ((_, seconds),) = read_gauges(tmp_path / "g.nc", {})
    assert seconds[0] == pd.Timestamp(f"2024-01-01 {start}").timestamp()
