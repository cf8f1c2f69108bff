"""NSD Summary: the answer first, then what lies behind it."""

import math
from collections.abc import Sequence
from datetime import date

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import count, listing, percent
from nsd_workbook.inputs.settings import SETTINGS
from nsd_workbook.report import look, outcomes, summary_sections
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column, Link, write_remarks, write_service_by_dc, write_table
from nsd_workbook.report.warnings import NAME as EVERY_WARNING
from nsd_workbook.results import changes, forecast_error, track_record, under_way
from nsd_workbook.results.advice import about, no_plan
from nsd_workbook.results.attention import needing_attention, remarks
from nsd_workbook.results.plans import ProductResult, Results
from nsd_workbook.results.together import WITHOUT_LINE, goal_in_words, line_in_words
from nsd_workbook.results.under_way import falls_short

NAME = "NSD Summary"

_LINES_TOLD = 3  # a cell can grow only so tall
_BAND = 16  # The most DCs or settings side by side, however wide the first table is.
_ALWAYS_SHOWN = {
    *("End of life", "Modes", "Use service shape", "Negative targets", "Policy", "Search"),
    *("Grid steps", "Trials", "Seed"),
}


def summary_page(document: Document, results: Results) -> Page:
    names = look.width_for([product.name for product in results.products], least=16)
    planned = [product.plan.outcome for product in results.products]
    figures = outcomes.widths(document, planned, own=[10, 10])
    settled = [11, figures[3]] if results.under_way else []
    return Page(document, NAME, [names, 13, 13, *figures, *settled])


def headline(results: Results) -> str:
    failed = [failure.name for failure in results.failures]
    text = _verdict(results)
    if short := [p.plan for p in results.products if p.plan.shortages and falls_short(p.plan)]:
        units = sum(shortage.units for plan in short for shortage in plan.shortages)
        names = listing([plan.product.name for plan in short], most=3)
        whose = f" of {names}" if len(results.products) > 1 else ""
        text += f" {no_plan(short)} can prevent a shortage of about {about(units)} units{whose}."
    return text + (f" {listing(failed, most=5)} could not be planned." if failed else "")


def _verdict(results: Results) -> str:
    products, missed = results.products, results.missed
    cost = f"{_total_cost(results):,.0f} over {count(results.calendar.weeks, 'week')}"
    if whole := results.goal:
        verdict = "meet" if whole.feasible else "cannot meet"
        apart = (
            f" The goal is not met for {listing(missed, most=5)}."
            if whole.feasible and missed
            else ""
        )
        return (
            f"All products together {verdict} their service goal of {percent(whole.service_goal)}. "
            f"Expect {whole.service.mean:.1%} service at a cost of {cost}.{apart}"
        ) + _from_stock(results)
    if len(products) == 1:
        plan = products[0].plan
        verdict = "meets" if plan.feasible else "cannot meet"
        goal = percent(plan.settings.service_goal)
        text = f"{products[0].name} {verdict} its service goal of {goal}"
        expected = f"{plan.service.mean:.1%} service at a cost of {cost}."
        if not plan.settled:
            return f"{text}. Expect {expected}"
        if plan.feasible:
            text += f", with {under_way.settled_service(plan):.1%} once settled"
        return f"{text}. From today's stock, expect {expected}"
    if not missed:
        text = f"All {len(products)} products meet their service goal. Expect a cost of {cost}."
        return text + _from_stock(results)
    return (
        f"The service goal is met for {len(products) - len(missed)} of {len(products)} products, "
        f"but not for {listing(missed, most=5)}. Expect a cost of {cost}."
    ) + _from_stock(results)


def _from_stock(results: Results) -> str:
    if not (plans := [product.plan for product in results.under_way]):
        return ""
    now = under_way.by_demand(plans, [plan.service.mean for plan in plans])
    later = under_way.by_demand(plans, [under_way.settled_service(plan) or 0.0 for plan in plans])
    whose = "" if len(plans) == len(results.products) else f" for {count(len(plans), 'product')}"
    return f" Service from today's stock is {now:.1%}{whose}, and {later:.1%} once settled."


def saving_in_words(results: Results) -> str:
    """About the planner's own targets if any product has them, or else about constant ones."""
    compared = [product.comparison for product in results.products]
    compared = [comparison for comparison in compared if comparison.given] or compared
    whose = "your current targets" if compared[0].given else "one constant target per location"
    some = len(compared) < len(results.products)
    whose += f" for {count(len(compared), 'product')}" if some else ""
    if not (compared := [comparison for comparison in compared if comparison.matched.reached]):
        return f"No plan was found that serves as well as {whose}."
    saving = sum(comparison.saving.mean for comparison in compared)
    cost = sum(comparison.today.cost.mean for comparison in compared)
    amount = f"{abs(saving):,.0f} ({abs(saving) / cost if cost else 0:.1%})"
    amount += " once settled" if results.under_way else ""
    amount += ", with no shared line" if results.lines else ""
    if saving < 0:
        return f"At the same service, {whose} would be cheaper than any plan found, by {amount}."
    return f"At the same service as {whose}, a plan would save {amount}."


