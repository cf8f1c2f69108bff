"""A workbook in the making, and a typed way to write on its sheets."""

import math
import textwrap
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from nsd_workbook.basics.cells import MAC_EPOCH, WINDOWS_EPOCH, Value
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.report import look
from nsd_workbook.report.look import Style
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.columns import LongColumn, is_plain, long_column
from nsd_workbook.xlsx.graft import Guest
from nsd_workbook.xlsx.values import escaped

_LONG_TABLE = 15  # lines
_A4 = 9
_FIGURES = {float, int, type(None)}
_RESULTS_PREFIX = "NSD "
EXCEL_ROWS = 1_048_576


def check_row(sheet: str, row: int) -> None:
    if row >= EXCEL_ROWS:  # XlsxWriter would drop the cell without a word.
        text = "The results need more rows than Excel has. Split the products over workbooks."
        raise InputError(Problem(sheet, text))


class Plotted(NamedTuple):
    """Part of a column, for a chart to read."""

    cells: list[str | int]
    values: Sequence[str | float | None]

    def part(self, start: int, stop: int) -> "Plotted":
        sheet, first, column, *_ = self.cells
        cells = [sheet, int(first) + start, column, int(first) + stop - 1, column]
        return Plotted(cells, self.values[start:stop])


class Document:
    """`old_headings` are those of the answer that it is to replace."""

    def __init__(self, date_1904: bool = False, old_headings: Sequence[Value] = ()) -> None:
        self.old_headings = old_headings
        self._epoch = MAC_EPOCH if date_1904 else WINDOWS_EPOCH
        self.pages: dict[str, Page] = {}
        self._buffer = BytesIO()
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}
        self.workbook = xlsxwriter.Workbook(
            self._buffer, {"in_memory": True, "date_1904": date_1904}
        )

    def format(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            base = {
                "font_name": look.FONT,
                "font_size": 10,
                "font_color": look.INK,
                "valign": "vcenter",
            }
            self._formats[key] = self.workbook.add_format({**base, **style})
        return self._formats[key]

    def serial(self, day: date) -> int:
        return (day - self._epoch).days

    def to_guest(self) -> Guest:
        """For grafting into another workbook, which is when long columns are filled in."""
        self.workbook.close()
        columns = {name: page.long_columns for name, page in self.pages.items()}
        return Guest(Book(self._buffer.getvalue()), columns)

    def to_bytes(self) -> bytes:
        assert not any(page.long_columns for page in self.pages.values()), "only a graft has these"
        self.workbook.close()
        return self._buffer.getvalue()


class Page:
    """One sheet. Rows and columns count from 0, and `sheet` is XlsxWriter's own object."""

    def __init__(
        self, document: Document, name: str, widths: Sequence[float], landscape: bool = True
    ) -> None:
        self.document, self.name, self._widths = document, name, widths
        self.long_columns: list[LongColumn] = []
        self._breaks: list[int] = []
        document.pages[name] = self
        self.sheet = document.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        if name.startswith(_RESULTS_PREFIX):
            self.sheet.set_tab_color(look.BLUE)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(_A4)
        self.sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.6)
        self.sheet.set_footer("&L&8&A&R&8Page &P of &N")
        self.sheet.fit_to_pages(1, 0)
        if landscape:
            self.sheet.set_landscape()

    @property
    def last(self) -> int:
        """The last column that was given a width."""
        return len(self._widths) - 1

    def put(self, row: int, column: int, value: Value, *styles: Style) -> None:
        """Write a value. Text stays text whatever it looks like, and NaN leaves a blank."""
        check_row(self.name, row)
        style = _combined(styles)
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
            style["quote_prefix"] = True  # It then stays text when the cell is edited, too.
        shown = self.document.format(style)
        if isinstance(value, str):
            self.sheet.write_string(row, column, value, shown)
        elif isinstance(value, date):
            self.sheet.write_datetime(row, column, value, shown)
        elif isinstance(value, int | float) and math.isfinite(value):
            self.sheet.write_number(row, column, value, shown)
        else:
            self.sheet.write_blank(row, column, None, shown)

    def put_column(
        self, row: int, column: int, values: Sequence[Value], *styles: Style, exact: bool = False
    ) -> Plotted:
        """Like `put` on each, but fit for millions. Figures keep ten digits unless `exact`."""
        style = _combined(styles)
        if isinstance(values[0], date):
            style |= look.DATE
        plain, special = self._plain(values)
        for at in special:
            dated = look.DATE if isinstance(values[at], date) else {}
            self.put(row + at, column, values[at], style, dated)
        last = row + len(values) - 1
        lines: Sequence[int] = range(row, last + 1)
        if lines := [line for line in lines if line - row not in special] if special else lines:
            # These give the column its style, and the sheet its size.
            self.put(lines[0], column, None, style)
            self.put(lines[-1], column, None, style)
            rest = plain[lines[0] - row :]
            self.long_columns.append(long_column(lines[0], column, rest, "bottom" in style, exact))
        return Plotted(self.cells(row, last, column), plain)

    def _plain(self, values: Sequence[Value]) -> tuple[list[Any], set[int]]:
        """The values for a long column, and the positions of those that need their own cell."""
        if set(map(type, values)) <= _FIGURES:
            return list(values), set()
        others: dict[Value, str | float | None] = {}
        for value in {value for value in values if type(value) not in _FIGURES}:
            if isinstance(value, date):
                others[value] = self.document.serial(value) if isinstance(values[0], date) else None
            elif not isinstance(value, float | int | None):
                others[value] = str(value) if isinstance(value, str) and is_plain(value) else None
        odd = {value for value, plain in others.items() if plain is None}
        special = {at for at, value in enumerate(values) if value in odd} if odd else set()
        return list(map(others.get, values, values)), special

    def formula(self, row: int, column: int, formula: str, result: Value, *styles: Style) -> None:
        """Never made from a planner's text. `result` shows until the formula is calculated."""
        if isinstance(result, date):
            styles, result = (*styles, look.DATE), self.document.serial(result)
        elif isinstance(result, str):
            result = escaped(result)  # XlsxWriter does so for all other text.
        shown = self.document.format(_combined(styles))
        self.sheet.write_formula(row, column, formula, shown, result)

    def section(self, row: int, title: str, lines: int) -> None:
        """Only one row of a sheet can repeat on paper, so a long table starts a page of its own."""
        self.put(row, 0, title, look.SECTION)
        if lines >= _LONG_TABLE:
            self._breaks.append(row)
            self.sheet.set_h_pagebreaks(list(self._breaks))

    def hide_column(self, column: int) -> None:
        self.sheet.set_column(column, column, self._widths[column], None, {"hidden": True})

    def put_row(
        self, row: int, column: int, cells: Sequence[tuple[Value, Style]], *styles: Style
    ) -> None:
        for offset, (value, own_style) in enumerate(cells):
            self.put(row, column + offset, value, *styles, own_style)

    def title(self, text: str) -> None:
        self.put(0, 0, text, look.SECTION, {"font_size": 16})
        self.sheet.set_row(0, 28)

    def headings(self, row: int, column: int, texts: Sequence[str], left: int = 1) -> None:
        """A header row. The first `left` stand over text, and the others over numbers."""
        for offset, text in enumerate(texts):
            self.put(
                row, column + offset, text, look.HEADING, look.LEFT if offset < left else look.RIGHT
            )

    def make_room(self, row: int, column: int, texts: Sequence[str]) -> None:
        """Make a row high enough for bold texts that wrap, in the cells from this column on."""
        widths = self._widths[column:]
        lines = max(_lines(text, width / 1.1) for text, width in zip(texts, widths, strict=False))
        self.sheet.set_row(row, 13 * lines + 6)

    def paragraph(self, row: int, first: int, last: int, text: str, *styles: Style) -> None:
        """Wrapped text across merged cells. Excel does not fit such a row's height by itself."""
        style = _combined([{"text_wrap": True}, *styles])
        self.sheet.merge_range(row, first, row, last, "", self.document.format(style))
        self.put(row, first, text, style)
        size = style.get("font_size", 10)
        characters = sum(self._widths[first : last + 1]) * 10.5 / size
        self.sheet.set_row(row, min(400, 1.3 * size * _lines(text, characters) + 5))

    def link(self, row: int, column: int, text: str, place: str, *styles: Style) -> None:
        shown = self.document.format(
            _combined([*styles, {"font_color": look.BLUE, "underline": 1}])
        )
        self.sheet.write_url(row, column, f"internal:{place}", shown, text)

    def place(self, row: int, column: int = 0) -> str:
        """A cell of this sheet, as a link's target."""
        return f"{quote_sheetname(self.name)}!{xl_rowcol_to_cell(row, column)}"

    def cells(self, first_row: int, last_row: int, column: int) -> list[str | int]:
        """Part of a column, as a chart's data."""
        return [self.name, first_row, column, last_row, column]

    def pixels(self, column: int) -> int:
        return round(7 * self._widths[column]) + 5


def _lines(text: str, characters: float) -> int:
    width = max(1, int(characters))
    return sum(
        len(textwrap.wrap(line, width)) if len(line) > width else 1 for line in text.split("\n")
    )


def _combined(styles: Sequence[Style]) -> dict[str, Any]:
    return {name: value for style in styles for name, value in style.items()}
