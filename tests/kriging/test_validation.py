import numpy as np
import pandas as pd
import pytest

from atlas.kriging.methods import Kriged
from atlas.kriging.model import Choices, Observations
from atlas.kriging.validation import held_out, single_sites

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("drift", "automap"), [((), 0.3936), (("root",), 0.3781)])
def test_meuse_with_the_model_chosen_in_every_fold(reference, drift, automap):
    meuse = pd.read_csv(reference / "benchmarks" / "meuse.csv")
    xy, root = meuse[["x", "y"]].to_numpy(float), {"root": np.sqrt(meuse.dist.to_numpy())}
    data = Observations.exact(xy, np.log(meuse.zinc.to_numpy()), root)
    folds = held_out(data, Kriged(data, Choices(drift=drift)), np.arange(len(data))[:, None])
    misses = [found.values - data.values[fold] for fold, found, _ in folds]
    # Averaging families costs up to 1 % here, where the exponential happens to be the best.
    assert np.sqrt(np.mean(np.square(misses))) <= 1.01 * automap
    assert len(single_sites(np.ones(len(data)))) == 150
