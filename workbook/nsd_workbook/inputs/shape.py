"""The Service Shape sheet: weeks in which the DCs aim lower, or higher."""

from collections.abc import Iterable

from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count
from nsd_workbook.tables import Field, Findings, Layout, PerProduct, Row, value_types
from nsd_workbook.tables.fields import WEEK
from nsd_workbook.tables.series import is_placeable

# fmt: off
SHAPE = Field(
    "Shape", value_types.share("Enter a factor from 0 to 2, such as 0.9 or 90%.", 2, (0.01, 3)),
    "Multiplies the DCs' level in this week. Blank: 100%.",
    aliases="Service shape, Factor, Multiplier")
LAYOUT = Layout(
    "Service Shape", [WEEK, SHAPE], [],
    "Weeks in which the DCs should aim lower, such as the last of a product's life.",
    amounts=[SHAPE])
# fmt: on

Shapes = PerProduct[int, float]


def read_shape(rows: Iterable[Row], calendar: Calendar, findings: Findings) -> Shapes:
    """Shapes by the engine's week."""
    shapes, outside = PerProduct[int, float](findings), []
    for row in rows:
        where, week, shape = row.where(WEEK), row.need(WEEK), row.get(SHAPE)
        if week is None or shape is None or not is_placeable(week, where, calendar, findings):
            continue
        if 1 <= (position := calendar.position_in_forecast(week)) <= calendar.weeks:
            shapes.add(row, position, shape, where)
        else:
            outside.append(where)
    if outside:
        text = f"This week is outside the forecast. {count(len(outside), 'such row')} left out."
        findings.note(outside[0], text)
    return shapes
