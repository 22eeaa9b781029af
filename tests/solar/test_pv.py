import numpy as np
import pytest
from samples import network, saved

import atlas
from atlas.solar.pv import air_cycle, air_through_the_day

pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")  # within pvlib


@pytest.fixture
def nablus(tmp_path, write):
    def look_up(settings, **options):
        stations, config = (
            saved(network(), tmp_path / "s.csv"),
            write("a.toml", f"[pv]\n{settings}"),
        )
        return atlas.site("Nablus", only="pv_yield", stations=stations, config=config, **options)[0]

    return look_up


@pytest.mark.slow
def test_losses_and_mounting_are_settings(nablus):
    def pv(settings):
        return nablus(settings)["layers"]["pv_yield"]["annual"]["value"]

    usual = pv("")
    assert pv("losses = 0") == pytest.approx(pv("losses = 0.14") / 0.86, rel=1e-4)
    assert pv("soiling = 0.1") == pytest.approx(usual * 0.9 / 0.98, rel=1e-4)
    assert pv("inverter_efficiency = 0.49") == pytest.approx(usual / 2, rel=1e-4)
    assert pv('preset = "roof"') < pv('mounting = "roof"') < 0.97 * usual
    assert pv("tilt = 80") < 0.8 * usual
    with pytest.raises(atlas.InputError, match=r"pv\.losses.*soiling"):
        pv("losses = 0.1\nsoiling = 0.03")


def test_the_table_of_losses_multiplies_to_the_yield(nablus):
    found = nablus('preset = "roof"\nsoiling = 0.07')
    losses = {row["name"]: row["loss"] for row in found["pv"]["losses"]}
    assert len(losses) == len(found["pv"]["losses"]) == 10
    assert (losses["soiling"], losses["downtime"]) == pytest.approx((0.07, 0.03))
    left = found["pv"]["insolation_kwh_per_m2"] * np.prod([1 - loss for loss in losses.values()])
    annual = found["layers"]["pv_yield"]["annual"]
    assert left / 365 == pytest.approx(annual["value"], rel=1e-4)
    assert annual["error"] > 0.036 * annual["value"]


def test_the_half_days_air_is_the_mean_of_morning_and_afternoon():
    angle = np.linspace(0, np.pi, 13)
    both = air_through_the_day(angle) + air_through_the_day(-angle)
    assert air_cycle(angle) == pytest.approx(both / 2)
