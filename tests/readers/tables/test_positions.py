import atlas


def test_a_position_in_a_title_without_colons(write):
    text = "Location: Latitude  31.5   Longitude 34.47\nmonth,temperature\n1,12\n2,13\n3,15\n"
    row = atlas.read_stations(write("gaza.csv", text)).iloc[0]
    assert (row["name"], row.lat, row.lon) == ("gaza", 31.5, 34.47)
