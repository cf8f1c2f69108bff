"""Small helpers for comparing names and writing sentences."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

# Soft hyphens, zero-width spaces and direction marks, which come with text pasted from the web.
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


def tidy(text: str) -> str:
    """The text without stray or non-breaking spaces."""
    return " ".join((text if text.isascii() else text.translate(_INVISIBLE)).split())


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """The form in which names are compared: letter case and spacing do not count."""
    return tidy(unicodedata.normalize("NFKC", name)).casefold()


@lru_cache(maxsize=4096)
def spelled_out(heading: str) -> str:
    """Folded, with the words of OrderQty and order_qty set apart."""
    return fold(re.sub(r"[_*]|(?<=[a-z]{2})(?=[A-Z])", " ", heading))


def squash(name: str) -> str:
    """The looser form in which our own words are compared: punctuation does not count either."""
    return re.sub(r"[\s_.,:;*#'/\-–]+", "", fold(name))


def sheet_key(name: str) -> str:
    """What is the same in "Service Shape", "service_shape" and "Service shapes"."""
    return squash(name).removesuffix("s")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a leading space, or nothing."""
    by_folded = {fold(option): option for option in known}
    nearest = difflib.get_close_matches(fold(name), by_folded, n=1, cutoff=0.75)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def listing(items: Sequence[str], conjunction: str = "and", most: int = 12) -> str:
    """A list as in a sentence: "A, B and C"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    *head, last = items
    return f"{', '.join(head)} {conjunction} {last}" if head else last


def quoted(items: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    return listing([f'"{item}"' for item in items], conjunction, most)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """A share that someone chose, with no more digits than they gave: 95%, 97.5%."""
    return f"{share * 100:g}%"
