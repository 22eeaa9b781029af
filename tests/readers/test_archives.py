import gzip
import io
import zipfile

import geopandas
import pytest

from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.periods import MONTHS
from atlas.readers.collect import read_series
from atlas.readers.lists import read_places
from atlas.tabular import archives

TABLE = f"station,lat,lon,variable,{','.join(MONTHS)}\nHill,32,35,temperature{',12' * 12}\n"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_a_zip_is_read_as_a_folder(write, tmp_path):
    layer = {"name": ["Shape"], "variable": "temperature"} | dict.fromkeys(MONTHS, 9.0)
    points = geopandas.points_from_xy([35.1], [31.9])
    geopandas.GeoDataFrame(layer, geometry=points, crs=4326).to_file(tmp_path / "s.shp")
    members = {f"gis/{path.name}": path.read_bytes() for path in tmp_path.glob("s.*")} | {
        "../../a.csv": TABLE,
        "b/c.csv.gz": gzip.compress(TABLE.replace("Hill", "Vale").encode()),
        "about.pdf": "%PDF-1.4",
    }
    path, notes = write("all.zip", zipped(members)), []
    with collecting_notes(notes):
        found = read_series([path], {})
    assert {s.place.name: s.values[0] for s in found.series} == {"Hill": 12, "Vale": 12, "Shape": 9}
    assert found.files == [path]
    assert all(s.path.is_relative_to(path) for s in found.series)
    assert [note.file for note in notes] == ["all.zip/about.pdf"]


def test_an_error_names_archive_and_member(write):
    path = write("all.zip", zipped({"in/a.csv": TABLE.replace(",12\n", ",oops\n")}))
    with pytest.raises(InputError, match=r"all\.zip.in.a\.csv, line 2"):
        read_series([path], {})


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz"])
def test_hints_reach_a_member_by_either_name(write, name):
    path = write("a.csv.gz", gzip.compress(TABLE.encode()))
    write(f"{name}.toml", "years = 7")
    (item,) = read_series([path], {f"{name}:source": "us"}).series
    assert (item.years, item.source_name) == (7, "us")


def test_other_commands_read_one_packed_table(write):
    assert read_places(write("p.gz", gzip.compress(b"name,lat,lon\nA,32,35")))[0][0].lat == 32


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(bytes(50_000)), "more than the limit"),
        (zipped({"a": bytes(50_000)}), "more than the limit"),
        (zipped({f"{n}.gz": gzip.compress(bytes(6000)) for n in range(3)}), "more than the limit"),
        (gzip.compress(gzip.compress(gzip.compress(b"a"))), "inside other archives"),
        (gzip.compress(TABLE.encode())[:-12], "cut short"),
        (zipped({"a.csv": TABLE})[:-30], "cut short"),
    ],
    ids=range(6),
)
def test_bombs_and_damage_are_refused(write, monkeypatch, content, cause):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match=cause):
        read_series([write("a.zip", content)], {})
