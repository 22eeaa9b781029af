"""Text as people type it, reduced to a form that can be compared."""

import re
import unicodedata
from functools import lru_cache

_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹−–‐٪،", "01234567890123456789---%,")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\xad"))
_ARABIC_LETTERS = str.maketrans("ةىی", "هيي", "ـ")
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:\.\d+)?|[%°]")

_MONTH_NAMES = (
    "january januar janvier gennaio enero jänner ene gen janv jän|يناير|كانون الثاني|كانون 2|ك 2|جانفي",
    "february februar février febbraio febrero fév févr febr|فبراير|شباط|فيفري",
    "march märz maerz mars marzo mär mrz|مارس|آذار",
    "april avril aprile abril avr abr|أبريل|نيسان|أفريل",
    "may mai maggio mayo mag|مايو|أيار|ماي",
    "june juni juin giugno junio giu|يونيو|يونيه|حزيران|جوان",
    "july juli juillet luglio julio juil lug|يوليو|يوليه|تموز|جويلية",
    "august août agosto ago aoû|أغسطس|آب|أوت",
    "september septembre settembre septiembre sept set|سبتمبر|أيلول",
    "october oktober octobre ottobre octubre okt ott|أكتوبر|تشرين الأول|تشرين 1|ت 1",
    "november novembre noviembre|نوفمبر|تشرين الثاني|تشرين 2|ت 2",
    "december dezember décembre dicembre diciembre dez dic|ديسمبر|كانون الأول|كانون 1|ك 1",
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


def lookup(spellings: dict[str, str]) -> dict[str, str]:
    """Turn {meaning: 'spelling|spelling'} into {key of a spelling: meaning}."""
    return {key(word): meaning for meaning, words in spellings.items() for word in words.split("|")}


def _months() -> dict[str, int]:
    found: dict[str, int] = {}
    for number, names in enumerate(_MONTH_NAMES, 1):
        latin, *arabic = names.split("|")
        found |= {key(name): number for name in (latin[:3], *latin.split(), *arabic)}
    return found


MONTH_NUMBERS = _months()
YEAR_WORDS = set(
    lookup(
        {
            "year": "year|annual|ann|yearly|jahr|année|an|anno|año|total|sum|mean|average|avg|"
            "annual mean|annual total|annual average|السنة|سنوي|المعدل|المجموع|المتوسط|"
            "المعدل السنوي|المجموع السنوي|المتوسط السنوي|المعدل العام"
        }
    )
)
