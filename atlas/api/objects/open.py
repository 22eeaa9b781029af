"""Opening a built atlas."""

from typing import TYPE_CHECKING

from atlas.api.common import as_path, as_words
from atlas.options import PathLike, Words
from atlas.readers.objects.built import read_dataset, read_manifest
from atlas.writers.folder import MANIFEST, MANIFEST_VERSION
from atlas.writers.netcdf import UDUNITS

if TYPE_CHECKING:
    import xarray


def open(folder: PathLike, *, only: Words = None) -> "xarray.Dataset":
    """The grids of an output folder, in memory, with their coordinate system.

    `ghi_season` is a layer by `season` ("winter" to "autumn", and "annual"), `ghi` by `month`
    ("jan" to "dec"), and `_error` after either name gives its standard error. `only` names the
    layers to read.
    """
    path = as_path(folder).expanduser()
    if path.name in (MANIFEST, "atlas.nc") and path.is_file():
        path = path.parent
    manifest = read_manifest(path / MANIFEST, MANIFEST_VERSION)
    return read_dataset(path, manifest, as_words(only), UDUNITS)
