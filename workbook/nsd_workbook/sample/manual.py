"""The manual's tables of columns and settings, which are written from their fields."""

import re

from nsd_workbook.inputs import costs, locations, settings
from nsd_workbook.tables import Field
from nsd_workbook.tables.value_types import LARGEST, Kind

_FIELDS = {"Costs": costs.FIELDS, "Locations": locations.FIELDS, "Settings": settings.FIELDS}
_IN_WORDS = {Kind.DATE: "a date or a week", Kind.WORDS: "a name", Kind.MONEY: "money"}


def with_tables(page: str) -> str:
    """The page with the table after each mark such as `<!-- fields: Costs -->` written anew."""

    def table(mark: re.Match[str]) -> str:
        head = "| Heading | Takes | Meaning |\n|---|---|---|\n"
        return f"{mark[1]}\n{head}{''.join(map(_row, _FIELDS[mark[2]]))}"

    return re.sub(r"(<!-- fields: (\w+) -->\n)\n(?:\|.*\n)*", table, page)


def _row(field: Field) -> str:
    blank = " Required." * (field.required and field.default is None)
    if field.default is not None and not field.required and "Blank" not in field.note:
        blank = f" Blank: {field.show(field.default)}."
    return f"| `{field}` | {_takes(field)} | {field.note}{blank} |\n"


def _takes(field: Field) -> str:
    kind = field.kind
    if kind.options:
        return ", ".join(f"`{option}`" for option in kind.options)
    if kind.most == LARGEST:
        return _IN_WORDS.get(kind.measures, kind.measures.value)
    if field.is_share:
        return f"0 to {kind.most:.0%}"
    return f"{kind.least:,.0f} to {kind.most:,.0f}" + " weeks" * (kind.measures is Kind.TIME)
