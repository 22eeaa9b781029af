"""What any export of Meteonorm's says of its origin."""

import re

from atlas.readers.source import Source
from atlas.sheets import languages

SOURCE = "Meteonorm"
_SCENARIO = languages.any_of(languages.spellings("titles", "scenario"))
_FUTURE = re.compile(rf"(?<![a-z])({_SCENARIO}|A1B|RCP ?\d|SSP ?\d)", re.IGNORECASE)


def flag_future_climate(source: Source, text: str) -> None:
    if found := _FUTURE.search(f"{text} {source.path.stem}"):
        message = f"it is a future-climate export ({found[0]}); do not mix it with observed climate"
        source.note("flagged", message)
