"""What a planner has done to a result sheet, where a new run would lose it or mislead them.

A new run puts every cell back in its usual place. When rows or columns are inserted or deleted,
Excel moves the planner's formulas along, and the new run would leave those on the wrong cells. To
tell, each result sheet has *spans*: hidden names that spell out the cells which they stand for, as
NSD_Span_A1_K1 does for A1:K1. Excel moves the cells, and leaves the spelling.

vba/NsdSheets.bas makes the last of these checks again, since a planner can edit during a run.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nsd_workbook.basics.cells import Area, column_letters, column_number
from nsd_workbook.xlsx import headings
from nsd_workbook.xlsx.book import Book, Sheet
from nsd_workbook.xlsx.package import MAIN, Element
from nsd_workbook.xlsx.references import cells_with_formulas, formulas, references_to
from nsd_workbook.xlsx.shapes import of_the_planner

_SPAN = "NSD_Span_"
_CALCULATES = "NSD_Calculates"  # On a sheet that has formulas of ours.
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_KEEP = "or rename the sheet to keep it as it is."
_BY_NAME = "A table's columns can be named safely, as in NSD_Targets[Target units]."

# Other parts might tie in with these, or they are plainly the planner's work.
_NOT_OURS_TO_ERASE = {
    "comments": "a note or comment",
    "pivotTable": "a PivotTable",
    "slicer": "a slicer",
    "timeline": "a timeline",
    "ctrlProp": "a form control",
    "control": "an ActiveX control",
    "oleObject": "an embedded object",
}


class Table(NamedTuple):
    name: str
    area: Area
    headings: list[str]
    has_totals: bool


def marks(book: Book, sheet: Sheet, content: Element) -> dict[str, str]:
    """The hidden names by which edits to this fresh sheet will be known."""
    size = content.find(MAIN + "dimension")
    assert size is not None
    used = _area(size.attrib["ref"])
    bottom, right = min(used.bottom + 1, _LAST_ROW), min(used.right + 1, _LAST_COLUMN)
    # A row that is inserted into a table moves only the table's own columns.
    lefts = map(column_letters, sorted({1, *(table.area.left for table in _tables(book, sheet))}))
    spans = [("A", 1, column_letters(right), 1), *((left, 1, left, bottom) for left in lefts)]
    quoted = sheet.name.replace("'", "''")
    names = {
        _SPAN + "{}{}_{}{}".format(*span): f"'{quoted}'!" + "${}${}:${}${}".format(*span)
        for span in spans
    }
    return names | ({_CALCULATES: "1"} if content.find(f".//{MAIN}f") is not None else {})


def objection(book: Book, sheet: Sheet) -> str | None:
    """Why this result sheet cannot be replaced, as far as is known before the work."""
    if added := next(_additions(book, sheet), None):
        return _erased(added)
    if moved := next(_misled(book, sheet), None):
        edit, where = moved
        return (
            f"{edit}, and a new run would put the cells back, so that {where} would read the wrong "
            f"ones. Undo that, {_KEEP} {_BY_NAME}"
        )
    for table in _tables(book, sheet):
        totals = re.compile(rf"\b{re.escape(table.name)}\[[^#]*#Totals", re.I)
        for where, formula in formulas(book, sheet, "#Totals") if table.has_totals else ():
            if totals.search(formula):
                return (
                    f"A new run would take the total row off the table, and {where} reads it. "
                    f"Sum the column there instead, {_KEEP}"
                )
    return None


def late_objection(book: Book, sheet: Sheet, fresh_book: Book, fresh: Sheet) -> str | None:
    """Why the fresh sheet cannot take its place."""
    if objection := _table_objection(book, sheet, fresh_book, fresh):
        return objection
    if moved := next(headings.moved(book, sheet, fresh_book, fresh), None):
        where, heading = moved
        return (
            f"A new run would move the heading {heading}, so that {where} would read other "
            f"figures. Take that out for this run, {_KEEP}"
        )
    return None


def _table_objection(book: Book, sheet: Sheet, fresh_book: Book, fresh: Sheet) -> str | None:
    """The fresh sheet's tables may have gained columns, at the end."""
    successors = _tables(fresh_book, fresh)
    for number, table in enumerate(_tables(book, sheet)):
        if number >= len(successors):
            return _erased(f"the table {table.name}")
        usual = successors[number]
        for heading, due in zip(table.headings, [*usual.headings, None], strict=False):
            if heading != due:
                instead = f'where "{due}" belongs' if due else "which a new run would erase"
                return (
                    f'The table {table.name} has a column "{heading}" {instead}. Put its columns '
                    f"back as they were, with any of your own on another sheet, {_KEEP}"
                )
        if table.area[:2] != usual.area[:2] and (read := next(references_to(book, sheet), None)):
            return (
                f"A new run would move the table {table.name}, so that {read.where} would read the "
                f"wrong cells. Take that out for this run, {_KEEP} {_BY_NAME}"
            )
    return None


