"""Objects in place of paths. Each becomes a temporary file for the length of one call, so the
same readers, checks and messages serve both."""

import functools
import inspect
import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, cast

from atlas.config import STAGING_PREFIX
from atlas.errors import AtlasError, InputError
from atlas.options import Function
from atlas.writers.files import explained_write_errors
from atlas.writers.notebook import Notes

# By the name of a class that the object has or inherits, so that no library need be imported.
_CLASSES = {
    "GeoDataFrame": "layer", "GeoSeries": "layer", "BaseGeometry": "shape",
    "DataFrame": "table", "Series": "table", "DataArray": "raster", "Dataset": "dataset",
}  # fmt: skip
_TABLE = dict.fromkeys(("table", "layer"), "frames.table_bytes"), "a DataFrame"
_SHAPES = dict.fromkeys(("shape", "layer"), "frames.layer_bytes"), "a geometry, a GeoDataFrame"
_RASTER = {"raster": "rasters.geotiff_bytes"}, "a DataArray"
_LAND = _SHAPES[0] | _RASTER[0], f"{_SHAPES[1]}, {_RASTER[1]}"
# For each argument: the function that writes each kind of object, and those kinds in words.
_ARGUMENTS = {
    **dict.fromkeys(("inputs", "file", "stations", "at", "reference", "gauges"), _TABLE),
    **dict.fromkeys(("turbine", "hints"), _TABLE),
    **dict.fromkeys(("region", "zones", "line"), _SHAPES),
    **dict.fromkeys(("dem", "land_cover", "drift"), _RASTER),
    **dict.fromkeys(("exclude", "near"), _LAND),
    "background": ({"raster": "rasters.netcdf_bytes"}, "a DataArray"),
}
_SIDECAR = re.compile(r'((?:--set "[^"]*" ?)+), or write .*? in a file named (.+?)\.toml beside it')


def kind_of(value: Any) -> str | None:
    kind = next((_CLASSES[c.__name__] for c in type(value).__mro__ if c.__name__ in _CLASSES), None)
    column = kind == "table" and value.ndim == 1
    paths = column and all(isinstance(item, str | os.PathLike) for item in value)
    return None if paths else kind


class Staging:
    """The files of one call. An error that leaves it names the objects, and not their files."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._counts = Counter[str]()

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if self._folder is None:
            return
        if isinstance(error, AtlasError):
            error.cause, error.cure = self.plain(error.cause), self.plain(error.cure)
            error.file = error.file and self.plain(str(error.file))
            error.args = error.cause, error.cure, error.file, error.place
        shutil.rmtree(self._folder, ignore_errors=True)

    def plain(self, text: str) -> str:
        """Without the temporary folder, or the advice to write a file in it."""

        def as_hints(found: re.Match[str]) -> str:
            pairs = re.findall(r'--set "([^"=]*)=([^"]*)"', found[1])
            staged = self._folder and (self._folder / found[2]).is_file()
            return f"hints={dict(pairs)}" if staged else found[0]

        return _SIDECAR.sub(as_hints, text.replace(f"{self._folder}{os.sep}", ""))

    def file(self, value: Any, encode: Callable[[Any], bytes]) -> Path:
        """The file is named after the object's type: DataFrame, DataFrame-2 and so on."""
        name = type(value).__name__
        self._counts[name] += 1
        name += f"-{self._counts[name]}" * (self._counts[name] > 1)
        try:
            content = encode(value)
        except InputError as error:
            raise InputError(error.cause, error.cure, name, error.place) from None
        with explained_write_errors(Path(tempfile.gettempdir())):
            self._folder = self._folder or Path(tempfile.mkdtemp(prefix=STAGING_PREFIX))
            (self._folder / name).write_bytes(content)
        return self._folder / name

    def argument(self, keyword: str, value: Any) -> Any:
        """The value with a path for each object in it."""
        writers, wanted = _ARGUMENTS[keyword]
        if (kind := kind_of(value)) is not None:
            if kind not in writers:
                cause = f"a {type(value).__name__} cannot be used as {keyword}"
                raise InputError(cause, f"Give {wanted} or a file's path.")
            module, function = writers[kind].split(".")
            encode = getattr(import_module(f"atlas.readers.objects.{module}"), function)
            return self.file(value, encode)
        if isinstance(value, Mapping):
            return {key: self.argument(keyword, item) for key, item in value.items()}
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            items = [self.argument(keyword, item) for item in value]
            return tuple(items) if isinstance(value, tuple) else items
        return value


def accepts_objects(function: Function) -> Function:
    """Let a public function, which works on paths, take objects too."""
    parameters = inspect.signature(function).parameters.values()
    positional = [item.name for item in parameters if item.kind is item.POSITIONAL_OR_KEYWORD]

    @functools.wraps(function)
    def call(*arguments: Any, **given: Any) -> Any:
        if kind_of(given.get("background")):
            cure = 'Name its variable, as in background={"ghi": array}.'
            raise InputError("the background needs a variable", cure)
        with Staging() as staging:

            def staged(keyword: str, value: Any) -> Any:
                return staging.argument(keyword, value) if keyword in _ARGUMENTS else value

            first = list(map(staged, positional, arguments))
            named = {keyword: staged(keyword, value) for keyword, value in given.items()}
            result = function(*first, *arguments[len(first) :], **named)
            if isinstance(result, Notes):  # `check` gives some errors as notes
                result[:] = [replace(note, message=staging.plain(note.message)) for note in result]
            return result

    return cast(Function, call)
