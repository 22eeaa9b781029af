import pytest

import atlas
from atlas.config.sections import CostSettings
from atlas.yields.cost import prices_for


@pytest.mark.slow
def test_a_sites_cost_is_pysams(write):
    lcoefcr = pytest.importorskip("PySAM.Lcoefcr")
    config = write("a.toml", "[cost]\nyears = 25\ndiscount_rate = 0.08\n[cost.pv]\ncapex = 1")
    pv = atlas.site("Hebron", only="pv_yield", kwp=5, config=config, capex=900, opex=15)[0]["pv"]
    for ours, energy in (("value", "p50_kwh"), ("p90", "p90_kwh")):
        model = lcoefcr.new()
        prices = {"capital_cost": 4500, "fixed_operating_cost": 75, "variable_operating_cost": 0}
        # 0.09368 is the tables' capital recovery factor for 8 % and 25 years.
        model.SimpleLCOE.assign(
            prices | {"annual_energy": pv[energy], "fixed_charge_rate": 0.09368}
        )
        model.execute()
        assert pv["lcoe"][ours] == pytest.approx(model.Outputs.lcoe_fcr, rel=1e-4)


def test_no_price_is_assumed():
    assert prices_for(CostSettings(), "pv") is None
    assert prices_for(CostSettings(years=20, pv={"capex": 1}), "wind") is None
    with pytest.raises(atlas.InputError, match="--opex, --discount-rate"):
        prices_for(CostSettings(capex=800, years=20), "pv")
