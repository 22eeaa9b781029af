import geopandas
import pytest
from saved_tables import TABLE, assert_same

import atlas


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_point_layers(suffix, tmp_path):
    points = geopandas.points_from_xy(TABLE.lon, TABLE.lat)
    attributes = TABLE.drop(columns=["lat", "lon"]).rename(columns={"elevation_m": "elev"})
    layer = geopandas.GeoDataFrame(attributes, geometry=points, crs=4326).to_crs(28191)
    layer.to_file(tmp_path / f"stations.{suffix}")
    assert_same(atlas.read_stations(tmp_path))
