import atlas

MONTHLY = "".join(f"{month},{month + 130}\n" for month in range(1, 13))


def test_positions_from_a_list_of_stations(write, tmp_path):
    write("list.csv", "Code,Name,Latitude,Longitude\nA1,Ridge,31°30'N,35°06'E\n")
    write("rain.csv", "month,A1\n" + "".join(f"{month},5\n" for month in range(1, 13)))
    found = atlas.read_stations(tmp_path)
    assert found[["station", "name", "lat", "lon"]].values.tolist() == [["A1", "Ridge", 31.5, 35.1]]


def test_one_position_is_not_given_to_two_stations(write, cli):
    write("a.csv", "month,rain\n" + MONTHLY), write("b.csv", "month,rain\n" + MONTHLY)
    assert cli("stations", ".", "--set", "lat=32", "--set", "lon=35").refused("would also be")
