"""NSD This Week: what to ship and order now, for the products that have opening stock."""

from nsd_engine import Action
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.tables import Column, write_table
from nsd_workbook.results.plans import Results

NAME = "NSD This Week"


def write_this_week(document: Document, results: Results) -> None:
    lines = [(product.name, action) for product in results.products for action in product.actions]
    if not lines:
        return
    calendar = results.calendar
    names = look.width_for([name for name, _ in lines], least=16)
    locations = look.width_for([action.location for _, action in lines], least=16)
    page = Page(document, NAME, [names, locations, 18, 14, 24], landscape=False)
    page.title(f"To do in {calendar.describe(1)}")
    page.paragraph(
        1,
        0,
        4,
        "What the simulation's rules do under the new targets, from the stock on the Inventory "
        "sheet, if this week's demand is as forecast. Only the modes that the plan uses are "
        "listed. Products with no opening stock are left out.",
        look.NOTE,
    )
    units = look.amount(0) if any(action.units % 1 for _, action in lines) else look.WHOLE
    columns: list[Column[tuple[str, Action]]] = [
        Column("Product", lambda line: line[0], look.LEFT),
        Column("Location", lambda line: line[1].location, look.LEFT),
        Column("Action", lambda line: line[1].action, look.LEFT),
        Column(
            "Units",
            lambda line: line[1].units,
            units,
            flag=lambda line: {"bold": True} if line[1].units else {"font_color": look.MUTED},
        ),
        Column("Arrives in the week of", lambda line: calendar.start(line[1].arrives), look.DATE)
        if calendar.dated
        else Column("Arrives in week", lambda line: calendar.number(line[1].arrives)),
    ]
    write_table(page, 3, columns, lines)
    page.sheet.freeze_panes(4, 0)
    page.sheet.repeat_rows(3)