def _erased(what: str) -> str:
    return f"This sheet holds {what}, which a new run would erase. Move that elsewhere, {_KEEP}"


def _additions(book: Book, sheet: Sheet) -> Iterator[str]:
    package = book.package
    for link in package.relationships(sheet.part):
        if link.kind in _NOT_OURS_TO_ERASE:
            yield _NOT_OURS_TO_ERASE[link.kind]
    for shape in of_the_planner(book, sheet):
        yield f'a chart, picture or shape of yours ("{shape}")'
    names = [name.attrib["name"] for name in book.names(sheet)]
    if any(name.startswith(_SPAN) for name in names) and _CALCULATES not in names:
        # The figures in a table are there to be typed over, until the next run.
        areas = [table.area for table in _tables(book, sheet)]
        for cell in cells_with_formulas(package.parts[sheet.part]):
            row, column, *_ = _area(cell)
            if not any(a.top <= row <= a.bottom and a.left <= column <= a.right for a in areas):
                yield f"a formula of yours in {cell}"


def _misled(book: Book, sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Each edit that moved cells, with something of the planner's that names them by address."""
    for name in book.names(sheet):
        spelled = name.attrib["name"].removeprefix(_SPAN).replace("_", ":")
        cells = (name.text or "").rpartition("!")[2].replace("$", "")
        if name.attrib["name"].startswith(_SPAN) and cells != spelled:
            sideways = re.findall("[A-Z]+", cells) != re.findall("[A-Z]+", spelled)
            for where, rows, _ in references_to(book, sheet):
                if rows or sideways:
                    yield "Rows or columns were inserted or deleted", where
    for part in (sheet.part, *book.package.related(sheet.part, "table")):
        for found in re.findall(rb'sortState [^>]*?ref="([\w:]+)"', book.package.parts[part]):
            area = _area(found.decode())
            for where, rows, _ in references_to(book, sheet):
                sorted_rows = rows and range(max(rows[0], area.top), min(rows[-1], area.bottom) + 1)
                if sorted_rows and len(sorted_rows) <= area.bottom - area.top:
                    yield "Rows were sorted", where


def _tables(book: Book, sheet: Sheet) -> list[Table]:
    """Oldest first, so that ours come before any that the planner added."""
    parts = map(book.package.read, book.package.related(sheet.part, "table"))
    return [
        Table(
            table.attrib["displayName"],
            _area(table.attrib["ref"]),
            [column.attrib["name"] for column in table.iter(MAIN + "tableColumn")],
            table.get("totalsRowCount", "0") != "0",
        )
        for table in sorted(parts, key=lambda table: int(table.attrib["id"]))
    ]


def _area(address: str) -> Area:
    corners = [(int(row), column_number(at)) for at, row in re.findall(r"([A-Z]+)(\d+)", address)]
    return Area(*corners[0], *corners[-1]) if corners else Area(1, 1, _LAST_ROW, _LAST_COLUMN)
