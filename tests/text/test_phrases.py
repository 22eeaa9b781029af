import string
import tomllib

from samples import ROOT

from atlas.text import phrases


def test_both_languages_have_the_same_phrases_and_blanks():
    def blanks(lang):
        parse = string.Formatter().parse
        return {
            key: {name for _, name, _, _ in parse(text) if name}
            for key, text in phrases(lang).items()
        }

    assert blanks("ar") == blanks("en")


def test_no_phrase_stands_in_two_files():
    files = (ROOT / "atlas" / "text" / "en").glob("*.toml")
    assert sum(len(tomllib.loads(file.read_text("utf-8"))) for file in files) == len(phrases("en"))