def shared_in_words(results: Results) -> list[str]:
    whole = [goal_in_words(results.goal)] if results.goal else []
    lines = sorted(results.lines, key=lambda load: load.feasible)
    said = [line_in_words(load, results.calendar) for load in lines[:_LINES_TOLD]]
    if others := lines[_LINES_TOLD:]:
        said.append(f"NSD Lines has {count(len(others), 'other line')}.")
    return whole + said


def since_in_words(results: Results) -> list[str]:
    since = changes.in_brief(results.changes.values(), len(results.products), results.calendar)
    return list(filter(None, [since, track_record.in_words(results.tracks.values())]))


def week_in_words(results: Results) -> list[str]:
    found = results.concerns
    pointer = [f"NSD This Week has {count(len(found), 'exception')} for you."] * bool(found)
    return since_in_words(results) + pointer


def attention(results: Results) -> list[str]:
    lines = [f"{number}.  {line}" for number, line in enumerate(needing_attention(results), 1)]
    return ["", "These need attention most, by the money at stake:", *lines] if lines else []


def write_summary(page: Page, results: Results, links: Sequence[tuple[str, str]]) -> None:
    """`links` has each product's place on the targets sheet and on the frontier sheet."""
    page.title("Stock plan")
    alarm = look.BAD if results.missed or results.failures else {}
    page.paragraph(1, 0, page.last, headline(results), look.LEAD, alarm)
    # In one cell, so that the table below keeps its place for the planner's formulas.
    said = [*week_in_words(results), *shared_in_words(results), saving_in_words(results)]
    said += attention(results)
    page.paragraph(2, 1, page.last, "\n".join(said))
    row = _answers(page, 3, results, links)
    row = summary_sections.one_season(page, row + 1, results)
    row = _service_by_dc(page, row + 1, results)
    row = _comparison(page, row + 1, results)
    row = summary_sections.shared_goal(page, row, results)
    # Sentences come and go, so they follow the tables of figures.
    row = summary_sections.changes(page, row, results)
    row = summary_sections.modes(page, row, results)
    row = summary_sections.limits(page, row, results)
    row = summary_sections.needs(page, row, results)
    learned = [
        (p.name, forecast_error.in_words(p.job, p.cover), look.LEFT) for p in results.products
    ]
    if learned := [remark for remark in learned if remark[1]]:
        row = write_remarks(page, row + 1, page.last, "Forecast error", learned)
    warnings = _warnings(results)
    if warnings:
        page.link(2, 0, f"See {count(len(warnings), 'warning')}", page.place(row + 1))
    row = write_remarks(page, row + 1, page.last, "Warnings", warnings)
    row = summary_sections.covers(page, row, results)
    row = _settings(page, row + 1, results)
    page.put(row + 1, 0, "Each run of xl-nsd writes the NSD sheets anew.", look.NOTE)


def _answers(page: Page, row: int, results: Results, links: Sequence[tuple[str, str]]) -> int:
    places = {product.name: pair for product, pair in zip(results.products, links, strict=True)}
    columns: list[Column[ProductResult]] = [
        Column("Product", lambda p: p.name, {**look.LEFT, "bold": True}),
        Column(
            "Result",
            lambda p: "Goal met" if p.plan.feasible else "Not met",
            look.LEFT,
            flag=_result_style,
        ),
        Column("Service goal", lambda p: p.plan.settings.service_goal, look.PERCENT),
        *outcomes.columns(
            page.document,
            results.products,
            lambda p: p.plan.outcome,
            lambda p: p.plan.settings,
            own=[
                Column("Targets", lambda p: Link("Targets", places[p.name][0])),
                Column("Frontier", lambda p: Link("Frontier", places[p.name][1])),
            ],
        ),
    ]
    if results.under_way:
        money = look.amount(_total_cost(results))
        columns += [
            Column("Settled service", lambda p: under_way.settled_service(p.plan), look.PERCENT),
            Column("Settled cost", lambda p: under_way.settled_cost(p.plan), money),
        ]
    row = write_table(page, row, columns, results.products, total="All products")
    fresh = (
        "Whether a goal is met is decided in the search. These figures come from fresh trials, so "
        "service can fall just short of it."
    )
    fresh += f" {under_way.SETTLED}" if results.under_way else ""
    fresh += f" {WITHOUT_LINE}" if results.lines else ""
    page.paragraph(row, 0, page.last, f"{outcomes.EXPLANATION} {fresh}", look.NOTE)
    return row + 1


def _result_style(product: ProductResult) -> Style:
    if not product.plan.feasible:
        return look.BAD
    return look.CAUTION if falls_short(product.plan) else look.GOOD


