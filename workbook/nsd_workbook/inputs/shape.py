"""The Service Shape sheet: weeks in which the DCs aim lower, or higher."""

from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.tables import Field, Layout, PerProduct, Sheets, value_types
from nsd_workbook.tables.fields import WEEK
from nsd_workbook.tables.series import position_of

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


def read_shape(sheets: Sheets, calendar: Calendar) -> PerProduct[int, float]:
    """Shapes by the engine's week."""
    shapes = PerProduct[int, float]()
    for row in sheets.rows(LAYOUT):
        week, shape = position_of(row, WEEK, calendar, needed=True), row.get(SHAPE)
        if week is None or shape is None:
            continue
        if 1 <= week <= calendar.weeks:
            shapes.add(row, WEEK, week, shape)
        else:
            row.where(WEEK).note("This week is outside the forecast, so it is left out.", "outside")
    return shapes
