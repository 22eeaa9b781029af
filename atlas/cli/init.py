from pathlib import Path
from typing import Annotated

from typer import Argument

import atlas


def init(folder: Annotated[Path, Argument(help="Where to write them.")] = Path()) -> None:
    """Write a commented atlas.toml and a template for your stations."""
    for path in atlas.init(folder):
        print(f"Wrote {path}")
