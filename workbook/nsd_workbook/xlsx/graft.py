"""Moves freshly rendered sheets into a planner's workbook, and leaves all else as it is.

Spreadsheet libraries drop what they do not understand when they save: slicers, controls, cached
values and more. So result sheets are rendered into a workbook of their own, the *guest*, and their
parts are copied into the planner's zip, the *host*. Of the host's parts only these change: the
workbook part, its relationships, the styles, the content types and perhaps the calculation chain.

The guest may use cell formats, tables, charts and links within the workbook. Conditional formats
and formats on table columns are not carried over.
"""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from io import BytesIO
from typing import NamedTuple

from lxml import etree

from nsd_workbook.basics.problems import Problem
from nsd_workbook.xlsx import edits
from nsd_workbook.xlsx.book import LAYOUT_VERSION, RESULT_MARK, Book, Sheet
from nsd_workbook.xlsx.chart_options import spell_out
from nsd_workbook.xlsx.columns import LongColumn, with_columns
from nsd_workbook.xlsx.package import MAIN, Element, first_free
from nsd_workbook.xlsx.styles import StyleMerger


class Guest(NamedTuple):
    book: Book
    long_columns: Mapping[str, list[LongColumn]]  # by sheet, still to be filled in


def obstacles(host: Book, names: Iterable[str]) -> list[Problem]:
    """Why sheets of these names cannot go into the host without loss."""
    problems = []
    for name in names:
        if (sheet := host.sheet(name)) is None:
            if host.is_protected:
                text = "Workbook protection bars adding this sheet. Lift it under Review, and save."
                problems.append(Problem(name, text))
        elif not host.is_result_sheet(sheet):
            text = "The results go on a sheet of this name, but this one is yours. Rename it."
            problems.append(Problem(sheet.name, text))
        elif objection := edits.objection(host, sheet):
            problems.append(Problem(sheet.name, objection))
    return problems


def late_obstacles(host: Book, guest: Book) -> list[Problem]:
    """The obstacles that show only once the new sheets are made."""
    return [
        Problem(sheet.name, objection)
        for fresh in guest.sheets()
        if (sheet := host.sheet(fresh.name))
        and (objection := edits.late_objection(host, sheet, guest, fresh))
    ]


def graft(host: Book, sheets: Guest) -> None:
    """Add the guest's sheets to the host. One of the same name is replaced in its place."""
    guest = sheets.book
    if not (styles_parts := host.package.related(host.part, "styles")):
        styles_parts = host.package.copy_parts(guest.package, [_only(guest, "styles")])
        host.package.relate(host.part, "styles", styles_parts[0])
    styles = host.package.read(styles_parts[0])
    merger = StyleMerger(styles, guest.package.read(_only(guest, "styles")))
    strings = list(guest.package.read(_only(guest, "sharedStrings")))

    for sheet in guest.sheets():
        content = guest.package.read(sheet.part)
        _translate_cells(content, strings, merger)
        part, parts = _place(host, guest, sheet, content), host.package.parts
        parts[part] = with_columns(parts[part], sheets.long_columns[sheet.name])
        sheets.long_columns[sheet.name].clear()  # They take as much memory as the sheet does.

    host.package.write(styles_parts[0], styles)
    host.recalculate_on_load()  # The planner's formulas may read the result sheets.


def _only(book: Book, kind: str) -> str:
    (part,) = book.package.related(book.part, kind)
    return part


def _translate_cells(content: Element, strings: list[Element], merger: StyleMerger) -> None:
    """Renumber the styles, and put text inline so that the host's shared strings can stay."""
    for column in content.iter(MAIN + "col"):
        if style := column.get("style"):
            column.set("style", merger.cell_style(style))
    for element in content.iter(MAIN + "row", MAIN + "c"):
        if style := element.get("s"):
            element.set("s", merger.cell_style(style))
    for cell in content.findall(f"{MAIN}sheetData/{MAIN}row/{MAIN}c[@t='s']"):
        text = deepcopy(strings[int(cell[0].text or "")])
        text.tag = MAIN + "is"
        cell[:] = [text]
        cell.set("t", "inlineStr")


