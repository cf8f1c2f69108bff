"""Costs and Locations, with every column that they can have. The optional ones are paler."""

from collections.abc import Sequence

from nsd_workbook.inputs import costs, locations
from nsd_workbook.report.document import Document
from nsd_workbook.sample.tables import Record, headings_of, table
from nsd_workbook.tables.layout import Layout

COSTS = headings_of(costs.LAYOUT)
LOCATIONS = headings_of(locations.LAYOUT)


def write_costs(document: Document, records: Sequence[Record]) -> None:
    _write(document, costs.LAYOUT, COSTS, records)


def write_locations(document: Document, records: Sequence[Record]) -> None:
    _write(document, locations.LAYOUT, LOCATIONS, records)


def _write(
    document: Document, layout: Layout, headings: Sequence[str], records: Sequence[Record]
) -> None:
    optional = headings[1 + len(layout.required) :]
    table(document, layout, headings, records, optional=optional)
