"""What today's stock calls for beyond this week's orders: a planner's exceptions.

A chain that runs as planned raises none. Weeks that the plan itself lets run lean are no news.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from nsd_engine.appraising.actions import ORDER, Action, as_forecast
from nsd_engine.numerics import Flags, Floats
from nsd_engine.planning import FAR_BELOW, Plan
from nsd_engine.problem import FACTORY, Product, Timeline, modes_of, on_modes
from nsd_engine.simulation import (
    Outcome,
    Simulator,
    build_network,
    draw_trials,
    read_levels,
    unit_charges,
)

_QUARTER = 13  # weeks. Stock that is used within these, after a lead time, is no excess.
_NOTICE = 4  # weeks, of a life's last order
_TRICKLE = 0.25  # of a mean week's demand
_HIGH_DEMAND = 2.0  # standard deviations
_WORTH_FLYING = 0.1  # of a shortage, prevented
_NEVER = -1e12  # an air trigger


@dataclass(frozen=True)
class Alert:
    """`money` is the units at unit cost. `week` is the first that it concerns."""

    kind: ClassVar[str]
    location: str
    week: int
    units: float
    money: float


@dataclass(frozen=True)
class Short(Alert):
    """Orders that a DC can expect to leave unfilled, in `weeks`.

    Attributes:
        by_air: The units that fly to it in time: by the plan, or else as a one-off that is tried.
        prevented: The units of the shortage that such a one-off saves, less any that it costs
            other DCs and weeks.
        fly_in: The week in which that starts.
    """

    kind = "shortage"
    weeks: tuple[int, ...]
    by_air: float = 0.0
    prevented: float = 0.0
    fly_in: int = 1


@dataclass(frozen=True)
class Excess(Alert):
    """Stock that even high demand leaves unused `through` a week. Some may be `still_due`."""

    kind = "excess"
    through: int
    still_due: float


@dataclass(frozen=True)
class LastOrder(Alert):
    """The last that the forecast calls for. Another could be placed until the week `latest`."""

    kind = "last order"
    latest: int


def alerts_for(plan: Plan, given: Product, actions: Sequence[Action]) -> list[Alert]:
    """`given` has all its lanes. None is raised without opening stock."""
    if plan.settled is None:
        return []
    timeline = Timeline(plan.product)
    return [
        *_shortages(plan, given),
        *_excesses(plan, timeline),
        *_last_order(plan, timeline, actions),
    ]


def _shortages(plan: Plan, given: Product) -> Iterator[Short]:
    product = plan.product
    demand, unfilled = _at_dcs(plan.outcome, "demand"), _unfilled(plan.outcome)
    # Past the weeks that the settled chain plays, all are like its last.
    usual, first = _at_dcs(plan.judged, "service"), plan.judged.weekly.index[0][1]
    played = np.minimum(np.arange(1, product.weeks + 1) - first, usual.shape[1] - 1)
    expected = np.fmin(usual[:, played], plan.settings.service_goal)
    short = unfilled > (1 - expected + FAR_BELOW) * demand
    for row, dc in enumerate(product.dcs):
        if (units := float(unfilled[row, short[row]].sum())) < 1:
            continue
        weeks = tuple((np.flatnonzero(short[row]) + 1).tolist())
        found = dc.name, weeks[0], units, units * product.costs.unit_cost, weeks
        if dc.air:
            in_time = slice(max(0, weeks[-1] - dc.air.lead_time))
            yield Short(*found, by_air=float(_at_dcs(plan.outcome, "air")[row, in_time].sum()))
        elif given.dcs[row].air:
            by_air, prevented, start = _one_off(plan, given, row, short[row])
            worth = prevented >= _WORTH_FLYING * units
            yield Short(*found, by_air, min(prevented, units), start) if worth else Short(*found)
        else:
            yield Short(*found)


def _one_off(plan: Plan, given: Product, row: int, short: Flags) -> tuple[float, float, int]:
    """The same targets, with one DC flying for these weeks alone. Others may pay for that."""
    settings, timeline = plan.settings, Timeline(plan.product)
    flying = Timeline(on_modes(given, modes_of(plan.product) | {given.dcs[row].name: "both"}))
    targets, triggers = read_levels(timeline, plan.targets, plan.air_triggers)
    # A target by sea covers a whole voyage's surprises, and a flight need cover only its own.
    exposed = (np.array([flying.fast[row], flying.slow[row]]) + given.orders_first) ** 0.5
    raised = triggers.copy()
    raised[row] = _NEVER
    raised[row, np.flatnonzero(short)] = targets[row, np.flatnonzero(short)].clip(min=0)
    raised[row] *= np.where(raised[row] > 0, exposed[0] / exposed[1], 1)
    trials = draw_trials(timeline, settings.trials, settings.seed)
    before = Simulator(timeline, trials).outcome(targets, triggers)
    after = Simulator(flying, trials).outcome(targets, raised)
    flown = _at_dcs(after, "air")[row]
    start = int((flown.cumsum() >= _WORTH_FLYING * flown.sum()).argmax()) + 1
    saved = _unfilled(before) - _unfilled(after)
    return float(flown.sum()), float(min(saved[row, short].sum(), saved.sum())), start


def _at_dcs(outcome: Outcome, measure: str) -> Floats:
    return outcome.weekly[measure].to_numpy().reshape(len(outcome.costs), -1)[:-1]


def _unfilled(outcome: Outcome) -> Floats:
    return _at_dcs(outcome, "demand") - _at_dcs(outcome, "filled")


def _excesses(plan: Plan, timeline: Timeline) -> Iterator[Excess]:
    """The factory's is what is left once it has given each DC all that it may need."""
    product, network = plan.product, build_network(timeline, unit_charges(timeline))
    targets, _ = read_levels(timeline, plan.targets, None)
    supply = network.opening_stock[:, None] + network.opening_arrivals.cumsum(axis=1)

    def needed(row: int, weeks: int) -> float:
        at = np.arange(weeks).clip(max=len(timeline.weeks) - 1)
        forecast = timeline.forecast[row, at]
        high = _HIGH_DEMAND * np.linalg.norm(forecast * timeline.cv[row, at])
        lot = max(lane.smallest_lot for lane in product.dcs[row].lanes.values())
        return float(forecast.sum() + max(high, targets[row, at].max()) + lot)

    def excess(row: int, need: float, weeks: int) -> Iterator[Excess]:
        held = supply[row, :weeks]
        if (units := float(held[-1] - need)) >= 1:
            week, money = int((held > need).argmax()) + 1, units * product.costs.unit_cost
            through = min(weeks, product.weeks) if product.end_of_life else weeks
            still_due = min(units, float(held[-1] - network.opening_stock[row]))
            yield Excess(product.locations[row], week, units, money, through, still_due)

    spans = [lane.lead_time + lane.sails_every + _QUARTER for lane in timeline.slow_lanes]
    drawn = 0.0
    for row, weeks in enumerate(spans):
        yield from excess(row, needed(row, weeks), weeks)
        later = weeks + product.factory_lead_time
        drawn += max(0.0, needed(row, later) - supply[row, :later][-1])
    weeks = product.factory_lead_time + max(spans)
    yield from excess(-1, drawn + targets[-1, :weeks].max() + product.factory.smallest_lot, weeks)


def _last_order(plan: Plan, timeline: Timeline, actions: Sequence[Action]) -> Iterator[LastOrder]:
    """Trickles that follow it do not count, or they would hide the order that matters."""
    product, demand = plan.product, timeline.forecast.sum(axis=0)
    if not (product.end_of_life and (selling := np.flatnonzero(demand)).size):
        return
    orders = as_forecast(plan)["ordered"].loc[FACTORY].to_numpy().copy()
    orders[0] = next(action.units for action in actions if action.action == ORDER)
    still_to_order = orders[::-1].cumsum()[::-1]
    weeks = np.flatnonzero((orders >= 1) & (still_to_order >= _TRICKLE * demand[selling].mean()))
    if weeks.size and (week := int(weeks[-1]) + 1) <= _NOTICE:
        latest = int(selling[-1] + 1 - product.factory_lead_time - timeline.fast.min())
        units = float(orders[week - 1])
        yield LastOrder(FACTORY, week, units, units * product.costs.unit_cost, max(week, latest))
