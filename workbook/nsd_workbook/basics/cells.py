"""A sheet's content, apart from any file format."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from nsd_workbook.basics.problems import Problem

WINDOWS_EPOCH = date(1899, 12, 30)
MAC_EPOCH = date(1904, 1, 1)


@dataclass(frozen=True)
class Fault:
    """A cell that is filled but has no usable value, such as #N/A."""

    description: str
    remedy: str


class Code(int):
    """A whole number that its cell shows with leading zeros."""

    digits = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}d}"


class Marked(float):
    """A number that its cell shows with a unit, such as 28 days, $300 or 12%.

    The `mark` of a true percentage, which is stored as a share, is "%".
    """

    mark: str

    def __new__(cls, number: float, mark: str = "") -> "Marked":
        marked = super().__new__(cls, number)
        marked.mark = mark
        return marked


Value = str | float | bool | date | Fault | None

Rows = dict[int, dict[int, Value]]
"""A sheet's filled cells by row and column, both counted from 1 and in order."""

Line = Mapping[int, Value]
"""One row's filled cells, by column."""


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


class SheetRows(Rows):
    """Rows, with what else their source knows.

    Attributes:
        title: The sheet that the cells stand on, if it is not the one that they stand for.
        merged: The areas of merged cells. Only the first cell of each has a value.
        epoch: The day from which serial numbers count.
        exported: Whether one program wrote this sheet and its fellows as text.
        notes: What had to be assumed to read it.
    """

    def __init__(
        self,
        rows: Mapping[int, dict[int, Value]] | None = None,
        *,
        title: str = "",
        merged: Sequence[Area] = (),
        epoch: date = WINDOWS_EPOCH,
        exported: bool = False,
        notes: Sequence[Problem] = (),
    ) -> None:
        super().__init__(rows or {})
        self.title = title
        self.merged = list(merged)
        self.epoch = epoch
        self.exported = exported
        self.notes = notes


@dataclass(frozen=True)
class Cell:
    where: str
    value: Value


UNCALCULATED = Fault(
    "a formula with no saved result", "Open the workbook in Excel, let it calculate, and save it."
)


def error_cell(code: str) -> Fault:
    return Fault(f"the error {code}", "Mend its formula, or type a value.")


def from_serial(serial: float, epoch: date) -> date | Fault:
    """The day that a cell with a date format shows."""
    if 1 <= serial < 2_900_000:
        # A formula's midnight can fall a hair short.
        return epoch + timedelta(days=math.floor(serial + 1e-8))
    description = f"{serial:.15g}, shown as a date or time"
    return Fault(description, "Give the cell a number format, and check its value.")


def address(sheet: str, row: int, column: int) -> str:
    return f"{sheet}!{column_letters(column)}{row}"


@cache
def column_letters(column: int) -> str:
    higher, last = divmod(column - 1, 26)
    return (column_letters(higher) if higher else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters[:9]}")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
