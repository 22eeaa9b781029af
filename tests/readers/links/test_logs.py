import json

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray
from link_samples import ENDS, LINK, LOG, plain_rain
from samples import saved

import atlas
from atlas.readers.links.netcdf import open_variables


def opensense(path, dims=("cml_id", "sublink_id", "time"), engine="h5netcdf"):
    levels = xarray.DataArray(LOG.rsl.to_numpy()[None, None], dims=("cml_id", "sublink_id", "time"))
    about = {name: ("cml_id", [value]) for name, value in ENDS.items()}
    about |= {
        "frequency": (("sublink_id", "cml_id"), [[23551.0]]),
        "polarisation": (("cml_id", "sublink_id"), [["vertical"]]),
    }
    coordinates = {"time": LOG.time, "cml_id": ["A"], "length": ("cml_id", [5660.0]), **about}
    xarray.Dataset({"rsl": levels.transpose(*dims)}, coordinates).to_netcdf(path, engine=engine)


def pycomlink_style(path):
    dims, received = ("channel_id", "cml_id", "time"), np.tile(LOG.rsl.to_numpy(), (2, 1, 1))
    sent = np.full(received.shape, 11.0)
    received[0, 0, 100:200], sent[1, 0, 300:400] = -99.9, 255
    about = {
        "frequency": (dims[1::-1], [[23.551e9] * 2]),
        "polarization": (dims[1::-1], [["V"] * 2]),
        "length": ("cml_id", [5.66]),
    }
    xarray.Dataset(
        {"rsl": (dims, received), "tsl": (dims, sent)}, {"time": LOG.time, **about}
    ).to_netcdf(path, engine="h5netcdf")


def cmlh5(path):
    seconds = LOG.time.to_numpy("datetime64[s]").astype(float)
    with h5py.File(path, "w") as file:
        channel = file.create_group("cml_0/channel_1")
        names = ("site_a_latitude", "site_a_longitude", "site_b_latitude", "site_b_longitude")
        channel.parent.attrs.update(dict(zip(names, ENDS.values(), strict=True)))
        channel.attrs.update(frequency=23.551e9, polarization="V")
        channel.update(
            time=seconds + np.random.default_rng(0).uniform(-4, 12, len(LOG)),
            rx=LOG.rsl,
            tx=np.full(len(LOG), 11),
        )


def long_form(path):
    saved(LOG.assign(cml_id=7, sublink_id="up", tsl=11).sample(frac=1, random_state=0), path)
    saved(
        pd.DataFrame([{"cml_id": 7, "sublink_id": "up", "length": 5.66} | LINK]),
        path.with_name("about.csv"),
    )


def bare(text):
    def save(path):
        path.write_text(text, encoding="utf-16")
        path.with_name(f"{path.name}.toml").write_text(
            "\n".join(f"{k} = {json.dumps(v)}" for k, v in LINK.items()), encoding="utf-8"
        )

    return save


@pytest.mark.parametrize(
    "save",
    [
        opensense,
        lambda path: opensense(path, ("time", "sublink_id", "cml_id"), "scipy"),
        pycomlink_style,
        cmlh5,
        long_form,
        bare(LOG.to_csv(index=False, header=False)),
        bare(LOG.to_csv(index=False, header=["When", "Level"], sep=";", decimal=",")),
        bare(
            LOG.assign(time=LOG.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Hebron")).to_csv(
                index=False
            )
        ),
    ],
)
@pytest.mark.slow
def test_every_format_gives_the_same_rain(save, tmp_path):
    rain = plain_rain(tmp_path)
    save(tmp_path / "log")
    found = atlas.cml_rain(tmp_path / "log").rain
    assert found.time[0] == pd.Timestamp("2016-01-01", tz="UTC")
    assert found.rain_mm.to_numpy() == pytest.approx(rain, rel=0.01, abs=0.02)


@pytest.mark.parametrize("zone", ["Asia/Hebron", "+02:00", "UTC+2", "+0200", 2])
def test_local_times_are_turned_to_utc(tmp_path, zone):
    found = atlas.cml_rain(saved(LOG, tmp_path / "l.csv"), hints=LINK | {"timezone": zone})
    assert found.rain.time[0] == pd.Timestamp("2015-12-31 22:00", tz="UTC")


def test_a_netcdf_cut_inside_its_header_is_refused(write):
    path = write("links.nc", b"CDF\x02\0\0\0\0\0\0\0\x0a")
    with pytest.raises(atlas.InputError, match="cannot be read"), open_variables(path):
        pass
