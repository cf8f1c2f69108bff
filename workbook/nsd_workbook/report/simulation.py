"""NSD Simulation: the cost and service of a planner's own targets."""

from statistics import fmean

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import count
from nsd_workbook.report import look, outcomes
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column, write_remarks, write_service_by_dc, write_table
from nsd_workbook.results.simulations import Simulation, Simulations
from nsd_workbook.results.target_rows import Target, given_rows

NAME = "NSD Simulation"

_BAND = 14  # The most DCs side by side.


def headline(simulations: Simulations) -> str:
    products = simulations.products
    cost = sum(product.outcome.cost.mean for product in products)
    spent = f"a cost of {cost:,.0f} over {count(simulations.calendar.weeks, 'week')}"
    values = [product.job.product.value for product in products]
    if any(product.job.settings.shares_goal for product in products) and any(values):
        filled = fmean([product.outcome.units_filled.mean for product in products], values)
        given = f"fill {filled:.1%} of all orders, valued at unit cost"
    elif len(products) == 1:
        given = f"give {products[0].name} {products[0].service.mean:.1%} service"
    else:
        given = f"reach the service goal for {sum(map(_met, products))} of {len(products)} products"
    return f"The targets on {simulations.sheet} {given}, at {spent}."


def write_simulation(document: Document, simulations: Simulations) -> None:
    products = simulations.products
    names = look.width_for([product.name for product in products], least=16)
    widths = [names, 16, 13, *outcomes.widths(document, [p.outcome for p in products])]
    page, last = Page(document, NAME, widths), len(widths) - 1
    page.title("Your targets, simulated")
    page.paragraph(1, 0, last, headline(simulations), look.LEAD)

    columns: list[Column[Simulation]] = [
        Column("Product", lambda p: p.name, {**look.LEFT, "bold": True}),
        Column(
            "Result",
            lambda p: "Goal met" if _met(p) else "Below the goal",
            look.LEFT,
            flag=lambda p: look.GOOD if _met(p) else look.BAD,
        ),
        Column("Service goal", lambda p: p.job.settings.least_service, look.PERCENT),
        *outcomes.columns(document, products, lambda p: p.outcome, lambda p: p.job.settings),
    ]
    row = write_table(page, 3, columns, products, total="All products")
    same = "The trials are those of NSD Summary, so with the same inputs the two can be compared."
    page.paragraph(row, 0, last, f"{outcomes.EXPLANATION} {same}", look.NOTE)
    service = {
        p.name: outcomes.service_by_dc(p.job.product, p.outcome, p.job.settings) for p in products
    }
    row = write_service_by_dc(page, row + 2, _BAND, service)
    troubles = outcomes.troubles(simulations.notes, simulations.failures)
    row = write_remarks(page, row + 1, last, "Warnings", troubles)
    _targets(page, row + 1, simulations)


def _met(product: Simulation) -> bool:
    """Service that the trials cannot tell from the goal passes."""
    return product.service.high >= product.job.settings.least_service


def _targets(page: Page, row: int, simulations: Simulations) -> None:
    """A record of what was simulated, since the next plan writes NSD Targets anew."""
    calendar = simulations.calendar
    names: list[Value] = []
    rows: list[Target] = []
    service: list[Value] = []
    for product in simulations.products:
        by_week = product.outcome.weekly["service"].to_dict()
        own = given_rows(product.job, calendar)
        names += [product.name] * len(own)
        rows += own
        service += [by_week.get((target.location, target.week)) for target in own]
    units = look.amount(max(abs(target.units) for target in rows))
    weeks: list[Value] = [target.start or calendar.number(target.week) for target in rows]
    columns: dict[str, tuple[list[Value], Style]] = {
        "Product": (names, look.LEFT),
        "Location": ([target.location for target in rows], look.LEFT),
        "Week": (weeks, {}),
        "Target units": ([target.units for target in rows], units),
        "Expected service": (service, look.PERCENT),
    }
    if any(target.air_trigger is not None for target in rows):
        columns["Air trigger"] = ([target.air_trigger for target in rows], units)
    page.put(row, 0, "Targets simulated", look.SECTION)
    page.headings(row + 1, 0, list(columns), left=2)
    page.make_room(row + 1, 0, list(columns))
    page.sheet.repeat_rows(row + 1)
    for column, (values, style) in enumerate(columns.values()):
        page.put_column(row + 2, column, values, look.BODY, style, exact=True)
