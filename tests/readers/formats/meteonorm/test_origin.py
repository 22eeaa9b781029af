from weather_files import monthly_export

import atlas


def test_future_climate_is_flagged(write):
    notes = atlas.check(write("x.txt", monthly_export("en", "scenario A1B, year 2030")))
    assert any(note.kind == "flagged" and "future-climate" in note.message for note in notes)


def test_real_future_export(reference):
    notes = atlas.check(reference / "meteonorm" / "mon_es_Lujan-mon-A1B-2030.txt")
    assert any("future-climate" in note.message for note in notes)
