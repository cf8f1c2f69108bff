"""The Service Shape sheet: weeks in which the DCs aim lower, or higher."""

from datetime import date

from nsd_workbook.inputs import kinds
from nsd_workbook.inputs.findings import Findings
from nsd_workbook.inputs.per_product import PerProduct
from nsd_workbook.inputs.table import Layout, Table
from nsd_workbook.weeks import Calendar
from nsd_workbook.words import count

LAYOUT = Layout("Service Shape", ["Week", "Shape"], needed=False)

_SHAPE = kinds.number("Enter a factor from 0 to 2, such as 0.9 or 90%.", most=2)


def read_shape(
    table: Table, calendar: Calendar | None, findings: Findings
) -> PerProduct[int, float]:
    """Shapes by the engine's week."""
    table.note_unused_columns()
    shapes = PerProduct[int, float](findings)
    outside = []
    for row in table.rows():
        where = row["Week"].where
        week = findings.required(row["Week"], "The week", kinds.WEEK)
        shape = findings.optional(row["Shape"], "The shape", _SHAPE)
        if week is None or shape is None or calendar is None:
            continue
        if isinstance(week, date) and not calendar.dated:
            findings.error(where, "This is a date, but the forecast has week numbers. Use those.")
        elif 1 <= calendar.position(week) <= calendar.weeks:
            shapes.add(row, calendar.position(week), shape, where)
        else:
            outside.append(where)
    if outside:
        rows = count(len(outside), "such row")
        findings.note(outside[0], f"This week is outside the forecast. {rows} left out.")
    return shapes
