import numpy as np
import pandas as pd
import pytest
from link_samples import FLAGS, LOG, plain_rain
from samples import saved


@pytest.mark.slow
def test_the_command_writes_time_link_and_rain_and_keeps_gaps(cli, tmp_path):
    rain = plain_rain(tmp_path)
    saved(
        LOG.drop(range(600, 720)).assign(rsl=lambda log: log.rsl.mask(log.index == 5, -99.9)),
        tmp_path / "=a.csv",
    )
    assert cli("cml", "rain", "=a.csv", *FLAGS, "--out", "r.csv", "--plots", "p").status == 0
    table = pd.read_csv("r.csv")
    assert table.iloc[0].tolist()[:2] == ["2016-01-01T00:00:00Z", "'=a"]
    assert table.columns.tolist() == ["time", "link", "rain_mm"]
    assert np.flatnonzero(table.rain_mm.isna()).tolist() == [10, 11]
    assert table.rain_mm.sum() == pytest.approx(rain.sum() - rain[10:12].sum(), rel=0.02)
    assert [path.name[:7] for path in (tmp_path / "p").iterdir()] == ["link__a"]


def test_bad_logs_get_one_message(cli, tmp_path, write):
    (
        saved(LOG[:200], tmp_path / "l.csv"),
        saved(LOG[:200].assign(rsl=-LOG.rsl), tmp_path / "plus.csv"),
    )
    write("cut.nc", b"\x89HDF\r\n\x1a\n" + bytes(100)), write("other.csv", "a,b,c\n1,2,3\n")
    for arguments, words in (
        (["l.csv"], ["no frequency", "frequency=GHZ"]),
        (["l.csv", *FLAGS[:4]], ["no length"]),
        (["l.csv", *FLAGS, "--interval", "7min"], ["divides a day"]),
        (["l.csv", *FLAGS, "--timezone", "Mars"], ["no time zone"]),
        (["l.csv", *FLAGS, "--wet", "guess"], ["'std' or 'stft'"]),
        (["l.csv", *FLAGS, "--calibrate"], ["--gauges"]),
        (["l.csv", *FLAGS, "--out", "l.csv"], ["an input"]),
        (["plus.csv", *FLAGS], ["dBm"]),
        (["cut.nc"], ["cut.nc", "cannot be read"]),
        (["other.csv"], ["no received levels"]),
    ):
        assert cli("cml", "rain", *arguments).refused(*words)
