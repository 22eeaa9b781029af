import pickle

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from atlas.config import Settings
from atlas.errors import InputError
from atlas.region.region import load_region
from atlas.wind import roughness

LAT, LON = np.array([45.0, 45.0]), np.array([10.0, 10.4])  # a town, and the fields around it


def ground(bounds=(9.6, 44.6, 10.45, 45.4), **wind):
    settings = Settings(region={"bounds": bounds})
    wind = settings.wind.model_copy(update={"profile": "neutral"} | wind)
    region = load_region(settings.model_copy(update={"wind": wind}))
    assert region.ground.path in (None, *region.files)
    return pickle.loads(pickle.dumps(region.ground))


def town(path, inside, outside, pixel=0.005, west=9.5):
    size = round(1 / pixel)
    middle = np.abs((np.arange(size) + 0.5) * pixel - 0.5) < 0.05
    values = np.where(middle[:, None] & middle, inside, outside).astype("float32")
    transform = Affine(pixel, 0, west, 0, -pixel, 45.5)
    with rasterio.open(
        path, "w", "GTiff", size, size, 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(values, 1)
    return path


def test_one_exponent_everywhere():
    stated, unknown = ground(shear=0.2), ground()
    assert (stated.basis, unknown.basis) == ("stated", "open")
    assert np.array(stated.shear(LAT, LON)).tolist() == [[0.2, 0.2], [0.05, 0.05]]
    alpha, error = unknown.shear(LAT, LON)
    assert alpha == pytest.approx(1 / 7) and (error > 0.05).all()
    for value in ("Very rough", "suburb", 0.5, "0.5"):
        alpha, _ = ground(roughness_class=value).shear(LAT, LON)
        assert 5**alpha == pytest.approx(np.log(50 / 0.5) / np.log(10 / 0.5))


def test_a_town_is_not_the_windiest_place(tmp_path):
    found = ground(roughness=town(tmp_path / "z0.tif", 1.0, 0.03))
    alpha, error = found.shear(LAT, LON)
    assert found.basis == "raster"
    assert alpha[1] == pytest.approx(roughness.exponent(0.03), abs=1e-3)
    assert alpha[0] < alpha[1] and error[0] > error[1] > 0.05
    coarse = ground(roughness=town(tmp_path / "coarse.tif", 1.0, 0.03, pixel=0.05))
    assert coarse.shear(LAT, LON)[1][1] > error[1]


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("modis", (13, 10)),
        ("worldcover", (50, 30)),
        ("a", (190, 130)),
        ("a", (111, 231)),
        ("a", (1, 18)),
    ],
)
def test_each_legend_gives_its_lengths(tmp_path, name, codes):
    found = ground(land_cover=town(tmp_path / f"{name}.tif", *codes))
    lengths = ground(roughness=town(tmp_path / "z0.tif", 1.0, 0.03))
    assert found.basis == "land_cover"
    np.testing.assert_allclose(found.shear(LAT, LON), lengths.shear(LAT, LON), rtol=1e-5)


def test_messages(tmp_path):
    for wind, words in (
        ({"land_cover": town(tmp_path / "a.tif", 50, 30)}, "WorldCover and CCI"),
        ({"land_cover": town(tmp_path / "b.tif", 0.5, 0.03)}, "no land-cover classes"),
        ({"roughness": tmp_path / "a.tif"}, "no roughness lengths"),
        ({"roughness": town(tmp_path / "c.tif", 1, 0.1, west=10)}, "no data over 4"),
        ({"roughness_class": "bumpy"}, "roughly_open"),
        ({"roughness_class": "open", "shear": 0.2}, "Keep one"),
    ):
        with pytest.raises(InputError, match=words):
            ground(**wind)


def test_the_shipped_land_cover():
    found = ground(None)
    assert found.basis == "shipped"
    # Jerusalem, the farmland of the Jezreel Valley, and the southern Negev.
    (city, farmland, desert), _ = found.shear(
        np.array([31.78, 32.6, 30.2]), np.array([35.22, 35.3, 34.9])
    )
    assert 0.1 < city < farmland < 0.2 and 0.1 < desert < farmland


def test_the_world_has_roughness_and_its_shores():
    found = ground((3.5, 51.0, 7.0, 53.5), profile="wind-atlas")
    # The North Sea, the IJsselmeer, the Veluwe's woods, a polder, and a place off the map.
    lat, lon = np.array([[52.6, 3.8], [52.85, 5.25], [52.25, 5.85], [53.2, 5.7], [40, 0]]).T
    (sea, lake, woods, polder, unknown) = found.surroundings(lat, lon, beyond=False)[0][0]
    assert sea == pytest.approx(0.0002, rel=0.01) and lake < 0.001
    assert woods > 0.4 and 0.05 < polder < 0.2 and unknown == 0.1
