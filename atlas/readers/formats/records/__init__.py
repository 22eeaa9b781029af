"""Weather services' station records."""

from atlas.readers.formats.records.climwat import read_climwat
from atlas.readers.formats.records.ghcn import read_ghcn
from atlas.readers.formats.records.ghcn_elements import read_ghcn_dly, read_ghcn_long
from atlas.readers.formats.records.gsod import read_gsod
from atlas.readers.formats.records.meteostat import read_meteostat
from atlas.readers.formats.records.pmd import read_pmd
from atlas.readers.reading import Reader

# GSOD comes before GHCN, with which it shares the headings STATION, DATE and PRCP.
READERS: tuple[Reader, ...] = (
    read_climwat,
    read_ghcn_dly,
    read_gsod,
    read_ghcn,
    read_ghcn_long,
    read_meteostat,
    read_pmd,
)
