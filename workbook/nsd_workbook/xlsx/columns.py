"""Writes long columns straight into a sheet's XML.

A large plan has millions of cells. XlsxWriter and the graft spend some 30 microseconds on each, and
hold them all as objects. So they get only a blank at each end of a column, and its cells are made
here as text, in the first blank's style.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from io import BytesIO
from itertools import repeat
from typing import NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from nsd_workbook.basics.cells import column_letters, column_number

_CELLS_AT_ONCE = 50_000
_DIGITS = 10
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_ROW = re.compile(r'<row r="(\d+)"([^>]*?)(?:/>|>(.*?)</row>)', re.DOTALL)
_CELL = re.compile(r'<c r="([A-Z]+)\d+"(?: s="(\d+)")?[^>]*?(?:/>|>.*?</c>)', re.DOTALL)
_SPANS = re.compile(r' spans="[^"]*"')
_PLAIN = re.compile(r"(?![=+\-@\s]|.*_x)[^\x00-\x1f\ud800-\udfff\ufffe\uffff]{1,255}(?<!\s)")


class LongColumn(NamedTuple):
    """Rows and columns count from 0. A row with no figure or text keeps any cell that is there."""

    row: int
    column: int
    figures: NDArray[np.float64]  # NaN for none
    texts: Sequence[str | None]  # empty if there are none
    ruled: bool  # whether a blank still needs its style


def long_column(
    row: int, column: int, values: Sequence[str | float | None], ruled: bool, exact: bool
) -> LongColumn:
    """Unless `exact`, figures are rounded to ten digits, which makes the file smaller."""
    texts: list[str | None] = []
    if str in set(map(type, values)):
        texts = [value if type(value) is str else None for value in values]
        values = [None if type(value) is str else value for value in values]
    figures = np.array(values, np.float64)
    return LongColumn(row, column, figures if exact else _rounded(figures), texts, ruled)


def _rounded(figures: NDArray[np.float64]) -> NDArray[np.float64]:
    """Powers of ten up to 1e22 are exact, so each result is the float nearest to its decimal."""
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(figures)))
        scale = _POWERS_OF_TEN.take(places.astype(np.int64), mode="clip")
        return np.where(places < len(_POWERS_OF_TEN), np.round(figures * scale) / scale, figures)


@lru_cache(maxsize=4096)
def is_plain(text: str) -> bool:
    """Whether it needs no escape but XML's, and cannot pass for a formula."""
    return bool(_PLAIN.fullmatch(text))


def with_columns(sheet: bytes, columns: Sequence[LongColumn]) -> bytes:
    if not columns:
        return sheet
    head, body, tail = re.split("</?sheetData>", sheet.decode())
    rows = {int(row[1]) - 1: row for row in _ROW.finditer(body)}
    height = max(max(rows) + 1, *(long.row + len(long.figures) for long in columns))
    at_once = max(1, _CELLS_AT_ONCE // len({long.column for long in columns}))
    styles: dict[tuple[int, int], str] = {}
    whole = BytesIO()
    whole.write(f"{head}<sheetData>".encode())
    for top in range(0, height, at_once):
        whole.write(_band(range(top, min(top + at_once, height)), rows, columns, styles).encode())
    whole.write(f"</sheetData>{tail}".encode())
    return whole.getvalue()


def _band(
    band: range,
    rows: Mapping[int, re.Match[str]],
    columns: Sequence[LongColumn],
    styles: dict[tuple[int, int], str],
) -> str:
    """Some rows' XML. `styles` gathers those of the sheet's own cells, from the top down."""
    numbers, options = [str(row + 1) for row in band], [""] * len(band)
    cells: dict[int, list[str]] = defaultdict(lambda: [""] * len(band))
    for row in filter(rows.__contains__, band):
        options[row - band.start] = _SPANS.sub("", rows[row][2])
        for cell in _CELL.finditer(rows[row][3] or ""):
            column = column_number(cell[1]) - 1
            cells[column][row - band.start] = cell[0]
            styles[row, column] = cell[2] or "0"

    for long in columns:
        first, stop = max(long.row, band.start), min(long.row + len(long.figures), band.stop)
        if first < stop:
            span, there = slice(first - band.start, stop - band.start), cells[long.column]
            own = slice(first - long.row, stop - long.row)
            part = long._replace(figures=long.figures[own], texts=long.texts[own])
            there[span] = _cells(part, styles[long.row, long.column], numbers[span], there[span])

    by_row = zip(numbers, options, *(cells[column] for column in sorted(cells)), strict=True)
    return "".join(
        [
            f'<row r="{number}"{option}>{content}</row>'
            for number, option, *in_row in by_row
            if (content := "".join(in_row)) or option
        ]
    )


def _cells(long: LongColumn, style: str, rows: Sequence[str], there: Sequence[str]) -> list[str]:
    start, styled = f'<c r="{column_letters(long.column + 1)}', f'" s="{style}"'
    listed = orjson.dumps(long.figures, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    figures = f"{listed[1:-1]},".replace(".0,", ",").split(",")

    def other(row: str, text: str | None, old: str) -> str:
        if text:
            return f"{start}{row}{styled}{_inline(text)}"
        return old or (f"{start}{row}{styled}/>" if long.ruled else "")

    cells = zip(rows, figures, long.texts or repeat(None), there, strict=False)
    return [
        other(row, text, old) if figure == "null" else f"{start}{row}{styled}><v>{figure}</v></c>"
        for row, figure, text, old in cells
    ]


@lru_cache(maxsize=4096)
def _inline(text: str) -> str:
    return f' t="inlineStr"><is><t>{escape(text, quote=False)}</t></is></c>'
