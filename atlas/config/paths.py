"""The paths in settings: beside their file, or standing in for an object."""

import os
from pathlib import Path, PosixPath, WindowsPath
from typing import Annotated

from pydantic import (
    AfterValidator,
    ValidationInfo,
)

STAGING_PREFIX = "atlas-objects-"


class StagedPath(WindowsPath if os.name == "nt" else PosixPath):  # type: ignore[misc]
    """The temporary file of an object that was given in place of a path.

    Manifests record paths by `as_posix`, and so name the object and not the folder.
    """

    def as_posix(self) -> str:
        return f"object:{self.name}"


def _is_staged(path: Path) -> bool:
    return path.parent.name.startswith(STAGING_PREFIX)


def shown_path(file: object) -> str:
    path = Path(str(file))
    return path.name if _is_staged(path) else str(file)


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    if _is_staged(path):
        return StagedPath(path)
    return (info.context or Path()) / path.expanduser()


ConfigPath = Annotated[Path, AfterValidator(_beside_the_file)]