def _place(host: Book, guest: Book, sheet: Sheet, content: Element) -> str:
    """Returns the sheet's part in the host."""
    package = host.package
    # A second selected tab would group the sheets, and the planner's next edit would go to both.
    view = content.find(f"{MAIN}sheetViews/{MAIN}sheetView")
    assert view is not None
    view.attrib.pop("tabSelected", None)

    old_tables: list[Element] = []
    if place := host.sheet(sheet.name):
        _inherit(package.parts[place.part], content)
        old_tables = [package.read(part) for part in package.related(place.part, "table")]
        package.clear_relationships(place.part)
        _forget_calculation_order(host, place)
    else:
        place = host.append_sheet(sheet.name, *package.copy_parts(guest.package, [sheet.part]))
    package.write(place.part, content)
    _copy_linked_parts(host, guest, sheet.part, place.part)

    for part in package.related(place.part, "table"):
        _identify_table(host, part, old_tables.pop(0) if old_tables else None)
    marks = {RESULT_MARK: str(LAYOUT_VERSION)} | edits.marks(guest, sheet, content)
    names = {n.attrib["name"]: (n.text or "", n.get("hidden") == "1") for n in guest.names(sheet)}
    host.renew_names(place, names | {mark: (formula, True) for mark, formula in marks.items()})
    return place.part


def _inherit(old: bytes, new: Element) -> None:
    """Keep the tab's selection, and the name by which macros know the sheet."""
    kept = {MAIN + "sheetPr": "codeName", MAIN + "sheetView": "tabSelected"}
    for _, element in etree.iterparse(BytesIO(old), ("start",), resolve_entities=False):
        if (tag := str(element.tag)) == MAIN + "sheetData":  # The cells could take gigabytes.
            return
        if attribute := kept.pop(tag, None):
            value, target = element.get(attribute), new.find(f".//{tag}")
            if value is not None and target is not None:
                target.set(attribute, value)


def _copy_linked_parts(host: Book, guest: Book, source: str, target: str) -> None:
    if not (links := guest.package.relationships(source)):
        return
    parts = host.package.copy_parts(guest.package, [link.part for link in links])
    copies = list(zip(links, parts, strict=True))
    host.package.relate_all(target, (link._replace(part=part) for link, part in copies))
    for link, part in copies:
        if link.kind == "chart":
            chart = host.package.read(part)
            spell_out(chart, host.has_1904_dates)
            host.package.write(part, chart)
        _copy_linked_parts(host, guest, link.part, part)


def _identify_table(host: Book, part: str, predecessor: Element | None) -> None:
    """Give a table the id and name of the one it replaces, for formulas' sake, or free ones."""
    package = host.package
    table = package.read(part)
    if predecessor is not None:
        table_id, name = predecessor.attrib["id"], predecessor.attrib["displayName"]
    else:
        others = [
            package.read(other)
            for sheet in host.sheets()
            for other in package.related(sheet.part, "table")
            if other != part
        ]
        table_id = str(max((int(other.attrib["id"]) for other in others), default=0) + 1)
        taken = [other.get(key, "") for other in others for key in ("name", "displayName")]
        taken += [entry.attrib["name"] for entry in host.names()]
        name = table.attrib["displayName"]
        if name.casefold() in map(str.casefold, taken):
            name = first_free(name + "_{}", taken)
    table.attrib.update({"id": table_id, "name": name, "displayName": name})
    package.write(part, table)


def _forget_calculation_order(host: Book, sheet: Sheet) -> None:
    """Excel rebuilds a missing calculation chain, but offers to repair a stale one."""
    for link in host.package.relationships(host.part):
        if link.kind == "calcChain" and any(
            cell.get("i") == sheet.id for cell in host.package.read(link.part)
        ):
            host.package.unrelate(host.part, [link.id])
