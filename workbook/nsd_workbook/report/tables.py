"""Tables on a result sheet, each described by its columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from xlsxwriter.utility import xl_range

from nsd_workbook.basics.cells import Value
from nsd_workbook.report import look
from nsd_workbook.report.document import Page, check_row
from nsd_workbook.report.look import Style

T = TypeVar("T")


class Link(NamedTuple):
    text: str
    place: str


@dataclass(frozen=True)
class Column(Generic[T]):
    """`flag` gives a further style to the cells that should stand out."""

    heading: str
    value: Callable[[T], Value | Link]
    style: Style = field(default_factory=dict)
    summed: bool = False
    flag: Callable[[T], Style] = lambda _item: {}


def write_table(
    page: Page, row: int, columns: Sequence[Column[T]], items: Sequence[T], total: str = ""
) -> int:
    """Returns the next free row. With a `total`, several items get a last row of that name."""
    values = [[column.value(item) for column in columns] for item in items]
    sides = [look.LEFT if column.style.get("align") == "left" else look.RIGHT for column in columns]
    for number, (column, side) in enumerate(zip(columns, sides, strict=True)):
        indent = {"indent": column.style.get("indent", 0)}
        page.put(row, number, column.heading, look.HEADING, side, indent)
    page.make_room(row, 0, [column.heading for column in columns])
    for item, cells in zip(items, values, strict=True):
        row += 1
        for number, (column, side, value) in enumerate(zip(columns, sides, cells, strict=True)):
            if isinstance(value, Link):
                page.link(row, number, value.text, value.place, look.BODY, side)
            else:
                page.put(row, number, value, look.BODY, side, column.style, column.flag(item))
    if total and len(items) > 1:
        row += 1
        page.put(row, 0, total, look.TOTAL)
        for number, column in enumerate(columns[1:], start=1):
            figures = (cells[number] for cells in values)
            summed = (
                sum(f for f in figures if isinstance(f, int | float)) if column.summed else None
            )
            page.put(row, number, summed, column.style, look.TOTAL)
    return row + 1


def write_long_table(
    page: Page,
    name: str,
    row: int,
    column: int,
    columns: Mapping[str, tuple[list[Value], Style]],
    exact: bool = False,
) -> None:
    """An Excel table, to be filtered and referred to, from each heading's values and style."""
    length = len(next(iter(columns.values()))[0])
    headers = [{"header": heading} for heading in columns]
    options = {"name": name, "style": None, "columns": headers}
    last = column + len(columns) - 1
    check_row(page.name, row + length)
    # XlsxWriter would keep a note on every cell of the table, so it is told of only one row.
    page.sheet.add_table(row, column, row + 1, last, options)
    area = xl_range(row, column, row + length, last)
    page.sheet.tables[-1] |= {"range": area, "autofilter": area}
    for number, (heading, (values, style)) in enumerate(columns.items(), start=column):
        side = look.LEFT if style.get("align") == "left" else look.RIGHT
        # Set at the top of a high row, headings stay clear of the filter buttons.
        top = {"valign": "top", "indent": style.get("indent", 0)}
        page.put(row, number, heading, look.HEADING, side, top)
        page.put_column(row + 1, number, values, look.BODY, style, exact=exact)
    page.sheet.set_row(row, 44)


def write_remarks(
    page: Page, row: int, last: int, title: str, remarks: Iterable[tuple[str, str, Style]]
) -> int:
    """A section of sentences, each beside what it is about. Returns the next free row."""
    page.put(row, 0, title, look.SECTION)
    first = row
    for about, text, style in remarks:
        row += 1
        page.put(row, 0, about, look.BODY, style)
        page.paragraph(row, 1, last, text, look.BODY, style, {"bold": False})
    if row == first:
        row += 1
        page.put(row, 0, "None.")
    return row + 1


def write_service_by_dc(
    page: Page, row: int, last: int, service: Mapping[str, Mapping[str, tuple[float, Style]]]
) -> int:
    """From each product's service and flag by DC. Returns the next free row."""
    page.section(row, "Service by distribution center", len(service))
    names = list(dict.fromkeys(dc for by_dc in service.values() for dc in by_dc))
    # More DCs than columns go on in a further table below.
    for start in range(0, len(names), last):
        band = names[start : start + last]
        row += 1
        page.headings(row, 0, ["Product", *band])
        page.make_room(row, 1, band)
        for product, by_dc in service.items():
            if not by_dc.keys().isdisjoint(band):
                row += 1
                page.put(row, 0, product, look.BODY)
                cells: list[tuple[Value, Style]] = [by_dc.get(name, (None, {})) for name in band]
                page.put_row(row, 1, cells, look.BODY, look.PERCENT)
        row += 1
    return row
