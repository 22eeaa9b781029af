"""Files that ship with the package, and how its own processes are tuned."""

from pathlib import Path

PACKAGE = Path(__file__).parent
DEFAULT_STATIONS = PACKAGE / "data" / "stations.csv"
# At Python's default of 700, the libraries' objects are searched for garbage again and again.
OBJECTS_PER_COLLECTION = 50_000


def shipped(folder: str, name: str) -> Path:
    """A file of `grids/` or `basemaps/`: inside the wheel, or at the top of a checkout."""
    installed = PACKAGE / "data" / folder
    return (installed if installed.is_dir() else PACKAGE.parent / folder) / name


def portable_name(path: Path) -> str:
    """A path as the user gave it, or a shipped file's name without its place of installation."""
    if path == DEFAULT_STATIONS or path.is_relative_to(shipped("basemaps", "")):
        return f"built-in:{path.name}"
    return path.as_posix()
