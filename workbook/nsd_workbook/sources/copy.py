"""A new .xlsx file with the values of input sheets, which reads as they did."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from io import BytesIO
from typing import Any

from nsd_workbook.basics.cells import MAC_EPOCH, Code, Fault, Marked, SheetRows, Value, error_cell
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.tables import numerals

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384


def copy_of(sheets: Mapping[str, SheetRows]) -> bytes:
    import xlsxwriter  # Reading alone does without it.

    marks = numerals.decimal_marks(
        value
        for rows in sheets.values()
        if rows.exported
        for row in rows.values()
        for value in row.values()
    )
    mark = marks.pop() if len(marks) == 1 else None
    options = {
        "in_memory": True,
        "date_1904": any(rows.epoch == MAC_EPOCH for rows in sheets.values()),
        "default_date_format": "d mmm yyyy",
    }
    with xlsxwriter.Workbook(buffer := BytesIO(), options) as book:
        book.set_properties(
            {"created": datetime(2000, 1, 1)}
        )  # The same input gives the same file.
        formats: dict[str, Any] = {}
        for name, rows in sheets.items():
            if not rows:
                continue
            width = max(max(row, default=1) for row in rows.values())
            if max(rows) > _LAST_ROW or width > _LAST_COLUMN:
                raise InputError(Problem(name, "This is too large for a sheet. Split it."))
            sheet = book.add_worksheet(name)
            sheet.set_column(0, width - 1, 14)
            # merge_range would write every cell of an area, which may reach to the last row.
            sheet.merge = [[edge - 1 for edge in area] for area in rows.merged]
            for number, row in rows.items():
                for column, value in row.items():
                    if (code := _format(value)) and code not in formats:
                        formats[code] = book.add_format({"num_format": code})
                    style = formats.get(code)
                    typed = _typed(value, mark) if rows.exported else value
                    _write(sheet, number - 1, column - 1, typed, style)
    return buffer.getvalue()


def _format(value: Value) -> str:
    if isinstance(value, Marked):
        return "0.0#%" if value.mark == "%" else 'General" {}"'.format(value.mark.replace('"', ""))
    return "0" * value.digits if isinstance(value, Code) else ""


def _typed(value: Value, mark: str | None) -> Value:
    """Text from a CSV file becomes a number only if nothing is lost, as a code's zeros would be."""
    if not isinstance(value, str) or not (found := numerals.readings(value)):
        return value
    if numerals.is_ambiguous(value):
        return found[mark] if mark else value
    number = next(iter(found.values()))
    is_evidence = mark is None and len(found) == 1
    return number if f"{number:.15g}" == value.replace(",", ".") and not is_evidence else value


def _write(sheet: Any, row: int, column: int, value: Value, style: Any) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        value = error_cell("#NUM!")
    match value:
        case str():
            sheet.write_string(row, column, value)
        case Fault():
            sheet.write_formula(row, column, "=NA()", None, "#N/A")
        case bool():
            sheet.write_boolean(row, column, value)
        case date():
            sheet.write_datetime(row, column, value)
        case _:
            sheet.write_number(row, column, value, style)
