"""Stations in GIS files."""

from atlas.readers.formats.gis.point_layers import read_points
from atlas.readers.source import Reader

READERS: tuple[Reader, ...] = (read_points,)
