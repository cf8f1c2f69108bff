"""A sheet's content, apart from any file format."""

from dataclasses import dataclass
from datetime import date

from openpyxl.utils import get_column_letter


@dataclass(frozen=True)
class Fault:
    """A cell that is filled but has no usable value, such as #N/A."""

    description: str
    remedy: str


Value = str | float | bool | date | Fault | None

Rows = dict[int, dict[int, Value]]
"""A sheet's filled cells by row and column, both counted from 1 and in order."""


@dataclass(frozen=True)
class Cell:
    where: str
    value: Value


def address(sheet: str, row: int, column: int) -> str:
    return f"{sheet}!{get_column_letter(column)}{row}"
