"""Spells out the chart options that XlsxWriter leaves unsaid.

XlsxWriter writes as Excel 2007 did, where an absent option is off. In a workbook that any later
program saved, readers may take the schema's default instead, which is mostly on: lines are
smoothed, gaps drop to zero, and labels show everything.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from nsd_workbook.xlsx.package import Element, child

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"

_AXIS = (
    "axId scaling delete=0 axPos majorGridlines minorGridlines title numFmt "
    "majorTickMark=out minorTickMark=none"
)
_CURVE = "idx order tx spPr marker dPt dLbls trendline errBars cat val xVal yVal smooth=0"
# Each element's children in the schema's order, with a value for those that must be present.
_OPTIONS = {
    "chartSpace": "date1904={date_1904} lang roundedCorners=0",
    "chart": "title autoTitleDeleted=0 plotArea legend plotVisOnly=0 dispBlanksAs=gap",
    "title": "tx layout overlay=0",
    "legend": "legendPos legendEntry layout overlay=0",
    "lineChart": "grouping varyColors=0",
    "barChart": "barDir grouping varyColors=0",
    "areaChart": "grouping varyColors=0",
    "scatterChart": "scatterStyle varyColors=0",
    "lineChart/ser": _CURVE,
    "scatterChart/ser": _CURVE,
    "barChart/ser": "idx order tx spPr invertIfNegative=0",
    "barChart/ser/dPt": "idx invertIfNegative=0",
    "dLbls": "dLbl numFmt spPr txPr dLblPos showLegendKey=0 showVal=0 showCatName=0 "
    "showSerName=0 showPercent=0 showBubbleSize=0",
    "catAx": _AXIS,
    "dateAx": _AXIS,
    "valAx": _AXIS,
}


class _Rule(NamedTuple):
    within: list[str]  # the element's parent, and so on up
    order: list[str]
    values: dict[str, str]


def spell_out(chart: Element, date_1904: bool) -> None:
    """For line, area, bar and scatter charts. Another type needs its own entries above."""
    rules = _rules(date_1904)
    for element in list(chart.iter(*rules)):
        present = {inner.tag for inner in element}
        for within, order, values in rules[str(element.tag)]:
            if all(at.tag == tag for tag, at in zip(within, element.iterancestors(), strict=False)):
                for tag, value in values.items():
                    if _CHART + tag not in present:
                        child(element, tag, order, _CHART).set("val", value)


@cache
def _rules(date_1904: bool) -> dict[str, list[_Rule]]:
    """By the element's tag."""
    rules = defaultdict(list)
    for path, description in _OPTIONS.items():
        tag, *within = (_CHART + step for step in reversed(path.split("/")))
        words = description.format(date_1904=int(date_1904)).split()
        options = dict(word.partition("=")[::2] for word in words)
        values = {option: value for option, value in options.items() if value}
        rules[tag].append(_Rule(within, list(options), values))
    return rules
