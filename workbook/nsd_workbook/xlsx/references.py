"""Finds the planner's formulas, names and charts that read a sheet."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nsd_workbook.basics.cells import column_number
from nsd_workbook.xlsx.book import Book, Sheet, is_ours
from nsd_workbook.xlsx.package import Element, stream

# Cells and chart series, conditional formats, and validations.
_FORMULA_TAGS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2")
_CORNER = r"\$?([A-Z]{1,3})?\$?(\d+)?"


class Reference(NamedTuple):
    """Cells that are named by their address. `rows` is None for whole columns, and so on."""

    where: str
    rows: range | None
    columns: range | None


def references_to(book: Book, sheet: Sheet) -> Iterator[Reference]:
    quoted = re.escape(sheet.name.replace("'", "''"))
    # A result sheet's name has a space, so it is always quoted. A colon ends a run of sheets.
    pattern = re.compile(rf"[':]{quoted}'!(?=[$\w]){_CORNER}(?::{_CORNER})?", re.I)
    for where, formula in formulas(book, sheet, sheet.name):
        for left, top, right, bottom in pattern.findall(formula.upper()):
            rows = range(int(top), int(bottom or top) + 1) if top else None
            ends = (column_number(left), column_number(right or left) + 1) if left else None
            yield Reference(where, rows, ends and range(*ends))


def formulas(book: Book, apart_from: Sheet, word: str) -> Iterator[tuple[str, str]]:
    """Where each is, and its text. A part without the word is not opened, to save time."""
    package = book.package
    for name in book.names():
        if not (name.get("localSheetId") == str(apart_from.position) and is_ours(name)):
            yield f"the name {name.get('name')}", name.text or ""
    mention = word.encode().lower()
    for sheet in book.sheets():
        if sheet == apart_from or sheet.part not in package.parts:
            continue
        drawings = package.related(sheet.part, "drawing")
        links = (link for drawing in drawings for link in package.relationships(drawing))
        charts = [link.part for link in links if link.kind in ("chart", "chartEx")]
        for part in (sheet.part, *charts):
            if part in book.parts_with_formulas and mention in package.parts[part].lower():
                for formula in _formulas_in(package.parts[part]):
                    yield _place(sheet, formula, part in charts), formula.text or ""
    for cache in package.related(book.part, "pivotCacheDefinition"):
        for source in package.read(cache).iter("{*}worksheetSource"):
            yield "a PivotTable", f"'{source.get('sheet')}'!{source.get('ref')}"


def cells_with_formulas(content: bytes) -> Iterator[str]:
    """The addresses of those in a sheet's XML."""
    if b"f>" in content and re.search(rb"<(?:\w+:)?f[ >]", content):
        yield from filter(None, map(_cell_of, _formulas_in(content)))


def _formulas_in(content: bytes) -> Iterator[Element]:
    # Rows are asked for only so that they are dropped once they have been read.
    found = stream([content], "{*}row", *_FORMULA_TAGS)
    return (element for element in found if not str(element.tag).endswith("}row"))


def _cell_of(formula: Element) -> str | None:
    return next((cell.get("r") for cell in formula.iterancestors("{*}c")), None)


def _place(sheet: Sheet, formula: Element, in_chart: bool) -> str:
    if cell := _cell_of(formula):
        return f"the formula in {sheet.name}!{cell}"
    return f"a {'chart' if in_chart else 'rule'} on {sheet.name}"
