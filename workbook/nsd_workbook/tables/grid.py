"""The first stage: a sheet's cells, without stray spaces."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from nsd_workbook.basics.cells import Area, Rows, SheetRows, Value, error_cell
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import tidy

_ERROR = re.compile(r"#(N/A|NV|NAME\?|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC)!)|Err:\d{3}")


@dataclass(frozen=True)
class Grid:
    """If it is `turned`, its rows are the sheet's columns. The rest is as in `SheetRows`."""

    sheet: str
    rows: Rows
    merged: Sequence[Area]
    epoch: date
    exported: bool
    notes: Sequence[Problem]
    turned: bool = False

    def on_its_side(self, most: int | None = None) -> "Grid":
        """With no more than the first `most` columns."""
        columns = sorted(set[int]().union(*self.rows.values()))[:most]
        rows: Rows = {column: {} for column in columns}
        for number, row in self.rows.items():
            for column in row.keys() & rows.keys():
                rows[column][number] = row[column]
        merged = [Area(area.left, area.top, area.right, area.bottom) for area in self.merged]
        return replace(self, rows=rows, merged=merged, turned=True)


def grid_of(name: str, cells: Rows) -> Grid:
    source = cells if isinstance(cells, SheetRows) else SheetRows()
    rows: Rows = {}
    for number, row in cells.items():
        if any(type(value) is str and _tidy(value) != value for value in row.values()):
            tidied = ((c, _tidy(v) if type(v) is str else v) for c, v in row.items())
            row = {column: value for column, value in tidied if value is not None}
        if row:
            rows[number] = row
    title, rows = source.title or name, cells if rows == cells else rows
    return Grid(title, rows, source.merged, source.epoch, source.exported, source.notes)


@lru_cache(maxsize=65536)
def _tidy(text: str) -> Value:
    """An error that was exported or pasted as text is still an error, and no "n/a"."""
    return error_cell(text) if _ERROR.fullmatch(text := tidy(text)) else text or None
