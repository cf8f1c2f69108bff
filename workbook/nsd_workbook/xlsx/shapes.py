"""Tells a planner's charts, pictures and shapes on a result sheet from our own charts."""

from collections.abc import Iterator

from nsd_workbook.xlsx.book import Book, Sheet
from nsd_workbook.xlsx.headings import NAVY
from nsd_workbook.xlsx.package import RELATIONSHIP_ID, Element


def of_the_planner(book: Book, sheet: Sheet) -> Iterator[str]:
    """Their names. Ours are named for us, until a program such as openpyxl numbers them anew."""
    package = book.package
    for drawing in package.related(sheet.part, "drawing"):
        parts = {link.id: link.part for link in package.relationships(drawing)}
        for shape in package.read(drawing).iter("{*}cNvPr"):
            if (name := shape.get("name", "")).startswith("NSD "):
                continue
            frame = shape.find("../../{*}graphic/{*}graphicData/{*}chart")
            part = None if frame is None else parts.get(frame.get(RELATIONSHIP_ID, ""))
            if not (part and _has_our_title(package.read(part), sheet)):
                yield name


def _has_our_title(chart: Element, sheet: Sheet) -> bool:
    """One that is read from a cell of its own sheet, and is in our colour."""
    source = chart.findtext("{*}chart/{*}title/{*}tx/{*}strRef/{*}f", "")
    colours = chart.iterfind("{*}chart/{*}title/{*}txPr//{*}srgbClr")
    return source.startswith(f"'{sheet.name}'!") and any(
        colour.get("val") == NAVY for colour in colours
    )
