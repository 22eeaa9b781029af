"""A place's name, folded in steps so that ever more of its spellings become one key.

The page runs the same rules, so they keep to what Python's and JavaScript's patterns share.
"""

import re
import unicodedata
from functools import lru_cache

Rules = tuple[tuple[str, str], ...]

# Accents, Arabic vowels and hamza's seats are gone before these start.
WRITING: Rules = (
    ("[ـءʻʼʾʿ]", ""), ("ٱ", "ا"), ("ة", "ه"), ("[ىی]", "ي"), ("ک", "ك"),
)  # fmt: skip
ARTICLE: Rules = (
    ("(?<![^ ])ال(?=[^ ]{2})", ""),
    ("(?<![^ ])(?:[aeu]l|[ae](?:[dst]h|[dnrstz])) ", ""),
)
SOUND: Rules = (
    ("(?<![^ ])[ae]l(?=[^ ]{4})", ""),
    ("(?<![^ ])(?:dier|der)(?![^ ])", "deir"),
    ("(?<![^ ])k[aeu]f[aeiu]?r(?![^ ])", "kafr"),
    ("(?<![^ ])khirb[aei]t?h?(?![^ ])", "khirbat"),
    ("(?<![^ ])[ae][iy]n(?![^ ])", "in"),
    ("(?<=[aei])h(?![^ ])", ""),
    ("e(?![^ ])", "a"),
    ("[اه](?![^ ])", "ا"),
    (" ", ""),
    ("q", "k"), ("dh|th", "z"), ("ou|o", "u"), ("[ae][iy]|[ey]", "i"),
    (r"(.)(?=\1)", ""), (r"([gks]h)(?=\1)", ""),
)  # fmt: skip
# Short vowels are not written in Arabic, so each transcriber hears others.
VOWELS: Rules = (("(?<=[^aiu])[aiu]+(?=[^aiu])", "a"), ("(?<=.)i(?=a)", ""))
STEPS = (WRITING, ARTICLE, SOUND, VOWELS)
_UNSEEN = re.compile("['‘’`\u200b-\u200f\u202a-\u202e]")


@lru_cache(maxsize=16384)
def folded(name: str) -> tuple[str, ...]:
    """The key after each of `STEPS`, the strictest first."""
    letters = _UNSEEN.sub("", unicodedata.normalize("NFKD", name).lower())
    kept = (c if c.isalnum() else " " for c in letters if unicodedata.category(c)[0] != "M")
    text, keys = " ".join("".join(kept).split()), []
    for rules in STEPS:
        for pattern, replacement in rules:
            text = re.sub(pattern, replacement, text)
        keys.append(text.replace(" ", ""))
    return tuple(keys)
