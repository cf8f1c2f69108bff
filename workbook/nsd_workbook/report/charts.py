"""What our native Excel charts have in common."""

import math
from typing import Any

from nsd_workbook.report.page import FONT, INK, MUTED, NAVY, ROW_PIXELS, RULE, Page

LINE = {"type": "line"}
SCATTER = {"type": "scatter", "subtype": "straight_with_markers"}
LABEL_FONT = {"name": FONT, "size": 9, "color": INK}


def add_chart(
    page: Page, kind: dict[str, str], title: str, row: int, column: int, rows: int
) -> Any:
    """An empty chart that fills some rows of one wide column."""
    # The name tells our charts from any that a planner adds to the sheet.
    name = f"NSD chart {len(page.sheet.charts) + 1}"
    chart = page.document.workbook.add_chart(kind | {"name": name})
    # The title has a product's name in it. Read from a cell, that cannot pass for a formula.
    page.put(row + 1, column, title, {"font_color": "#FFFFFF", "shrink": True})
    font = {"name": FONT, "size": 11, "bold": True, "color": NAVY}
    chart.set_title({"name": [page.name, row + 1, column], "name_font": font})
    chart.set_legend({"position": "bottom", "font": LABEL_FONT})
    chart.set_chartarea({"border": {"color": RULE}, "fill": {"color": "#FFFFFF"}})
    chart.set_plotarea({"fill": {"color": "#FFFFFF"}})
    chart.set_size({"width": page.pixels(column) - 4, "height": rows * ROW_PIXELS - 8})
    chart.show_hidden_data()  # A filter on the sheet may hide the rows that a chart reads.
    # Sized with its cells, a chart folds away when a filter hides its rows.
    placement = {"object_position": 1, "y_offset": 2, "description": title}
    page.sheet.insert_chart(row, column, chart, placement)
    return chart


def axis(title: str, number_format: str, gridlines: bool = False) -> dict[str, Any]:
    return {
        "name": title,
        "name_font": {"name": FONT, "size": 9, "bold": False, "color": MUTED},
        "num_font": LABEL_FONT,
        "num_format": number_format,
        "label_position": "low",
        "line": {"color": MUTED, "width": 0.75},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
    }


def scale(low: float, high: float, smallest_step: float) -> dict[str, float]:
    """Axis bounds on round numbers that take in `low` and `high`, in about eight steps."""
    rough = max((high - low) / 8, smallest_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    last = math.ceil(high / step - 1e-9)
    first = min(math.floor(low / step + 1e-9), last - 1)
    return {"min": round(first * step, 9), "max": round(last * step, 9), "major_unit": step}
