"""An optional input sheet for a planner's workbook, made out for their products."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from xlsxwriter.utility import xl_range_abs

from nsd_engine import FACTORY
from nsd_workbook.export import csv_file
from nsd_workbook.inputs import reader
from nsd_workbook.report import look
from nsd_workbook.report.document import Document
from nsd_workbook.sample import next_inventory
from nsd_workbook.sample.columns import Rule
from nsd_workbook.sample.known_names import Known
from nsd_workbook.sample.tables import LOCATION, PRODUCT, Record, headings_of, table
from nsd_workbook.tables.layout import Layout

LAYOUTS = {layout.sheet: layout for layout in (*reader.LAYOUTS, csv_file.LAYOUT)}
SCENARIO_HEADINGS = [
    *("Scenario", PRODUCT, LOCATION, "Service goal", "Policy", "Modes"),
    *("Sea lead time", "Demand factor", "CV factor"),
]
EXPORT_FORMAT: list[Record] = [
    *({"Setting": name, "Value": name} for name in csv_file.COLUMNS),
    {"Setting": csv_file.DATE_FORMAT, "Value": csv_file.DEFAULT_DATE_FORMAT},
]

# The reader passes over rows above the headings, so the drop-downs' names are kept there.
_LISTS = {PRODUCT: 1, LOCATION: 2}
_TOP = 3
_EXCEL_COLUMNS = 16_384
_WITHOUT_PRODUCT = {"Fiscal Calendar", "Export Format", "Input Map"}
_WITH_FACTORY = {"Inventory", "Current Targets", "Variations", "Past Shipments", "Scenarios"}


def write_optional(document: Document, layout: Layout, known: Known, title: str) -> None:
    headings = SCENARIO_HEADINGS if layout.sheet == "Scenarios" else headings_of(layout)
    if layout.sheet in _WITHOUT_PRODUCT:
        headings = [heading for heading in headings if heading not in (PRODUCT, "Notes")]
    names = {
        PRODUCT: [name for name in known.networks if name],
        LOCATION: [*known.dcs, *[FACTORY] * (layout.sheet in _WITH_FACTORY)],
    }
    lists = {h: names[h][:_EXCEL_COLUMNS] for h in _LISTS if h in headings and names[h]}
    rules: dict[str, Rule] = {}
    for heading, listed in lists.items():
        cells = xl_range_abs(_LISTS[heading], 0, _LISTS[heading], len(listed) - 1)
        # Other names may be typed, since the workbook will gain products and DCs.
        rules[heading] = {"validate": "list", "source": f"={cells}", "show_error": False}
    records = _RECORDS.get(layout.sheet, lambda _: [])(known)
    lead = next_inventory.lead(known) if layout.sheet == "Inventory" else None
    page = table(document, replace(layout, sheet=title), headings, records, rules=rules, top=_TOP)
    page.paragraph(0, 0, page.last, lead or layout.purpose, look.LEAD)
    for heading, row in _LISTS.items():
        page.put_row(row, 0, [(name, {}) for name in lists.get(heading, ())])
        page.sheet.set_row(row, None, None, {"hidden": True})


def _places(known: Known, *more: str) -> list[Record]:
    return [
        {PRODUCT: product, LOCATION: location}
        for product, dcs in known.networks.items()
        for location in (*dcs, *more)
    ]


def _months(known: Known) -> list[Record]:
    """A monthly forecast cannot be read unless each of its months has a row."""
    if not (starts := known.month_starts):
        return []
    middle = starts[0] + (starts[1] - starts[0]) / 2
    first = 12 * middle.year + middle.month - 1
    return [
        {
            "Month": date(month // 12, month % 12 + 1, 1),
            "First day": start,
            "Last day": after - timedelta(days=1),
        }
        for month, (start, after) in enumerate(pairwise(starts), start=first)
    ]


_RECORDS: dict[str, Callable[[Known], list[Record]]] = {
    "Service Shape": lambda known: [{"Week": week} for week in known.weeks],
    "Inventory": lambda known: next_inventory.rows(known) or _places(known, FACTORY),
    "History": _places,
    "Actuals": _places,
    "Bill of Materials": lambda known: [{PRODUCT: product} for product in known.networks],
    "Past Shipments": lambda known: [{LOCATION: name} for name in (*known.dcs, FACTORY)],
    "Current Targets": lambda known: _places(known, FACTORY),
    "Variations": lambda known: _places(known, FACTORY),
    "Fiscal Calendar": _months,
    "Export Format": lambda _: EXPORT_FORMAT,
}
"""The rows that a sheet comes with."""
