"""The look of our sheets.

Fonts and colours are always spelled out, or they would follow the theme of the planner's workbook.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from nsd_workbook.xlsx import headings

Style = Mapping[str, Any]

FONT = "Arial"
INK, MUTED, NAVY, BLUE = "#1F2933", "#5F6B7A", f"#{headings.NAVY}", "#2166AC"
RULE, PALE, ORANGE, RED = "#D9DEE5", "#EEF2F7", "#D95F02", "#A61B1B"

SECTION = {"font_size": 12, "bold": True, "font_color": NAVY}
LEAD = {"font_size": 11}
NOTE = {"font_color": MUTED, "font_size": 9}
HEADING = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": NAVY,
    "text_wrap": True,
    "left": 1,
    "left_color": "#5B7290",
}
BODY = {"bottom": 1, "bottom_color": RULE}
TOTAL = {"bold": True, "bg_color": PALE}
GOOD = {"font_color": "#1B6E3C", "bold": True}
INPUT = {"font_color": "#0000C8", "bg_color": "#FFFBE6", "border": 1, "border_color": RULE}
BAD = {"font_color": RED, "bg_color": "#FDE8E8", "bold": True}
CAUTION = {"font_color": "#7A4B00", "bg_color": "#FFF1CC", "bold": True}
LEFT = {"align": "left"}
RIGHT = {"align": "right"}
PERCENT = {"num_format": "0.0%"}
WHOLE = {"num_format": "#,##0"}
DATE = {"num_format": "d mmm yyyy"}

ROW_PIXELS = 20


def amount(largest: float) -> Style:
    """A number format for figures up to this size, which shows small ones as more than 0."""
    return WHOLE if largest >= 100 else {"num_format": "#,##0.00"}


def width_for(names: Sequence[str], least: float) -> float:
    """A column wide enough for these names in bold capitals, within reason."""
    return min(60, max(least, 1.25 * max(map(len, names)) + 2))


def money_width(largest: float) -> float:
    """A column wide enough that amounts up to this size never show as ####."""
    return max(14, 1.1 * len(f"{largest:,.0f}") + 1)
