import pytest

from atlas.api.settings import settings_from
from atlas.errors import InputError


def test_backgrounds_are_laid_over_those_of_the_settings(write):
    config = write(
        "a.toml", '[background]\nrain = "r.nc"\nghi = { file = "old.tif", unit = "W/m2" }'
    )
    for given_as in ({"ghi": "a=b.tif"}, ["ghi=a=b.tif"], "ghi = a=b.tif"):
        found = settings_from(None, {"config": config, "background": given_as}).background
        assert (found["rain"].file.name, str(found["ghi"].file)) == ("r.nc", "a=b.tif")
        assert found["ghi"].unit is None
    for wrong in (["sun.tif"], ["ghi="], ["ghi=a.tif", "ghi=b.tif", "ghi=c.tif"]):
        with pytest.raises(InputError, match="background"):
            settings_from(None, {"background": wrong})
