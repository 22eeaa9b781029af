"""places.csv: GeoNames' populated places inside the outline. make_basemaps.py calls this."""

import difflib
import json
import re
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

# Arabic's own letters: Persian, Urdu and Kurdish spellings use others for y, k and h.
ARABIC = re.compile(r"[ء-غف-ي ]+")
# Names that start in lower case are machine transliterations.
LATIN = re.compile(r"[A-Z][A-Za-z' -]+")
SOUNDS = str.maketrans("ابتثجحخدذرزسشصضطظعغفقكلمنهةوي", "abttjhkddrzsssdtz'gfqklmnhhui")


def plain(name: str) -> str:
    """Without accents and direction marks, and with one kind of apostrophe."""
    letters = unicodedata.normalize("NFD", re.sub("[‘’`ʻʼ]", "'", name).replace("\u200e", ""))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters)).lstrip("'")


def _row(place: dict[str, Any], towns: pd.DataFrame) -> dict[str, Any]:
    name, lat, lon = plain(place["name"]), place["latitude"], place["longitude"]
    others = [plain(other) for other in place["alternatenames"]]
    arabic = sorted(
        filter(ARABIC.fullmatch, others),
        key=lambda text: (
            -difflib.SequenceMatcher(None, text.translate(SOUNDS), name.lower()).ratio()
        ),
    )
    row = {"name": name, "name_ar": "".join(arabic[:1]), "lat": lat, "lon": lon}
    for town in towns[(towns.lat == lat) & (towns.lon == lon)].itertuples():
        row |= {"name": town.name, "name_ar": town.name_ar}
    return row | {
        "population": place["population"],
        "geonames_id": place["geonameid"],
        "spellings": [name, *filter(LATIN.fullmatch, others), *arabic],
        "model_labelled": [] if row["name_ar"] in ["", *arabic] else [row["name_ar"]],
    }


def _edit(rows: list[dict[str, Any]], edit: Any) -> None:
    """One line of place_edits.csv, where a name and a population pick out the place."""
    (row,) = (r for r in rows if (r["name"], r["population"]) == (edit.name, edit.population))
    if edit.action == "same_as":
        (kept,) = (r for r in rows if r["name"] == edit.value)
        kept["spellings"] += row["spellings"]
        rows.remove(row)
        return
    added = edit.value.split("|")
    if edit.action == "drop":  # an old name that sounds like another city's
        row["spellings"] = [text for text in row["spellings"] if text not in added]
        return
    row["model_labelled"] += [text for text in added if text not in row["spellings"]]
    row["spellings"] += added
    if edit.action == "name":
        row["spellings"] = [text for text in row["spellings"] if text != edit.name]
    if edit.action != "spellings":
        row[edit.action] = edit.value


def places(cities: Path, outline: shapely.Geometry, towns: pd.DataFrame) -> pd.DataFrame:
    """Most populous first, whatever their country code; `towns` keep their names."""
    rows = [
        _row(place, towns)
        for place in json.loads(cities.read_bytes()).values()
        if shapely.contains_xy(outline, place["longitude"], place["latitude"])
    ]
    for edit in pd.read_csv(Path(__file__).with_name("place_edits.csv")).itertuples():
        _edit(rows, edit)
    for row in rows:
        row["spellings"] = "|".join(sorted(set(row["spellings"]) - {row["name"], row["name_ar"]}))
        row["model_labelled"] = "|".join(row["model_labelled"])
    return pd.DataFrame(rows).sort_values(["population", "geonames_id"], ascending=[False, True])
