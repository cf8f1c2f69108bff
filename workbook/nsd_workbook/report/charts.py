"""What our native Excel charts have in common."""

import math
from typing import Any, NamedTuple

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.report.document import Page, Plotted
from nsd_workbook.report.look import BLUE, FONT, INK, MUTED, NAVY, ORANGE, ROW_PIXELS, RULE
from nsd_workbook.xlsx.values import escaped

Look = dict[str, Any]

LINE = {"type": "line"}
AREA = {"type": "area", "subtype": "stacked"}
SCATTER = {"type": "scatter", "subtype": "straight_with_markers"}
STACKED = {"type": "column", "subtype": "stacked"}
COLOURS = [BLUE, "#1B9E77", "#B5449B", "#C9A100", "#56B4E9", ORANGE]
COST_COLOURS = [BLUE, "#92C5DE", ORANGE, "#1B9E77", "#B5449B", "#A61B1B"]
LABEL_FONT = {"name": FONT, "size": 9, "color": INK}
LEGEND: Look = {"position": "bottom", "font": LABEL_FONT}

_CHARTS_WITH_COPIES = 10

MOST_PRODUCTS = 100
"""How many get a chart of their own on a sheet. Thousands would bring Excel to a crawl."""


class Place(NamedTuple):
    """The cells that a chart fills."""

    row: int
    column: int
    rows: int
    columns: int = 1


def add_chart(
    page: Page,
    kind: dict[str, str],
    title: str,
    place: Place,
    title_cell: list[str | int] | None = None,
) -> Any:
    """An empty chart. Its title is read from `title_cell`, if that is given."""
    row, column, rows, columns = place
    # The name tells our charts from any that a planner adds to the sheet.
    name = f"NSD chart {len(page.sheet.charts) + 1}"
    chart = page.document.workbook.add_chart(kind | {"name": name})
    # The title has a product's name in it. Read from a cell, that cannot pass for a formula.
    if title_cell is None:
        page.put(row + 1, column, title, {"font_color": "#FFFFFF", "shrink": True})
        title_cell = [page.name, row + 1, column]
    font = {"name": FONT, "size": 11, "bold": True, "color": NAVY}
    chart.set_title({"name": title_cell[:3], "name_font": font})
    chart.set_legend(LEGEND)
    chart.set_chartarea({"border": {"color": RULE}, "fill": {"color": "#FFFFFF"}})
    chart.set_plotarea({"fill": {"color": "#FFFFFF"}})
    chart.set_size(
        {
            "width": sum(map(page.pixels, range(column, column + columns))) - 4,
            "height": rows * ROW_PIXELS - 8,
        }
    )
    chart.show_hidden_data()  # A filter on the sheet may hide the rows that a chart reads.
    # Sized with its cells, a chart folds away when a filter hides its rows.
    # XlsxWriter would write a description's control characters as they are.
    placement = {"object_position": 1, "y_offset": 2, "description": escaped(title)}
    page.sheet.insert_chart(row, column, chart, placement)
    return chart


def series(page: Page, across: Plotted, up: Plotted) -> Look:
    """The first charts keep a copy of their values, for viewers that do not read the cells.

    XlsxWriter cannot see those of a long column, and takes long to write them.
    """
    ranges: Look = {"categories": across.cells, "values": up.cells}
    for key, column in (("categories_data", across), ("values_data", up)):
        values = (
            column.values if len(page.sheet.charts) <= _CHARTS_WITH_COPIES else column.values[:1]
        )
        ranges[key] = [None if isinstance(v, float) and math.isnan(v) else v for v in values]
    return ranges


def axis(title: str, number_format: str, gridlines: bool = False) -> Look:
    return {
        "name": title,
        "name_font": {"name": FONT, "size": 9, "bold": False, "color": MUTED},
        "num_font": LABEL_FONT,
        "num_format": number_format,
        "label_position": "low",
        "line": {"color": MUTED, "width": 0.75},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
    }


def date_axis(weeks: int) -> Look:
    """Names about seven of the weeks."""
    steps = {"date_axis": True, "major_unit": 7 * math.ceil(weeks / 7), "major_unit_type": "days"}
    return axis("Week starting", "d mmm yy") | steps


def week_labels(calendar: Calendar, weeks: int) -> tuple[list[Value], Look]:
    """The categories of a line chart from week 1, and an axis that names about seven of them."""
    positions = range(1, weeks + 1)
    if calendar.dated:
        return [calendar.start(week) for week in positions], date_axis(weeks)
    steps = dict.fromkeys(("interval_unit", "interval_tick"), math.ceil(weeks / 7))
    return [calendar.number(week) for week in positions], axis("Week", "0") | steps


def line(colour: str, width: float = 1.75, dash: str = "solid") -> Look:
    return {
        "line": {"color": colour, "width": width, "dash_type": dash},
        "marker": {"type": "none"},
    }


def marker(shape: str, size: int, colour: str) -> Look:
    fill = {"none": True} if shape == "x" else {"color": colour}
    style = {"type": shape, "size": size, "fill": fill, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": style}


def area(colour: str | None) -> Look:
    return {"fill": {"color": colour} if colour else {"none": True}, "border": {"none": True}}


def bar(colour: str) -> Look:
    return {"fill": {"color": colour}, "gap": 60}


def scale(low: float, high: float, smallest_step: float) -> dict[str, float]:
    """Axis bounds on round numbers that take in `low` and `high`, in about eight steps."""
    rough = max((high - low) / 8, smallest_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    last = math.ceil(high / step - 1e-9)
    first = min(math.floor(low / step + 1e-9), last - 1)
    return {"min": round(first * step, 9), "max": round(last * step, 9), "major_unit": step}
