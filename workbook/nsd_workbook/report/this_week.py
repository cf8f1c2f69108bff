"""NSD This Week: what needs the planner, and what to ship and order now."""

from typing import NamedTuple

from nsd_engine import Action, Reason
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.tables import Column, write_table
from nsd_workbook.results import exceptions, why
from nsd_workbook.results.exceptions import Concern
from nsd_workbook.results.plans import Results

NAME = "NSD This Week"

_HEADER_ROW = 3
_MUTED = {"font_color": look.MUTED}


class _Line(NamedTuple):
    product: str
    action: Action
    reason: Reason


def title(calendar: Calendar) -> str:
    return f"To do in {calendar.describe(1)}"


def write_this_week(document: Document, results: Results) -> None:
    lines = [
        _Line(product.name, *pair)
        for product in results.products
        for pair in zip(product.actions, product.reasons, strict=True)
    ]
    if not lines:
        return
    calendar, concerns = results.calendar, results.concerns
    names = look.width_for([line.product for line in lines], least=16)
    locations = look.width_for([line.action.location for line in lines], least=16)
    page = Page(document, NAME, [names, locations, 14, 11, 13, 13, 11, 11, 11, 13, 44])
    page.title(title(calendar))
    # In one cell, so that the orders keep their place for the planner's formulas.
    lead = "\n".join(exceptions.leading(concerns, "below the orders")) or exceptions.NONE
    tone = {**look.CAUTION, "bold": False} if concerns else look.GOOD
    page.paragraph(1, 0, page.last, lead, tone)
    text = (
        "What the simulation's rules do under the new targets, from the stock on Inventory, if "
        f"this week's demand is as forecast. {why.SUM}"
    )
    page.paragraph(2, 0, page.last, text, look.NOTE)
    row = write_table(page, _HEADER_ROW, _columns(lines, calendar), lines)
    if len(concerns) > exceptions.LEADING:
        _every_exception(page, row + 1, concerns, calendar)
    if not concerns:  # A long list would fill the window.
        page.sheet.freeze_panes(_HEADER_ROW + 1, 0)
    page.sheet.repeat_rows(_HEADER_ROW)


def _week(calendar: Calendar, week: int) -> Value:
    return calendar.start(week) or calendar.number(week)


def _columns(lines: list[_Line], calendar: Calendar) -> list[Column[_Line]]:
    units = look.amount(0) if any(line.action.units % 1 for line in lines) else look.WHOLE
    figures = {**look.amount(max(line.reason.forecast for line in lines)), **_MUTED}
    weeks, of = (look.DATE, "the week of") if calendar.dated else ({}, "week")
    return [
        Column("Product", lambda line: line.product, look.LEFT),
        Column("Location", lambda line: line.action.location, look.LEFT),
        Column("Action", lambda line: line.action.action, look.LEFT),
        Column(
            "Units",
            lambda line: line.action.units,
            units,
            flag=lambda line: {"bold": True} if line.action.units else _MUTED,
        ),
        Column(f"Arrives in {of}", lambda line: _week(calendar, line.action.arrives), weeks),
        Column("Target", lambda line: line.reason.target, figures),
        Column("Forecast", lambda line: line.reason.forecast, figures),
        Column("On hand", lambda line: line.reason.on_hand, figures),
        Column("Due", lambda line: line.reason.due, figures),
        Column(
            f"Counted up to {of}", lambda line: _week(calendar, line.reason.through), weeks | _MUTED
        ),
        Column("Note", lambda line: why.departure(line.reason), {**look.LEFT, "indent": 1}),
    ]


def _every_exception(page: Page, row: int, concerns: list[Concern], calendar: Calendar) -> None:
    columns: list[Column[Concern]] = [
        Column("Product", lambda own: own.product, look.LEFT),
        Column("Location", lambda own: own.location, look.LEFT),
        Column("Exception", lambda own: own.kind.capitalize(), look.LEFT),
        Column("Units", lambda own: own.units, look.WHOLE),
        Column("From", lambda own: _week(calendar, own.week), look.DATE if calendar.dated else {}),
        Column("Value at unit cost", lambda own: own.money, look.amount(concerns[0].money)),
    ]
    page.section(row, "Every exception", len(concerns))
    page.paragraph(row + 1, len(columns), page.last, "What to do", look.HEADING, {"indent": 1})
    write_table(page, row + 1, columns, concerns)
    for line, own in enumerate(concerns, start=row + 2):
        text, indent = f"{own.what} {own.remedy}", {**look.LEFT, "indent": 1}
        page.paragraph(line, len(columns), page.last, text, look.BODY, indent)
