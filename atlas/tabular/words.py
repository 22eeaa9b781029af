"""Text as people type it, reduced to a form that can be compared."""

import re
import unicodedata
from functools import lru_cache

_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹−–‐‑‒٪،", "01234567890123456789-----%,")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\xad"))
_ARABIC_LETTERS = str.maketrans("ةىی", "هيي", "ـ")
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:\.\d+)?|[%°]")
_ONE_SCRIPT = re.compile(r"[A-Za-z][^\u0600-\u06ff]*|[\u0600-\u06ff][^A-Za-z]*")
_FOOTNOTE_MARK = re.compile(
    r"(?:[*†‡§]{1,3}|⁽?[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]{1,2}⁾?|\[(?:note )?(?:\d{1,3}|[a-z])\]|\((?:[a-z]|\*{1,3})\))$"
)


def tidy(text: str) -> str:
    """Without invisible marks, and with plain single spaces; otherwise as typed."""
    visible = text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(visible.split())


def latin_digits(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_DIGITS))


@lru_cache(maxsize=65536)
def tokens(text: str) -> tuple[str, ...]:
    """Lower-case words and numbers, without accents or the Arabic article."""
    plain = unicodedata.normalize("NFKD", latin_digits(text.replace("º", "°"))).casefold()
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    found = _TOKEN.findall(plain.translate(_ARABIC_LETTERS))
    return tuple(word[2:] if word.startswith("ال") and len(word) > 3 else word for word in found)


def key(text: str) -> str:
    return " ".join(tokens(text))


def halves(text: str) -> list[str]:
    """The Latin and the Arabic part of a text that has one of each; otherwise nothing."""
    found = [] if text.isascii() else _ONE_SCRIPT.findall(text)
    return found if len(found) == 2 else []


def unmarked(text: str) -> str:
    """Without footnote marks such as *, †, ¹, [2] or (a) at its end."""
    bare = text.lstrip("*†‡")
    for _ in range(3):
        if not (mark := _FOOTNOTE_MARK.search(bare, max(len(bare) - 12, 0))):
            break
        bare = bare[: mark.start()].rstrip()
    return bare.strip() or text


def is_footnote(text: str) -> bool:
    return bool(re.match(r"[*†‡§¹²³⁴-⁹]|[(\[]\w{1,2}[)\]] ", text))
