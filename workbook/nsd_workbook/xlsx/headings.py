"""Finds the headings that a new run would move from over the cells that a formula reads."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from nsd_workbook.basics.cells import column_letters, column_number
from nsd_workbook.xlsx.book import Book, Sheet
from nsd_workbook.xlsx.package import MAIN, stream
from nsd_workbook.xlsx.references import references_to
from nsd_workbook.xlsx.values import cell_reader

NAVY = "1F3A5F"
"""The colour by which our headings and titles are known, in every release."""


class Heading(NamedTuple):
    row: int
    column: int
    text: str

    def __str__(self) -> str:
        return f'"{self.text}" in {column_letters(self.column)}{self.row}'


def moved(
    book: Book, sheet: Sheet, fresh_book: Book, fresh: Sheet
) -> Iterator[tuple[str, Heading]]:
    """Each thing of the planner's that would come to read other figures, and their heading now."""
    if not (references := list(references_to(book, sheet))):
        return
    now, then = _by_column(book, sheet), _by_column(fresh_book, fresh)
    for where, rows, columns in references:
        for column in (column for column in now if not columns or column in columns):
            old, due = _over(now[column], rows), then.get(column, [])
            # A column that is only left empty misleads no one.
            if old and old != _over(due, rows) and any(other.row >= old.row for other in due):
                yield where, old


def _over(headings: list[Heading], rows: range | None) -> Heading | None:
    """The nearest above the rows, or else the first among them."""
    above = [heading for heading in headings if rows and heading.row <= rows[0]]
    among = (heading for heading in headings if not rows or heading.row in rows)
    return above[-1] if above else next(among, None)


def _by_column(book: Book, sheet: Sheet) -> dict[int, list[Heading]]:
    """Dates and numbers are left out: weeks are meant to roll on."""
    styles, value_of = _heading_styles(book), cell_reader(book)
    found = defaultdict(list)
    for row in stream([book.package.parts[sheet.part]], MAIN + "row"):
        for cell in (cell for cell in row if cell.get("s") in styles):
            at, text = re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "")), value_of(cell)
            if at and isinstance(text, str):
                column = column_number(at[1])
                # The same figures, of the constant targets that stand in for today's.
                found[column].append(
                    Heading(int(at[2]), column, text.replace("Baseline", "Today's"))
                )
    return found


def _heading_styles(book: Book) -> set[str]:
    found = set()
    for styles in map(book.package.read, book.package.related(book.part, "styles")):
        fills = {
            str(number)
            for number, fill in enumerate(styles.iterfind(f"{MAIN}fills/{MAIN}fill"))
            if any(colour.get("rgb", "").endswith(NAVY) for colour in fill.iter(MAIN + "fgColor"))
        }
        formats = enumerate(styles.iterfind(f"{MAIN}cellXfs/{MAIN}xf"))
        found |= {str(number) for number, style in formats if style.get("fillId") in fills}
    return found
