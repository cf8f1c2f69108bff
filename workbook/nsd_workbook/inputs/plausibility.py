"""Figures that each make sense alone, but not beside each other. Most are in the wrong unit.

One product may well be odd, and gets a warning. If the whole workbook is far out, it is refused.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from nsd_engine import Product
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs import costs, locations, supply
from nsd_workbook.inputs.job import Draft, Job
from nsd_workbook.inputs.terms import Terms
from nsd_workbook.tables import Findings, Records, input_map

_ODD_COVER, _ABSURD_COVER = 104, 400  # weeks of demand
_ODD_RATIO, _ABSURD_RATIO = 8, 30  # between orders and their forecast
_ABSURD_FLOP = 100  # Orders that fall far short are likelier to be true.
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


def check_stock(jobs: Sequence[Job], table: Records, findings: Findings) -> None:
    held = {j.typed.name: (sum(opening_stock(j.typed)), weekly_demand(j.typed)) for j in jobs}
    for name, stock, demand, is_all in _each_and_all(held):
        if demand and (weeks := stock / demand) > _ODD_COVER:
            text = f"The stock of {name} is {weeks:,.0f} weeks of its forecast."
            _report(table, text, is_all and weeks > _ABSURD_COVER, is_all, findings)


def check_history(
    history: pd.DataFrame, drafts: Sequence[Draft], weeks: int, table: Records, findings: Findings
) -> None:
    pairs = history.dropna().groupby("product")[["actual", "forecast"]].sum()
    _check_orders({str(name): (a, f) for name, a, f in pairs.itertuples()}, table, findings)
    by_product = history.groupby("product").agg(units=("actual", "sum"), weeks=("week", "nunique"))
    past = (by_product["units"] / by_product["weeks"]).to_dict()
    levels = {
        draft.name: (past[draft.name], sum(map(sum, draft.demand.values())) / weeks)
        for draft in drafts
        if draft.name in past
    }
    before, after = (sum(level[side] for level in levels.values()) for side in (0, 1))
    if before > 0 and after > 0 and max(before / after, after / before) > _ODD_GROWTH:
        text = f"Past orders are {before:,.0f} a week, and the forecast is {after:,.0f} a week."
        findings.note(table.sheet, f"{text} Check that both are in units.")


def check_actuals(jobs: Sequence[Job], table: Records, findings: Findings) -> None:
    totals = {}
    for job in jobs:
        if job.actuals is not None:
            forecast = np.array([dc.forecast for dc in job.typed.dcs])[:, : job.actuals.shape[1]]
            given = ~np.isnan(job.actuals)
            totals[job.typed.name] = float(job.actuals[given].sum()), float(forecast[given].sum())
    _check_orders(totals, table, findings)


def _check_orders(totals: Pairs, table: Records, findings: Findings) -> None:
    for name, orders, forecast, is_all in _each_and_all(totals):
        ratio = max(orders / forecast, forecast / orders) if min(orders, forecast) > 0 else 1
        if ratio > _ODD_RATIO:
            size = f"{ratio:,.0f} times" if orders > forecast else f"1/{ratio:,.0f} of"
            is_absurd = is_all and ratio > (_ABSURD_RATIO if orders > forecast else _ABSURD_FLOP)
            text = f"Orders for {name} are {size} their forecast."
            _report(table, text, is_absurd, is_all, findings)


def _each_and_all(pairs: Pairs) -> Iterator[tuple[str, float, float, bool]]:
    for name, pair in pairs.items():
        yield name, *pair, len(pairs) == 1
    if len(pairs) > 1:
        first, second = map(sum, zip(*pairs.values(), strict=True))
        yield "all products together", first, second, True


def _report(table: Records, text: str, is_absurd: bool, is_all: bool, findings: Findings) -> None:
    text += " Check that both are in units."
    if is_absurd and not table.table.map.rule("").where:
        row = input_map.advice(sheet=table.sheet, unit="units")
        findings.error(table.sheet, f"{text} If they are right, {row}.")
    else:
        findings.note(table.sheet, text, f"{table.sheet} {is_all}")


def check_targets(jobs: Sequence[Job], sheet: str, findings: Findings) -> None:
    for job in jobs:
        if job.current and (demand := weekly_demand(job.typed)):
            targets = job.current.targets.to_numpy()
            weeks = float(np.nansum(targets)) / len(targets) / demand
            if weeks > _ODD_COVER / 2:
                text = f"The targets of {job.typed.name} are {weeks:,.0f} weeks of its forecast."
                findings.note(sheet, f"{text} Check their unit.", "odd targets")


def check_networks(base: Sequence[tuple[Draft, Job]], findings: Findings) -> None:
    for draft, job in base:
        demand = weekly_demand(job.typed)
        _check_terms(draft.terms, "The factory", f"{draft.name}'s", demand, findings)
        for dc in job.typed.dcs:
            site = draft.sites[fold(dc.name)]
            own = float(np.sum(dc.forecast)) / job.typed.weeks
            _check_terms(site, site.name, "its", own, findings)
            _check_freight(site, draft.terms[costs.UNIT_COST], findings)
        if 0 < (capacity := draft.terms[supply.CAPACITY] or 0) < demand / 4:
            text = f"This is {capacity / demand:.0%} of {draft.name}'s mean weekly forecast."
            where = draft.terms.where(supply.CAPACITY)
            findings.note(where, f"{text} Check that it is in units a week.", "capacity")
    _check_for_a_total(base, findings)


def _check_terms(terms: Terms, owner: str, whose: str, demand: float, findings: Findings) -> None:
    for term in terms:
        field, value = term.of, term.value
        if field.goes in _LONG_WEEKS and value > _LONG_WEEKS[field.goes]:
            text = f"{owner}'s {field.noun.removeprefix('factory ')} is read as {value:g} weeks."
            findings.note(term.where, f'{text} If it is in days, write "{value:g} days".', "days")
        elif field.kind is supply.LOT and value > _ODD_COVER * demand > 0:
            text = f"{owner}'s {field.noun} is {value / demand:,.0f} weeks of {whose} forecast."
            findings.note(term.where, f"{text} Check that it is in units.", "lots")


def _check_freight(site: Terms, unit_cost: float, findings: Findings) -> None:
    freight = {mode: site[locations.MODES[mode].cost] or 0 for mode in locations.lead_times(site)}
    for mode, cost in freight.items():
        if unit_cost and cost > _DEAREST[mode] * unit_cost:
            text = f"{site.name}'s {mode} cost is {cost / unit_cost:,.0f} times the unit cost."
            text += " Check that it is per unit, and in the same currency."
            findings.note(site.origin, text, "freight")
    if len(freight) > 1 and freight["air"] < freight["sea"]:
        text = f"{site.name}'s air is both faster and cheaper than its sea. Check both."
        findings.note(site.origin, text, "cheap air")


def _check_for_a_total(base: Sequence[tuple[Draft, Job]], findings: Findings) -> None:
    """A total under a name that does not say so would be planned as one more product."""
    if len(base) < 3:
        return
    forecasts = (np.array([dc.forecast for dc in job.typed.dcs]) for _, job in base)
    weekly = np.array([own.sum(axis=0) for own in forecasts])
    largest = int(weekly.sum(axis=1).argmax())
    is_sum = np.allclose(2 * weekly[largest], weekly.sum(axis=0)) and np.ptp(weekly[largest]) > 0
    if is_sum and np.count_nonzero(weekly.sum(axis=1)) > 2:
        name = base[largest][0].name
        row = input_map.advice(yours=name, ours=input_map.IGNORE)
        text = f'"{name}" is the sum of the other products. If it is a total, {row}.'
        findings.note("Forecast", text)
