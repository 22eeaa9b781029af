from atlas.periods import months_of


def test_seasons_are_local():
    assert months_of("winter") == months_of("summer", southern=True) == [11, 0, 1]
