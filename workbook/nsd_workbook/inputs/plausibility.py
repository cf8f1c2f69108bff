"""Figures that each make sense alone, but not beside each other. Most are in the wrong unit.

One product may well be odd, and gets a warning. If the whole workbook is far out, it is refused.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nsd_engine import Product
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs import costs, locations, supply
from nsd_workbook.inputs.job import Base, Draft, Job
from nsd_workbook.inputs.terms import Terms
from nsd_workbook.tables import Place, Records, input_map

_ODD_COVER, _ABSURD_COVER = 104, 400  # weeks of demand
_ODD_RATIO, _ABSURD_RATIO = 8, 30  # between orders and their forecast
_FLOP = 100  # Orders that fall far short are likelier to be true.
_ODD_GROWTH = 30  # between past and future demand, which a launch or an ending sets far apart
_LONG_WEEKS = {"air.lead_time": 6, "sea.lead_time": 20, "product.factory_lead_time": 40}
_LONG_WEEKS |= dict.fromkeys(["sea.delay", "sea.sails_every", "factory.delay"], 6)
_DEAREST = {"air": 10, "sea": 2}  # freight, in unit costs

Pairs = dict[str, tuple[float, float]]


def weekly_demand(product: Product) -> float:
    return float(sum(np.sum(dc.forecast) for dc in product.dcs)) / product.weeks


def opening_stock(product: Product) -> tuple[float, float]:
    """On hand, and on its way."""
    if not (stock := product.inventory):
        return 0.0, 0.0
    due = sum(sum(by_week.values()) for by_week in stock.arrivals.values())
    return float(sum(stock.on_hand.values())), float(due)


def check_stock(jobs: Sequence[Job], table: Records) -> None:
    held = {j.typed.name: (sum(opening_stock(j.typed)), weekly_demand(j.typed)) for j in jobs}
    text = "The stock of {} is {:,.0f} weeks of its forecast."
    _compare(table, held, text, _ODD_COVER, _ABSURD_COVER)


def check_targets(jobs: Sequence[Job], table: Records) -> None:
    units = {j.typed: j.current.targets.to_numpy() for j in jobs if j.current}
    means = {p.name: (np.nansum(own) / len(own), weekly_demand(p)) for p, own in units.items()}
    _compare(table, means, "The targets of {} are {:,.0f} weeks of its forecast.", _ODD_COVER / 2)


def check_history(
    history: pd.DataFrame, drafts: Sequence[Draft], weeks: int, table: Records
) -> None:
    pairs = history.dropna().groupby("product")[["actual", "forecast"]].sum()
    _check_orders({str(name): (a, f) for name, a, f in pairs.itertuples()}, table)
    by_product = history.groupby("product")
    past = (by_product["actual"].sum() / by_product["week"].nunique()).to_dict()
    both = [draft for draft in drafts if draft.name in past]
    before = sum(past[draft.name] for draft in both)
    after = sum(sum(map(sum, draft.demand.values())) for draft in both) / weeks
    if before > 0 and after > 0 and max(before / after, after / before) > _ODD_GROWTH:
        text = f"Past orders are {before:,.0f} a week, and the forecast is {after:,.0f} a week."
        table.sheet.note(f"{text} Check that both are in units.")


def check_actuals(jobs: Sequence[Job], table: Records) -> None:
    totals = {}
    for job in jobs:
        if job.actuals is not None:
            forecast, given = job.forecast[:, : job.actuals.shape[1]], ~np.isnan(job.actuals)
            totals[job.typed.name] = job.actuals[given].sum(), forecast[given].sum()
    _check_orders(totals, table)


def _check_orders(totals: Pairs, table: Records) -> None:
    above = "Orders for {} are {:,.0f} times their forecast."
    below = "Orders for {} are 1/{:,.0f} of their forecast."
    _compare(table, totals, above, _ODD_RATIO, _ABSURD_RATIO)
    _compare(table, {name: (f, a) for name, (a, f) in totals.items()}, below, _ODD_RATIO, _FLOP)


def _compare(table: Records, pairs: Pairs, words: str, odd: float, absurd: float = np.inf) -> None:
    """Each product's first figure against its second, and then their sums."""
    cases = list(pairs.items())
    if cases[1:]:
        cases += [("all products together", np.sum([*pairs.values()], axis=0))]
    for number, (name, (first, second)) in enumerate(cases, start=1):
        if second > 0 and (ratio := first / second) > odd:
            text = f"{words.format(name, ratio)} Check that both are in units."
            is_all = number == len(cases)
            if is_all and ratio > absurd and not table.table.map.rule("").where:
                row = input_map.advice(sheet=table.sheet, unit="units")
                table.sheet.refuse(f"{text} If they are right, {row}.")
            table.sheet.note(text, f"{table.sheet} {is_all}")


def check_networks(base: Sequence[Base]) -> None:
    for draft, job in base:
        demand = weekly_demand(job.typed)
        _check_terms(draft.terms, "The factory", f"{draft.name}'s", demand)
        for dc in job.typed.dcs:
            site = draft.sites[fold(dc.name)]
            own = float(np.sum(dc.forecast)) / job.typed.weeks
            _check_terms(site, site.name, "its", own)
            _check_freight(site, draft.terms[costs.UNIT_COST])
        if 0 < (capacity := draft.terms[supply.CAPACITY] or 0) < demand / 4:
            text = f"This is {capacity / demand:.0%} of {draft.name}'s mean weekly forecast."
            where = draft.terms.where(supply.CAPACITY)
            where.note(f"{text} Check that it is in units a week.", "capacity")


def _check_terms(terms: Terms, owner: str, whose: str, demand: float) -> None:
    for term in terms:
        field, value = term.of, term.value
        if field.goes in _LONG_WEEKS and value > _LONG_WEEKS[field.goes]:
            text = f"{owner}'s {field.noun.removeprefix('factory ')} is read as {value:g} weeks."
            term.where.note(f'{text} If it is in days, write "{value:g} days".', "days")
        elif field.kind is supply.LOT and value > _ODD_COVER * demand > 0:
            text = f"{owner}'s {field.noun} is {value / demand:,.0f} weeks of {whose} forecast."
            term.where.note(f"{text} Check that it is in units.", "lots")


def _check_freight(site: Terms, unit_cost: float) -> None:
    freight = {mode: site[locations.MODES[mode].cost] or 0 for mode in locations.lead_times(site)}
    for mode, cost in freight.items():
        if unit_cost and cost > _DEAREST[mode] * unit_cost:
            text = f"{site.name}'s {mode} cost is {cost / unit_cost:,.0f} times the unit cost."
            text += " Check that it is per unit, and in the same currency."
            site.origin.note(text, "freight")
    if len(freight) > 1 and freight["air"] < freight["sea"]:
        text = f"{site.name}'s air is both faster and cheaper than its sea. Check both."
        site.origin.note(text, "cheap air")


def check_for_a_total(jobs: Sequence[Job], sheet: Place) -> None:
    """A total under a name that does not say so would be planned as one more product."""
    weekly = np.array([job.forecast.sum(axis=0) for job in jobs])
    largest = int(weekly.sum(axis=1).argmax())
    is_sum = np.allclose(2 * weekly[largest], weekly.sum(axis=0)) and np.ptp(weekly[largest]) > 0
    if is_sum and np.count_nonzero(weekly.sum(axis=1)) > 2:
        name = jobs[largest].typed.name
        row = input_map.advice(yours=name, ours=input_map.IGNORE)
        text = f'"{name}" is the sum of the other products. If it is a total, {row}.'
        sheet.note(text)
