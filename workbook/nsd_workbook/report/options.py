"""NSD Options: each policy, with today's modes and with the best."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nsd_engine import Option
from nsd_workbook.basics.words import count, listing
from nsd_workbook.report import look, outcomes
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column, write_remarks, write_table
from nsd_workbook.results.advice import modes_in_words
from nsd_workbook.results.options import Options, ProductOptions
from nsd_workbook.results.under_way import COMPARED

NAME = "NSD Options"

_CHANGE = {"num_format": "+0.0%;-0.0%;0.0%"}
_TEXT = {**look.LEFT, "indent": 1, "text_wrap": True}


class Line(NamedTuple):
    product: ProductOptions
    option: Option

    @property
    def service(self) -> float:
        return self.option.compared.served(self.product.job.settings.service_measure).mean

    @property
    def stressed_service(self) -> float:
        return self.option.compared_stressed.served(self.product.job.settings.service_measure).mean

    @property
    def stressed_cost(self) -> float:
        return self.option.compared_stressed.cost.mean

    @property
    def worst_dc(self) -> tuple[str, float]:
        """Of those with demand."""
        job = self.product.job
        service = self.option.compared.served_by_location(job.settings.service_measure)
        names = [dc.name for dc in job.product.dcs if np.any(dc.forecast)] or list(service.index)
        return min(((name, float(service[name])) for name in names), key=lambda pair: pair[1])

    @property
    def needs(self) -> str:
        """What the planning system must support."""
        needs = ["Weekly targets"]
        if "both" in self.option.modes.values():
            two_level = self.option.delivered == "two-level"
            needs.append("an air trigger" if two_level else "flying to hold them")
        if self.option.modes != self.product.options[0].modes:
            needs.append("a choice of modes by DC")
        return listing(needs)


def lines(options: Options) -> list[Line]:
    return [Line(product, option) for product in options.products for option in product.options]


def headline(options: Options) -> str:
    products = options.products
    now = sum(product.current.compared.cost.mean for product in products)
    least = sum(product.cheapest.compared.cost.mean for product in products)
    text = f"As set, the plan costs {now:,.0f} over {count(options.calendar.weeks, 'week')}."
    if all(product.cheapest.compared.cost == product.current.compared.cost for product in products):
        return f"{text} No other option is cheaper."
    which = "each product's cheapest option"
    if len(products) == 1:
        best = products[0].cheapest
        modes = "the best" if best.best_modes else "today's"
        which = f"the {best.policy} policy and {modes} modes"
    change = f" ({least / now - 1:+.1%})" if now else ""
    return f"{text} With {which} it would cost {least:,.0f}{change}."


def write_options(document: Document, options: Options) -> None:
    rows = lines(options)
    dearest = max(max(row.option.compared.cost.mean, row.stressed_cost) for row in rows)
    money, width = look.amount(dearest), look.money_width(dearest)
    names = look.width_for([product.name for product in options.products], least=14)
    dcs = look.width_for([row.worst_dc[0] for row in rows], least=12)
    page = Page(document, NAME, [names, 11, 9, 10, width, 12, 10, dcs, 10, 8, width, 12, 42, 40])
    page.title("Policies and modes, side by side")
    page.paragraph(1, 0, page.last, headline(options), look.LEAD)
    columns: list[Column[Line]] = [
        Column("Product", lambda r: r.product.name, look.LEFT),
        Column("Policy", lambda r: r.option.policy, look.LEFT),
        Column("Modes", lambda r: "best" if r.option.best_modes else "today's", look.LEFT),
        Column(
            "Result",
            lambda r: "Goal met" if r.option.feasible else "Not met",
            look.LEFT,
            flag=lambda r: {} if r.option.feasible else look.BAD,
        ),
        Column(
            "Total cost",
            lambda r: r.option.compared.cost.mean,
            money,
            flag=lambda r: look.GOOD if r.option is r.product.cheapest else {},
        ),
        Column("Against your settings", lambda r: r.product.against_current(r.option), _CHANGE),
        Column("Expected service", lambda r: r.service, look.PERCENT),
        Column("Worst DC", lambda r: r.worst_dc[0], {**look.LEFT, "indent": 1}),
        Column("Service there", lambda r: r.worst_dc[1], look.PERCENT),
        Column("Sea share", lambda r: r.option.compared.sea_share, {"num_format": "0%"}),
        Column("Cost if errors persist", lambda r: r.stressed_cost, money),
        Column("Service if errors persist", lambda r: r.stressed_service, look.PERCENT),
        Column("Ships by", lambda r: modes_in_words(r.option.modes), _TEXT),
        Column("Your planning system needs", lambda r: r.needs, _TEXT),
    ]
    row = write_table(page, 3, columns, rows)
    for number, line in enumerate(rows, start=4):
        page.make_room(number, len(columns) - 2, [modes_in_words(line.option.modes), line.needs])
    page.sheet.repeat_rows(3)
    stresses = sorted(
        {f"{product.stress:.0%}" for product in options.products}, key=lambda s: (len(s), s)
    )
    stress = stresses[0] if len(stresses) == 1 else f"{stresses[0]} to {stresses[-1]}"
    text = (
        "The cheapest option that meets the goal is in green. To take one, enter its Policy and "
        "Modes on Settings. Tuned and two-level plans also hold each DC and week to its floor, "
        "which can cost more. If errors persist, the same targets meet orders that stay about "
        f"{stress} above or below forecast for weeks on end: more than the plan allows for."
    )
    if any(line.option.compared is line.option.settled for line in rows):
        text += f" {COMPARED}"
    page.paragraph(row, 0, page.last, text, look.NOTE)
    warnings = [*outcomes.troubles(options.notes, options.failures), *risks(options)]
    write_remarks(page, row + 2, page.last, "Warnings", warnings)


def risks(options: Options) -> Iterator[tuple[str, str, Style]]:
    """For each product with an option that gives up air, the cheapest such."""
    for product in options.products:
        if by_sea := [option for option in product.options if product.drops_air(option)]:
            cheapest = Line(product, min(by_sea, key=lambda option: option.compared.cost.mean))
            dcs = product.drops_air(cheapest.option)
            with_air = min(
                (Line(product, option) for option in product.options if not option.best_modes),
                key=lambda line: line.stressed_cost,
            )
            ours, theirs = (
                f"{line.stressed_service:.1%} service for {line.stressed_cost:,.0f}"
                for line in (cheapest, with_air)
            )
            text = (
                f"With the best modes, the {cheapest.option.policy} policy drops air to "
                f"{listing(dcs, most=6)}, which leaves no quick way to catch up. If errors "
                f"persist it gives {ours}, where the {with_air.option.policy} "
                f"policy on today's modes gives {theirs}."
            )
            yield product.name, text, {}
