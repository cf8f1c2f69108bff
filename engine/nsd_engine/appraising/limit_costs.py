"""What each limit on supply or targets costs, or the week floor, found by planning without it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nsd_engine.numerics import spread
from nsd_engine.planning import WORTH_CHANGING, CommonTrials, Planner, quickly
from nsd_engine.problem import Lane, Product

_FALL = 0.25  # The most that the weeks' service is taken to fall, on average, without their floor.


@dataclass(frozen=True)
class LimitCost:
    """The plan for the same goal and modes, with one limit lifted and the others left.

    Attributes:
        limit: Its name.
        cost: The plan's cost less that one's. It can be negative.
        service_without: What that one gives.
        feasible_without: Whether it meets the goal.
    """

    limit: str
    cost: float
    service_without: float
    feasible_without: bool


def limit_costs(planner: Planner) -> list[LimitCost]:
    """The dearest first."""
    settings, cost = quickly(planner.settings), planner.cheapest.compared.cost.mean

    def without(lifted: tuple[str, Product]) -> LimitCost:
        limit, product = lifted
        other = Planner(CommonTrials(product, settings, lender=planner.trials), settings)
        found = other.found.compared
        service = found.served(settings.service_measure).mean
        return LimitCost(limit, cost - found.cost.mean, service, other.feasible)

    costs = spread(without, list(_lifted(planner.trials.product)))
    return sorted([*costs, *_week_floor(planner)], key=lambda each: -each.cost)


def _week_floor(planner: Planner) -> Iterator[LimitCost]:
    """Only where it is dear. Its own prices tell where it cannot be."""
    settings, found = quickly(planner.settings), planner.cheapest
    if not planner.tuned or found.policy == "standard":
        return
    if _FALL * planner.tuned.week_floor_charge < WORTH_CHANGING * found.judged.cost.mean:
        return
    other = Planner(planner.trials, replace(settings, week_floor=0))
    cost, without = found.compared.cost.mean, other.found.compared
    if without.cost.mean < (1 - WORTH_CHANGING) * cost:
        service = without.served(settings.service_measure).mean
        yield LimitCost("The week floor", cost - without.cost.mean, service, other.feasible)


def _lifted(product: Product) -> Iterator[tuple[str, Product]]:
    """The product without each limit that it has."""
    on_lanes = {
        "Late ships": lambda lane: replace(lane, on_time=1.0),
        "Shipment lots": lambda lane: replace(lane, minimum=0.0, multiple=0.0),
        "Gaps between sailings": lambda lane: replace(lane, sails_every=1),
        "Peak freight rates": _at_lowest_rate,
    }
    for limit, lift in on_lanes.items():
        if any(lift(lane) != lane for dc in product.dcs for lane in dc.lanes.values()):
            dcs = [
                replace(dc, air=dc.air and lift(dc.air), sea=dc.sea and lift(dc.sea))
                for dc in product.dcs
            ]
            yield limit, replace(product, dcs=dcs)
    factory = product.factory
    for limit, lifted in {
        "Late factory orders": replace(factory, on_time=1.0),
        "Factory order lots": replace(factory, minimum=0.0, multiple=0.0),
        "Capacity limits": factory.unlimited,
    }.items():
        if lifted != factory:
            yield limit, replace(product, factory=lifted)
    if product.least_target or product.most_target:
        yield "Least and most targets", replace(product, least_target={}, most_target={})
    if product.costs.lost_sales:
        yield "Lost sales", replace(product, costs=replace(product.costs, lost_sales=0.0))


def _at_lowest_rate(lane: Lane) -> Lane:
    return replace(lane, cost=float(np.min(lane.cost))) if np.ptp(lane.cost) else lane
