"""Reads the values of an .xlsx file's cells.

No library does the job. python-calamine 0.11 gives error cells as blanks. It and openpyxl do the
same to a formula that was never calculated, which would be a silent misread, and openpyxl takes a
minute over a sheet that is formatted to its last row.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice

from nsd_workbook.basics.cells import (
    MAC_EPOCH,
    UNCALCULATED,
    Area,
    SheetRows,
    Value,
    column_number,
    error_cell,
)
from nsd_workbook.xlsx.book import Book, Sheet
from nsd_workbook.xlsx.collector import Collector, NumberReader
from nsd_workbook.xlsx.package import MAIN, Element, stream

HEADINGS_ROW = 4

_ROW, _MERGE, _VALUE, _FORMULA, _INLINE = (MAIN + t for t in ("row", "mergeCell", "v", "f", "is"))
_NUMBERED_ROW = re.compile(rb"<(?:\w+:)?row r=")
_CONTENT = (b"v>", b"is>", b"f>", b"<f ", b":f ")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_UNFIT_FOR_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_CHUNK = 1 << 18


def read_values(book: Book, collector: Collector) -> None:
    if book.has_1904_dates:
        collector.epoch = MAC_EPOCH
    collector.layout_versions += book.layout_versions()
    package = book.package
    worksheets = set(package.related(book.part, "worksheet"))
    wanted = [
        (rows, package.parts[sheet.part])
        for sheet in book.sheets()
        if sheet.part in worksheets and (rows := collector.sheet(sheet.name)) is not None
    ]
    chunks = [(rows, list(_filled_chunks(content))) for rows, content in wanted]
    for _, filled in chunks:
        collector.make_room(sum(c.count(b"v>") + c.count(b"is>") for c in filled) // 2)

    reader = _Reader(book, collector)
    for rows, filled in chunks:
        reader.read_sheet(filled, rows)
    # Programs that cannot calculate store 0 for every formula, and ask Excel to do it on opening.
    if book.awaits_calculation and not reader.has_results:
        for values, column in reader.zeros:
            values[column] = UNCALCULATED


def cell_reader(book: Book) -> Callable[[Element], Value]:
    """For a few cells of any sheet. It is slow to make."""
    reader = _Reader(book, Collector([]))
    return lambda cell: next(iter(reader.row([cell]).values()), None)


def headings_row(book: Book, sheets: Sequence[Sheet]) -> list[Value]:
    """What stands over each result sheet's first table. The rest of them is not read."""
    found: list[Value] = []
    if sheets:
        reader = _Reader(book, Collector([]))
        for sheet in sheets:
            for row in islice(stream([book.package.parts[sheet.part]], _ROW), HEADINGS_ROW):
                found += reader.row(row).values() if row.get("r") == str(HEADINGS_ROW) else ()
    return found


def _filled_chunks(content: bytes) -> Iterator[bytes]:
    """A sheet's XML without the long runs of rows that hold nothing but formatting."""
    start = 0
    while match := _NUMBERED_ROW.search(content, start + _CHUNK):
        chunk = content[start : match.start()]
        if not start or (b"c>" in chunk and any(mark in chunk for mark in _CONTENT)):
            yield chunk
        start = match.start()
    yield content[start:]


class _Reader:
    def __init__(self, book: Book, collector: Collector) -> None:
        self.has_results = False
        self.zeros: list[tuple[dict[int, Value], int]] = []
        package = book.package
        self._strings = [
            _text(item)
            for part in package.related(book.part, "sharedStrings")
            if part in package.parts  # Some programs link to a part that they leave out.
            for item in stream([package.parts[part]], MAIN + "si")
        ]
        self._numbers: dict[str | None, NumberReader] = {}
        for part in package.related(book.part, "styles"):
            styles = package.read(part)
            codes = {
                entry.get("numFmtId"): entry.get("formatCode")
                for entry in styles.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")
            }
            for index, style in enumerate(styles.iterfind(f"{MAIN}cellXfs/{MAIN}xf")):
                number = style.get("numFmtId", "0")
                self._numbers[str(index)] = collector.number_reader(int(number), codes.get(number))

    def read_sheet(self, chunks: list[bytes], rows: SheetRows) -> None:
        number = 0
        for element in stream(chunks, _ROW, _MERGE):
            if element.tag == _MERGE:
                first, _, last = element.attrib["ref"].partition(":")
                rows.merged.append(Area(*_place(first), *_place(last or first)))
                continue
            number = int(element.get("r") or number + 1)
            if values := self.row(element):
                rows[number] = rows[number] | values if number in rows else values
        if (in_order := sorted(rows)) != list(rows):
            for number in in_order:
                rows[number] = rows.pop(number)

    def row(self, row: Iterable[Element]) -> dict[int, Value]:
        values: dict[int, Value] = {}
        column = 0
        for cell in row:
            reference = cell.get("r")
            column = column_number(reference.rstrip("0123456789")) if reference else column + 1
            text, is_formula = None, False
            for part in cell:
                if (tag := part.tag) == _VALUE:
                    text = part.text or ""
                elif tag == _FORMULA:
                    is_formula = True
                elif tag == _INLINE:
                    text = _text(part)
            if text:
                values[column] = self._value(cell, text)
                if is_formula and text == "0":
                    self.zeros.append((values, column))
                elif is_formula:
                    self.has_results = True
            elif is_formula and (text is None or cell.get("t") != "str"):
                values[column] = UNCALCULATED
        return values

    def _value(self, cell: Element, text: str) -> Value:
        match cell.get("t"):
            case None | "n":
                return self._numbers.get(cell.get("s"), float)(float(text))
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in ("1", "true")
            case "e":
                return error_cell(text)
            case "d":
                return datetime.fromisoformat(text).date() if "-" in text else text
            case "str":
                return _unescaped(text)
            case _:
                return text


def _text(item: Element) -> str:
    """A string's runs joined, without the phonetic guide that Japanese text carries."""
    if len(item) == 1 and item[0].tag == MAIN + "t":
        return _unescaped(item[0].text or "")
    runs = (*item.iterfind(MAIN + "t"), *item.iterfind(f"{MAIN}r/{MAIN}t"))
    return _unescaped("".join(run.text or "" for run in runs))


def escaped(text: str) -> str:
    """As a cell stores it."""
    return _UNFIT_FOR_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    # Half of a surrogate pair could never be written again.
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), column_number(letters)
