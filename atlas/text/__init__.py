"""The atlas's wording in English and Arabic. The Arabic is model-made."""

import tomllib
from functools import cache
from pathlib import Path

from atlas.periods import MONTHS, SEASONS, months_of

LANGUAGES = ("en", "ar")


@cache
def phrases(lang: str) -> dict[str, str]:
    """From every file in the language's folder."""
    files = sorted((Path(__file__).parent / lang).glob("*.toml"))
    parts = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {key: text for part in parts for key, text in part.items()}


def say(lang: str, key: str, **values: object) -> str:
    return phrases(lang)[key].format(**values)


def period_name(lang: str, period: str, southern: bool) -> str:
    """A period with its months, as in 'Winter (December to February)'."""
    if period not in SEASONS:
        return say(lang, period)
    first, _, last = (say(lang, MONTHS[month]) for month in months_of(period, southern))
    return say(lang, "season_span", season=say(lang, period), first=first, last=last)


def listing(lang: str, items: list[str]) -> str:
    return ("، " if lang == "ar" else ", ").join(items)
