"""Input sheets to type over, with their cells marked, checked and explained."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from nsd_workbook.basics.cells import Value
from nsd_workbook.inputs import forecast, settings
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.sample.columns import INDENT, Rule, rule_of, style_of
from nsd_workbook.tables import fields
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.value_types import Kind

Record = Mapping[str, Value]
"""A row's filled cells, by heading."""

PRODUCT, LOCATION = fields.PRODUCT.heading, fields.LOCATION.heading

_SPARE_ROWS = 4
_CHECKED_ROWS = 999
_OPTIONAL = {"bg_color": "#5B7290"}
_TAB = "#E6B800"


def headings_of(layout: Layout) -> list[str]:
    return [PRODUCT, *map(str, (*layout.required, *layout.optional))]


def table(
    document: Document,
    layout: Layout,
    headings: Sequence[str],
    records: Sequence[Record],
    *,
    optional: Collection[str] = (),
    rules: Mapping[str, Rule] | None = None,
    top: int = 0,
) -> Page:
    """A table headed in row `top`, with a few empty rows to type in."""
    columns = [layout.fields[heading] for heading in headings]
    are_words = [field.kind.measures is Kind.WORDS for field in columns]
    widths = [
        look.width_for([str(record.get(heading) or "") for record in records] or [""], 17)
        if is_words
        else 15
        for heading, is_words in zip(headings, are_words, strict=True)
    ]
    page = Page(document, layout.sheet, widths)
    page.make_room(top, 0, headings)
    for place, (heading, field) in enumerate(zip(headings, columns, strict=True)):
        side = {**look.LEFT, **style_of(field)} if are_words[place] else look.RIGHT
        page.put(top, place, heading, look.HEADING, side, _OPTIONAL if heading in optional else {})
        values = [record.get(heading) for record in records]
        style = look.DATE if any(isinstance(value, date) for value in values) else {}
        _fill(page, top, place, values, {**style, **style_of(field)})
        # Excel shows the note while a cell of the column is selected.
        note = {"input_title": heading, "input_message": field.note} if field.note else {}
        rule = (rules or {}).get(heading) or rule_of(field)
        _check(page, top, place, place, len(records), {**rule, **note})
    names = next((place for place, is_words in enumerate(are_words) if not is_words), 0)
    page.sheet.freeze_panes(top + 1, min(names, 2) if len(headings) > 9 else 0)
    page.sheet.repeat_rows(top)
    page.sheet.set_tab_color(_TAB)
    return page


def layout_table(document: Document, layout: Layout, rows: Sequence[Sequence[Value]]) -> Page:
    """From rows whose cells are in the order of the layout's headings."""
    headings = headings_of(layout)
    return table(document, layout, headings, [record(headings, row) for row in rows])


def record(headings: Sequence[str], row: Sequence[Value]) -> dict[str, Value]:
    """Cells that the row lacks at its end are blank."""
    return dict(zip(headings, row, strict=False))


def wide_table(
    document: Document,
    name: str,
    periods: Sequence[date],
    rows: Mapping[tuple[str, str], Sequence[Value]],
    style: Style = look.DATE,
) -> None:
    """Units by product and DC, with a column for each period."""
    page = Page(document, name, [17, 17, *[12] * len(periods)])
    page.headings(0, 0, [PRODUCT, LOCATION], left=2)
    page.make_room(0, 0, [PRODUCT])
    for place in (0, 1):
        _fill(page, 0, place, [names[place] for names in rows], {})
    for place, period in enumerate(periods):
        page.put(0, 2 + place, period, look.HEADING, look.RIGHT, style)
        _fill(page, 0, 2 + place, [units[place] for units in rows.values()], look.WHOLE)
    _check(page, 0, 2, len(periods) + 1, len(rows), rule_of(forecast.AMOUNT))
    page.sheet.freeze_panes(1, 2)
    page.sheet.fit_to_pages(0, 1)
    page.sheet.repeat_columns(0, 1)
    page.sheet.set_tab_color(_TAB)


def settings_table(
    document: Document, given: Mapping[str, Any], own: Sequence[tuple[str, str, Any]] = ()
) -> None:
    """Every setting, at its default unless it is `given`, and then the products' `own` rows."""
    values: dict[str, Any] = {name: s.default for name, s in settings.SETTINGS.items()}
    values |= given
    entries = [*((None, name, value) for name, value in values.items()), *own]
    page = Page(document, settings.LAYOUT.sheet, [17, 21, 15, 85])
    page.headings(0, 0, headings_of(settings.LAYOUT), left=4)
    page.make_room(0, 0, [PRODUCT])
    for place in range(3):
        _fill(page, 0, place, [None] * len(entries), {})
    for row, (product, name, value) in enumerate(entries, start=1):
        setting = settings.SETTINGS[name]
        if isinstance(value, bool):
            value = "yes" if value else "no"
        style = {**look.LEFT, **(look.PERCENT if setting.is_share else {})}
        page.put_row(row, 0, [(product, {}), (name, {}), (value, style)], look.INPUT)
        page.put(row, 3, f"For {product} alone." if product else setting.note, look.NOTE, INDENT)
        if setting.kind.options:
            page.sheet.data_validation(row, 2, row, 2, dict(rule_of(setting)))
    names = f"=$B$2:$B${len(values) + 1}"  # A typed list may have only 255 characters.
    _check(page, 0, 1, 1, len(entries), {"validate": "list", "source": names})
    page.sheet.freeze_panes(1, 0)
    page.sheet.set_tab_color(_TAB)


def _fill(page: Page, top: int, place: int, values: Sequence[Value], style: Style) -> None:
    for row, value in enumerate([*values, *[None] * _SPARE_ROWS], start=top + 1):
        page.put(row, place, value, look.INPUT, style)


def _check(page: Page, top: int, first: int, last: int, rows: int, rule: Rule) -> None:
    if rule.keys() != {"validate"}:
        page.sheet.data_validation(top + 1, first, top + rows + _CHECKED_ROWS, last, dict(rule))
