"""Sections of NSD Summary that a plan may call for. Each returns the next free row."""

from collections import defaultdict
from collections.abc import Hashable
from operator import itemgetter
from typing import Any

from nsd_engine import LimitCost
from nsd_workbook.basics.words import count, listing
from nsd_workbook.report import look
from nsd_workbook.report.document import Page
from nsd_workbook.report.outcomes import number_styles
from nsd_workbook.report.tables import Column, write_remarks, write_table
from nsd_workbook.results import figures
from nsd_workbook.results.advice import SEA_ALONE, modes_in_words
from nsd_workbook.results.plans import ProductResult, Results
from nsd_workbook.results.target_rows import chooses_modes


def one_season(page: Page, row: int, results: Results) -> int:
    styles = number_styles([product.plan.outcome for product in results.products])

    def column(heading: str, figure: figures.Figure) -> Column[ProductResult]:
        return Column(heading, lambda p: figure.of(p.plan.outcome, ""), styles[figure.kind])

    columns: list[Column[ProductResult]] = [
        Column("Product", lambda p: p.name, look.LEFT),
        column("Service in a bad season", figures.BAD_SEASON),
        column("Service in a good season", figures.GOOD_SEASON),
        column("Mean of seasons", figures.MEAN_OF_SEASONS),
        column("Units filled", figures.UNITS_FILLED),
        # Money needs the wider columns, which start after this one.
        Column("Goal means", lambda p: p.plan.settings.service_measure),
        column("Cost in a cheap season", figures.CHEAP_SEASON),
        column("Cost in a dear season", figures.DEAR_SEASON),
    ]
    page.section(row, "What one season may bring", len(results.products))
    row = write_table(page, row + 1, columns, results.products)
    text = (
        "One season in ten is worse than the bad one, and one in ten better than the good one. The "
        "same goes for cost. Units filled is all seasons' units filled over all their orders, so "
        "busy seasons count for more. The setting Service measure says which the goal means."
    )
    page.paragraph(row, 0, page.last, text, look.NOTE)
    return row + 1


def modes(page: Page, row: int, results: Results) -> int:
    chosen = [p for p in results.products if chooses_modes(p.job.product, p.plan.settings)]
    if not chosen:
        return row
    lines = [(p.name, f"Ship by {modes_in_words(p.plan.modes)}.", look.LEFT) for p in chosen]
    row = write_remarks(page, row + 1, page.last, "Modes", lines)
    if any(product.gives_up_air for product in chosen):
        text = f"{SEA_ALONE} Compare options shows that risk."
        page.paragraph(row, 0, page.last, text, look.NOTE)
        row += 1
    return row


def shared_goal(page: Page, row: int, results: Results) -> int:
    if (whole := results.goal) is None:
        return row
    parts = whole.products.reset_index().to_dict("records")
    money = look.amount(whole.cost_each)
    columns: list[Column[dict[Hashable, Any]]] = [
        Column("Product", itemgetter("product"), look.LEFT),
        Column("Its goal is", lambda part: "Its own" if part["own"] else "Dealt out", look.LEFT),
        Column("Least service", itemgetter("goal"), look.PERCENT),
        Column("Share of orders filled", itemgetter("service"), {**look.PERCENT, "bold": True}),
        Column("Share of all orders' value", itemgetter("value"), look.PERCENT, summed=True),
        Column("Share of the sacrifice", itemgetter("sacrifice"), look.PERCENT, summed=True),
        Column("Saved by one goal", itemgetter("saving"), money, summed=True),
    ]
    page.section(row + 1, "One goal for all products", len(parts))
    row = write_table(page, row + 2, columns, parts, total="All products")
    text = (
        "Each product gets the service that is cheapest for the whole. The sacrifice is the value "
        "of the orders that go unfilled. NSD Portfolio shows what other goals would cost."
    )
    page.paragraph(row, 0, page.last, text, look.NOTE)
    return row + 1


def changes(page: Page, row: int, results: Results) -> int:
    """Those whose modes or levels are new come first, and then those that moved most."""
    if not results.changes or len(results.products) == 1:
        return row
    ranked = sorted(results.changes.items(), key=lambda pair: (pair[1].kept, -pair[1].moved))
    lines = [(name, change.text, look.LEFT) for name, change in ranked]
    return write_remarks(page, row + 1, page.last, "Since the accepted plan", lines)


def covers(page: Page, row: int, results: Results) -> int:
    lines = [(p.name, text, look.LEFT) for p in results.products for text in p.covers.values()]
    title = "Why each DC holds what it does, over its next quarter"
    return write_remarks(page, row + 1, page.last, title, lines) if lines else row


def needs(page: Page, row: int, results: Results) -> int:
    whose: dict[str, list[str]] = defaultdict(list)
    for product in results.products:
        for need in product.needs:
            whose[need].append(product.name)
    lines = []
    for need, names in whose.items():
        if len(names) == 1:
            lines.append((names[0], need, look.LEFT))
        elif len(names) == len(results.products):
            lines.append(("All products", need, look.LEFT))
        else:
            text = f"{need} This is for {listing(names, most=6)}."
            lines.append((count(len(names), "product"), text, look.LEFT))
    title = "For the promise to hold, your planning system must"
    return write_remarks(page, row + 1, page.last, title, lines) if lines else row


def limits(page: Page, row: int, results: Results) -> int:
    lines = [
        (p.name, _limit(p, limit), look.LEFT) for p in results.products for limit in p.limit_costs
    ]
    if not lines:
        return row
    row = write_remarks(page, row + 1, page.last, "What each limit costs", lines)
    text = (
        "Each figure comes from planning again without that one limit, so they do not add up. "
        "Differences below about 1% are within the search's own steps."
    )
    page.paragraph(row, 0, page.last, text, look.NOTE)
    return row + 1


def _limit(product: ProductResult, limit: LimitCost) -> str:
    plan, cost = product.plan, product.compared.cost.mean
    amount = f"{abs(limit.cost):,.0f} ({abs(limit.cost) / cost if cost else 0:.1%})"
    way = "less" if limit.cost >= 0 else "more"
    text = f"Without {limit.limit.lower()}, the plan would cost {amount} {way}"
    if not (plan.feasible and limit.feasible_without):
        service = product.compared.served(plan.settings.service_measure).mean
        text += f", and give {limit.service_without:.1%} service for {service:.1%}"
    return f"{text}."
