import string

from atlas.text import phrases


def test_both_languages_have_the_same_phrases_and_blanks():
    def blanks(lang):
        parse = string.Formatter().parse
        return {
            key: {name for _, name, _, _ in parse(text) if name}
            for key, text in phrases(lang).items()
        }

    assert blanks("ar") == blanks("en")
