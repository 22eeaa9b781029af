import pandas as pd


def test_the_energy_fit_keeps_the_power_at_real_stations(reference):
    from atlas.wind import statistics

    records, site = (
        pd.read_csv(reference / "hourly/ws_2026.csv", index_col=0),
        statistics.Site(1.225, 10, 0, 0, (), ()),
    )
    found = pd.DataFrame(
        statistics.describe(column.dropna().to_numpy(), site)
        for _, column in records.items()
        if column.count() > 500
    )
    within = {
        fit: ((found[f"power_density_{fit}"] / found.power_density - 1).abs() < 0.03).mean()
        for fit in ("energy", "weibull")
    }
    print(len(found), within)
    assert len(found) > 60
    assert within["energy"] >= 0.9
