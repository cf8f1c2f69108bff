"""The months in the main European languages."""

import unicodedata
from functools import lru_cache

from nsd_workbook.basics.words import fold

ENGLISH = "january february march april may june july august september october november december"
_LANGUAGES = [
    ENGLISH,
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien "
    "pazdziernik listopad grudzien",
]
_CONTRACTIONS = {"mrz": 3, "mrt": 3, "maerz": 3, "janner": 1}


@lru_cache(maxsize=4096)
def month_number(name: str) -> int | None:
    """A name may be cut to three letters or more, so long as only one month starts that way."""
    letters = unicodedata.normalize("NFD", fold(name).rstrip("."))
    name = "".join(letter for letter in letters if not unicodedata.combining(letter))
    named = (pair for months in _LANGUAGES for pair in enumerate(months.split(), start=1))
    numbers = {number for number, month in named if month.startswith(name)}
    return numbers.pop() if len(name) > 2 and len(numbers) == 1 else _CONTRACTIONS.get(name)
