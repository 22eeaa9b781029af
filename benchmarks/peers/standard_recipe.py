"""pycomlink's standard recipe, on all of its example links at once: standard_recipe.py FILE OUT"""

import sys

import xarray
from pycomlink.processing import baseline, k_R_relation, wet_antenna

links = xarray.load_dataset(sys.argv[1])
loss = links.tsl.where(links.tsl != 255) - links.rsl.where(links.rsl > -99.85)
loss = loss.interpolate_na("time", max_gap="5min")
wet = loss.rolling(time=60, center=True).std(skipna=False) > 0.8
level = baseline.baseline_constant(trsl=loss, wet=wet, n_average_last_dry=5)
film = wet_antenna.waa_schleiss_2013(
    rsl=loss, baseline=level, wet=wet, waa_max=2.2, delta_t=1, tau=15
)
excess = (loss - level - film).clip(min=0)
rate = k_R_relation.calc_R_from_A(
    A=excess, L_km=links.length, f_GHz=links.frequency / 1e9, pol=links.polarization
)
rate.mean("channel_id").resample(time="1h").mean().to_dataframe("rain_mm").rain_mm.to_csv(
    sys.argv[2]
)
