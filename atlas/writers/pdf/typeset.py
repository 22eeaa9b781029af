"""Setting a document. Its text reaches Typst as JSON data, so nothing in it is markup."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib
import typst

from atlas.writers.jsonable import jsonable

TEMPLATE = Path(__file__).with_name("document.typ")
Block = dict[str, Any]
Picture = tuple[str, int]  # a PDF file, and a page in it


def heading(text: str, level: int = 1) -> Block:
    return {"kind": "heading", "text": text, "level": level}


def appendix(text: str) -> Block:
    """A chapter's heading that needs no new page."""
    return heading(text) | {"kind": "appendix"}


def paragraph(text: str, small: bool = False, lead: str = "") -> Block:
    return {"kind": "paragraph", "text": text, "small": small, "lead": lead}


def bullets(items: list[str]) -> Block:
    return {"kind": "bullets", "items": items}


def table(
    header: list[str], rows: list[list[str]], text_columns: int = 1, stretch: int | None = 0
) -> Block:
    """Text columns come first; `stretch` takes up the spare width, or with None all share it."""
    return {
        "kind": "table",
        "header": header,
        "rows": rows,
        "text_columns": text_columns,
        "stretch": stretch,
    }


def figure(picture: Picture, width: float = 1.0) -> Block:
    return {"kind": "figure", "picture": picture, "width": width}


def plate(images: list[Picture], title: str, headings: list[Block], flipped: bool = False) -> Block:
    """A whole page of pictures laid over each other."""
    return {
        "kind": "plate",
        "images": images,
        "title": title,
        "headings": headings,
        "flipped": flipped,
    }


def filling(items: list[Block]) -> Block:
    """Blocks whose charts grow or shrink until they end at the foot of the page."""
    return {"kind": "filling", "items": items}


PAGE_BREAK: Block = {"kind": "page_break"}


def typeset(folder: Path, document: Mapping[str, Any]) -> bytes:
    """`folder` holds the pictures that the document's blocks name."""
    (folder / "content.json").write_text(json.dumps(jsonable(document)), encoding="ascii")
    shutil.copyfile(TEMPLATE, folder / TEMPLATE.name)
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return typst.compile(
        str(folder / TEMPLATE.name),
        root=str(folder),
        font_paths=[str(fonts)],
        ignore_system_fonts=True,
    )
