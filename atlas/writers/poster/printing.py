"""Writing the posters."""

import io
from collections.abc import Iterator
from pathlib import Path

from pypdf import PdfWriter

from atlas.notes import Note
from atlas.pipeline.results import Atlas
from atlas.workers import Workers
from atlas.writers.figures import figure_bytes, house_style
from atlas.writers.poster.content import Poster, posters
from atlas.writers.poster.drawing import poster_figure
from atlas.writers.poster.layout import ENLARGEMENT

RELIEF_DPI = 120


def poster_pdf(poster: Poster) -> bytes:
    with house_style():
        drawn = figure_bytes(poster_figure(poster), "pdf", RELIEF_DPI)
    writer, file = PdfWriter(clone_from=io.BytesIO(drawn)), io.BytesIO()
    (page,) = writer.pages
    page.scale_by(ENLARGEMENT)
    page.compress_content_streams()
    writer.compress_identical_objects()
    writer.add_metadata({"/Title": f"{poster.backdrop.title}: {poster.year.title}"})
    writer.write(file)
    return file.getvalue()


def write_posters(atlas: Atlas, folder: Path, workers: Workers) -> Iterator[None]:
    if not (wanted := posters(atlas)):
        message = (
            "no poster is made: it needs the annual map of ghi, dni, pv_yield, gti_optimum, "
            "wind_speed or wind_power_density"
        )
        atlas.notes.append(Note("flagged", message))
        yield
        return
    (folder / "posters").mkdir()
    printed = workers.map("Posters", poster_pdf, wanted)
    yield
    for poster, pdf in zip(wanted, printed, strict=True):
        (folder / "posters" / f"{poster.name}.pdf").write_bytes(pdf)
