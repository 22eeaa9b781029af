import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from samples import network, sample, saved

import atlas

pytestmark = pytest.mark.slow
KML = "{http://www.opengis.net/kml/2.2}"
HOSTILE = "=1+1 <b>&"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("exchange")
    table = network(variables=("temperature",)).replace("Alpha", HOSTILE).assign(source=HOSTILE)
    stations = saved(table, out / "s.csv")
    return atlas.build(stations, out=out / "o", formats="geotiff,xlsx,kmz", workers=1).folder


def test_the_workbook_has_the_grids_figures_with_units_and_errors(folder):
    sheets = pd.read_excel(folder / "atlas.xlsx", sheet_name=None, engine="calamine")
    assert list(sheets) == ["Zones", "Towns", "Stations", "Grid points", "About"]
    points, plain = sheets["Grid points"], pd.read_csv(folder / "points.csv")
    assert points["temperature_annual (°C)"].tolist() == pytest.approx(
        plain.temperature_annual, abs=0.006
    )
    error = sample(folder / "geotiff/error/temperature_annual.tif", points.lat[9], points.lon[9])
    assert points["temperature_annual_error (°C)"][9] == pytest.approx(error, abs=0.006)
    (yatta,) = atlas.site("Yatta", stations=folder.parent / "s.csv")
    listed = sheets["Towns"].set_index("name").loc[yatta["name"], "temperature_winter (°C)"]
    assert listed == pytest.approx(yatta["layers"]["temperature"]["winter"]["value"], abs=0.006)


def test_no_text_in_the_workbook_is_a_formula(folder):
    cells = [
        c for sheet in openpyxl.load_workbook(folder / "atlas.xlsx") for row in sheet for c in row
    ]
    assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}


def test_the_overlay_lies_where_the_grid_does(folder):
    with zipfile.ZipFile(folder / "atlas.kmz") as archive:
        root = ElementTree.fromstring(archive.read("doc.kml"))
        assert {link.text for link in root.iter(f"{KML}href")} == set(archive.namelist()[1:])
        pixels = np.asarray(Image.open(io.BytesIO(archive.read("files/temperature_annual.png"))))
    north, south, east, west = (float(side.text) for side in next(root.iter(f"{KML}LatLonBox")))
    points = pd.read_csv(folder / "points.csv")
    rows = ((north - points.lat) / (north - south) * pixels.shape[0]).astype(int)
    columns = ((points.lon - west) / (east - west) * pixels.shape[1]).astype(int)
    classes = pixels[rows.clip(0, pixels.shape[0] - 1), columns.clip(0, pixels.shape[1] - 1)]
    assert (classes > 0).mean() > 0.95
    assert np.corrcoef(classes[classes > 0], points.temperature_annual[classes > 0])[0, 1] > 0.97
    assert "<b>" not in root.find(f"{KML}Document/{KML}description").text
