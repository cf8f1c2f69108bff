"""How an input column looks and what may be typed in it, as follows from its field."""

from collections.abc import Mapping
from typing import Any

from nsd_workbook.report import look
from nsd_workbook.report.look import Style
from nsd_workbook.tables import value_types
from nsd_workbook.tables.fields import MONTH, Field
from nsd_workbook.tables.value_types import LARGEST, Kind

Rule = Mapping[str, Any]
"""A data validation, as XlsxWriter takes it."""

INDENT = {"indent": 1}
MONTH_STYLE = {"num_format": "mmm yyyy"}

_STYLES: dict[Kind, Style] = {
    Kind.COUNT: look.WHOLE,
    Kind.SHARE: {"num_format": "0%"},
    Kind.MONEY: {"num_format": "#,##0.00"},
    Kind.TIME: {"num_format": "0.0"},
}


def style_of(field: Field) -> Style:
    kind = field.kind
    if kind is value_types.DATE:
        return MONTH_STYLE if field.heading == MONTH.heading else look.DATE
    return INDENT if kind.options else {} if kind.whole else _STYLES.get(kind.measures, {})


def rule_of(field: Field) -> Rule:
    kind = field.kind
    if kind.options:
        return {"validate": "list", "source": list(kind.options)}
    if not kind.is_figure or kind.least == -LARGEST:
        return {"validate": "any"}
    rule = {"validate": "integer" if kind.whole else "decimal", "error_message": kind.remedy}
    if kind.most == LARGEST:
        return {**rule, "criteria": ">=", "value": kind.least}
    return {**rule, "criteria": "between", "minimum": kind.least, "maximum": kind.most}