def _service_by_dc(page: Page, row: int, results: Results) -> int:
    service = {
        p.name: outcomes.service_by_dc(p.plan.product, p.plan.outcome, p.plan.settings)
        for p in results.products
    }
    return write_service_by_dc(page, row, _BAND, service)


def _comparison(page: Page, row: int, results: Results) -> int:
    products = results.products
    money = look.amount(sum(product.comparison.today.cost.mean for product in products))
    muted, bold = {**money, "font_color": look.MUTED}, {"bold": True}
    given = any(product.comparison.given for product in products)
    whose, against = ("Today's", "today") if given else ("Baseline", "constant targets")
    columns: list[Column[ProductResult]] = [
        Column("Product", lambda p: p.name, look.LEFT),
        Column(f"{whose} targets", lambda p: p.comparison.label.split()[0], look.LEFT),
        Column(
            f"{whose} service",
            lambda p: p.comparison.today.served(p.plan.settings.service_measure).mean,
            look.PERCENT,
        ),
        Column(
            "Plan's service",
            lambda p: p.comparison.matched.outcome.served(p.plan.settings.service_measure).mean,
            look.PERCENT,
        ),
        Column("Share saved", lambda p: p.comparison.share, {**look.PERCENT, **bold}),
        Column(f"{whose} sea share", lambda p: p.comparison.today.sea_share, {"num_format": "0%"}),
        Column(f"{whose} cost", lambda p: p.comparison.today.cost.mean, money, summed=True),
        Column("Plan's cost", lambda p: p.comparison.matched.outcome.cost.mean, money, summed=True),
        Column("Saving", lambda p: p.comparison.saving.mean, {**money, **bold}, summed=True),
        Column("Saving, low", lambda p: p.comparison.saving.low, muted),
        Column("Saving, high", lambda p: p.comparison.saving.high, muted),
    ]
    page.section(row, f"Against {against}, at the same service", len(products))
    for line, product in enumerate(products, start=row + 2):
        won = product.comparison.matched.reached and product.comparison.saving.low > 0
        style = look.GOOD if won else {"font_color": look.CAUTION["font_color"], "bold": True}
        page.put(line, len(columns), product.comparison.verdict, style, {"indent": 1})
    row = write_table(page, row + 1, columns, products, total="All products")
    text = (
        "The plan here is the cheapest that matched their service in the search. Both then run "
        "on the same fresh trials, where their service can differ a little."
    )
    text += " With opening stock, these are settled figures." if results.under_way else ""
    if not all(product.comparison.given for product in products):
        text += (
            " Without Current Targets, constant ones stand in for yours: one for each "
            "location, set alone from average demand to meet the goal."
        )
    page.paragraph(row, 0, page.last, text, look.NOTE)
    return row + 1


def _warnings(results: Results) -> list[tuple[str, str, Style]]:
    lines = outcomes.troubles(results.notes, results.failures)
    for whose, text, grave, common in remarks(results):
        more = f" {EVERY_WARNING} has each one's figures." if common else ""
        lines.append((whose, text + more, look.BAD if grave else {}))
    return lines


def _settings(page: Page, row: int, results: Results) -> int:
    page.section(row, "Settings used", len(results.products))
    used = [
        name
        for name, setting in SETTINGS.items()
        if name in _ALWAYS_SHOWN
        or any(product.job.choices[name] != setting.default for product in results.products)
    ]
    lines = {product.name: _shown_settings(product, used) for product in results.products}
    first = next(iter(lines.values()))
    if len(lines) > 1 and all(line == first for line in lines.values()):
        lines = {"All products": first}
    # More settings than columns go on in a further table below.
    for start in range(0, len(first), _BAND):
        band = slice(start, start + _BAND)
        headings = ["Product", *[*used, "Opening stock"][band]]
        row += 1
        page.headings(row, 0, headings)
        page.make_room(row, 0, headings)
        for name, cells in lines.items():
            row += 1
            page.put_row(row, 0, [(name, look.LEFT), *cells[band]], look.BODY, look.RIGHT)
    if results.overrides:
        row += 1
        text = f"Given on the command line, in place of the sheet: {listing([*results.overrides])}."
        page.put(row, 0, text, look.NOTE)
    return row + 1


def _shown_settings(product: ProductResult, names: list[str]) -> list[tuple[Value, Style]]:
    cells: list[tuple[Value, Style]] = []
    for name in names:
        value = product.job.choices[name]
        if value == math.inf:
            cells.append(("none", {}))
        elif isinstance(value, date):
            cells.append((value, look.DATE))
        elif isinstance(value, bool):
            cells.append(("yes" if value else "no", {}))
        else:
            cells.append((value, {"num_format": "0.0#%"} if SETTINGS[name].is_share else {}))
    return [*cells, ("as given" if product.plan.product.inventory else "built up", {})]


def _total_cost(results: Results) -> float:
    return sum(product.plan.outcome.cost.mean for product in results.products)
