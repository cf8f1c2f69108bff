"""Targets as a CSV file for a planning system (section 6.2)."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from nsd_workbook.basics.cells import Cell, Rows
from nsd_workbook.basics.problems import InputError
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold, listing, suggestion, tidy
from nsd_workbook.results.target_rows import Target
from nsd_workbook.tables import value_types
from nsd_workbook.tables.fields import NOTES, Field
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.sheets import Sheets

_SETTING, _VALUE = Field("Setting", value_types.NAME), Field("Value", value_types.NAME)
LAYOUT = Layout(
    "Export Format",
    [_SETTING, _VALUE],
    [NOTES],
    purpose="The column names and date format that your planning system wants in its CSV file.",
    wordy=True,
)

COLUMNS = ("Item", "Location", "Week start", "Units", "Weeks of supply")
TRIGGER, FORECAST, MODES, DATE_FORMAT = "Air trigger", "Forecast", "Modes", "Date format"
DEFAULT_DATE_FORMAT = "yyyy-mm-dd"

_SETTINGS = (*COLUMNS, TRIGGER, FORECAST, MODES, DATE_FORMAT)
_DATE_PARTS = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "dd": "%d"}
_DATE_PARTS |= {"m": "{month}", "d": "{day}"}
_DATE_TOKEN = re.compile(r"y+|m+|d+|[^ ./-]")


@dataclass(frozen=True)
class Format:
    """`headings` has the columns that were named. `dates` is a pattern for `strftime`."""

    headings: Mapping[str, str]
    dates: str


def read_format(sheets: Mapping[str, Rows], given: Mapping[str, Cell]) -> Format:
    """From the Export Format sheet, and from settings that stand in for its rows."""
    findings = Findings()
    tables = Sheets(sheets, findings).read(LAYOUT)
    rows = [(row.cell(_SETTING), row.cell(_VALUE)) for table in tables for row in table]
    rows += [(Cell(cell.where, name), cell) for name, cell in given.items()]
    known = {fold(name): name for name in _SETTINGS}
    headings, dates = {}, _date_pattern(DEFAULT_DATE_FORMAT)
    for setting, value in rows:
        if value.value is None:
            continue
        typed = findings.required(setting, "The setting's name", value_types.NAME) or ""
        if (name := known.get(fold(typed.replace("_", " ")))) == DATE_FORMAT:
            dates = findings.required(value, "The date format", _DATE_FORMAT)
        elif name:
            headings[name] = findings.required(value, "The column's name", value_types.NAME) or ""
        elif typed:
            hint = suggestion(typed, _SETTINGS) or f" Choose {listing(_SETTINGS, 'or')}."
            findings.error(setting.where, f'The export has no "{typed}".{hint}')
    if findings.errors:
        raise InputError(*findings.errors)
    assert dates is not None
    return Format(headings, dates)


def to_csv(targets: Mapping[str, Sequence[Target]], calendar: Calendar, form: Format) -> bytes:
    """From each product's targets. Without dates, a week is given by its number."""
    two_level = any(row.air_trigger is not None for rows in targets.values() for row in rows)
    columns = [*COLUMNS, *([TRIGGER] if two_level or TRIGGER in form.headings else [])]
    columns += [FORECAST] if FORECAST in form.headings else []
    chosen = any(row.modes for rows in targets.values() for row in rows)
    modes = [MODES] if chosen or MODES in form.headings else []

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_as_text(form.headings.get(column, column)) for column in columns + modes)
    for product, rows in targets.items():
        for row in rows:
            week = _date(row.start, form.dates) if row.start else calendar.number(row.week)
            figures = {
                TRIGGER: row.units if row.air_trigger is None else row.air_trigger,
                FORECAST: row.forecast,
            }
            numbers = [row.units, row.weeks_of_supply, *map(figures.get, columns[len(COLUMNS) :])]
            writer.writerow(
                [
                    _as_text(product),
                    _as_text(row.location),
                    week,
                    *map(_number, numbers),
                    *(row.modes for _ in modes),
                ]
            )
    # Excel needs the mark to see UTF-8, and some systems choke on it. So it is there if need be.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _as_text(name: str) -> str:
    """A spreadsheet takes a field that starts so for a formula, even in quotes.

    Where lists are parted by semicolons, it starts a new field after each of those too.
    """
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])", r"\1'", tidy(name))  # noqa: RUF001


def _number(figure: float | None) -> str:
    if figure is None or math.isnan(figure):
        return ""
    return f"{round(figure, 4) + 0.0:.4f}".rstrip("0").rstrip(".")


def _date(day: date, pattern: str) -> str:
    return day.strftime(pattern).format(day=day.day, month=day.month)


def _date_pattern(typed: object) -> str | None:
    """From Excel's letters for a date, or those of `strftime`."""
    if not isinstance(typed, str):
        return None
    if "%" in typed:
        return typed if re.fullmatch(r"%[YymdbBGVj](%[YymdbBGVju]|[ ./W-])*", typed) else None
    tokens = _DATE_TOKEN.findall(typed := typed.lower())
    whole = sorted(token[0] for token in tokens) == ["d", "m", "y"] and typed[0].isalpha()
    if not (whole and all(token in _DATE_PARTS for token in tokens)):
        return None
    return _DATE_TOKEN.sub(lambda token: _DATE_PARTS[token[0]], typed)


_DATE_FORMAT = value_types.ValueType(
    _date_pattern, "Enter one such as yyyy-mm-dd, dd/mm/yyyy or d mmm yy."
)
