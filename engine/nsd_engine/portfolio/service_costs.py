"""What each level of service costs for one product, so that a shared goal can be dealt out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.planning import (
    CommonTrials,
    Planner,
    Progress,
    for_choosing,
    in_force,
    misfit,
    part,
    planner_for,
    tried_again,
)
from nsd_engine.problem import Product, Settings, modes_of, on_modes
from nsd_engine.search import SERVICE_SPAN
from nsd_engine.simulation import Outcome

_HIGHEST_GOAL = 0.9999
_SHORTFALLS = (0.1, 0.4, 1.8)  # Times the goal's. Each takes a descent, as the floor's does.
_STOCK_MARKS = 5
_BETWEEN = 120  # goals, whose figures come from those


class InForce(NamedTuple):
    """What accepted levels now give: the goal that they were dealt, mean units filled, and cost."""

    goal: float
    service: float
    cost: float


class ServiceCosts(NamedTuple):
    """Each array is by plan, and both service and cost rise along it.

    Attributes:
        value: The forecast at unit cost, by which its service counts.
        usual_cost: With the goal as its own.
        goal: What to ask for.
        service: The lower confidence bound of the share of units filled.
        stock: The value of its average stock.
        in_force: For an accepted plan that shares the goal, and could be kept.
    """

    value: float
    usual_cost: float
    goal: Floats
    service: Floats
    cost: Floats
    stock: Floats
    in_force: InForce | None = None


def with_goal(settings: Settings, goal: float) -> Settings:
    """A product's own part of a shared goal, which counts units."""
    return replace(settings, service_goal=goal, service_measure="units")


def usual_settings(settings: Settings) -> Settings:
    """With the goal as each product's own."""
    return with_goal(settings, settings.service_goal) if settings.shares_goal else settings


def frontier_needed(settings: Settings) -> bool:
    return settings.shares_goal and settings.policy == "standard"


def service_costs(member: tuple[Product, Settings], progress: Progress) -> ServiceCosts:
    product, settings = member[0], usual_settings(member[1])
    choosing = for_choosing(product, settings)
    planner = planner_for(product, choosing, part(progress, 0, 0.5), frontier_needed(settings))
    costs = service_costs_of(planner)._replace(in_force=_in_force(product, planner))
    planner.report_on(settings.seed)
    return costs._replace(usual_cost=planner.cheapest.judged.cost.mean)


def _in_force(product: Product, planner: Planner) -> InForce | None:
    trials, settings = planner.trials, planner.settings
    if not (settings.shares_goal and (accepted := in_force(product, settings))):
        return None
    lanes = on_modes(product, accepted.modes if settings.modes == "best" else settings.modes)
    if misfit(accepted, lanes, settings):
        return None
    if modes_of(lanes) != modes_of(trials.product):
        trials = CommonTrials(lanes, settings, trials)
    outcome = tried_again(accepted, trials).judged
    found = InForce(accepted.goal, outcome.units_filled.mean, outcome.cost.mean)
    return found if found.service >= settings.least_service else None


def service_costs_of(planner: Planner) -> ServiceCosts:
    """From its plan for the `usual_settings`. A product that keeps its goal has only that one."""
    product, settings, usual = planner.trials.product, planner.settings, planner.cheapest.judged
    value, floor = product.value, max(settings.least_service, 1e-3)
    if not (settings.shares_goal and value):
        table = np.array([[settings.service_goal, *_figures(usual)]])
    elif settings.policy == "standard":
        table = _on_the_grid(planner, floor)
    else:
        table = _between_descents(planner, floor)
    if not len(table):  # Even the floor is out of reach.
        table = np.array([[floor, *_figures(planner.at_goal(floor).judged)]])
    table = table[np.lexsort((table[:, 2], -table[:, 1]))]
    cheaper = np.append(True, table[1:, 2] < np.minimum.accumulate(table[:-1, 2]))
    goal, service, cost, stock = table[cheaper][::-1].T
    return ServiceCosts(
        value, usual.cost.mean, goal, service, cost, stock * product.costs.unit_cost
    )


def _figures(outcome: Outcome) -> tuple[float, float, float]:
    return outcome.units_filled.low, outcome.cost.mean, outcome.average_stock


def _on_the_grid(planner: Planner, floor: float) -> Floats:
    """Every point that was scored. The search counts no stock, so that comes from a few."""
    settings = planner.settings
    if floor + SERVICE_SPAN < settings.service_goal - 1e-9:
        lower = replace(settings, service_goal=floor + SERVICE_SPAN)
        planner = Planner(planner.trials, lower, with_frontier=True)
    scores = planner.search.grid.scores.values()
    service, cost = np.array([(s.service.low, s.cost) for s in scores]).T
    service, cost = service[service >= floor], cost[service >= floor]
    if not service.size:
        return np.empty(0)
    # Rounded down, a point's own service is a goal that it meets.
    goal = np.clip(np.floor(service * 1e4) / 1e4, floor, _HIGHEST_GOAL)
    marks = 1 - np.geomspace(1 - goal.min(), 1 - goal.max(), _STOCK_MARKS)
    stocks = [planner.standard_at(mark).judged.average_stock for mark in marks.tolist()]
    stock = np.interp(-np.log1p(-goal), -np.log1p(-marks), stocks)
    return np.column_stack([goal, service, cost, stock])


def _between_descents(planner: Planner, floor: float) -> Floats:
    """Cost is nearly straight in the logarithm of the shortfall."""
    own = planner.settings.service_goal
    goals = {floor, own, *(min(1 - (1 - own) * times, _HIGHEST_GOAL) for times in _SHORTFALLS)}
    nearest_first = sorted((goal for goal in goals if goal >= floor), key=lambda g: abs(g - own))
    found = {goal: planner.at_goal(goal) for goal in nearest_first}
    anchors = sorted((goal, *_figures(each.judged)) for goal, each in found.items() if each.reached)
    if not anchors:
        return np.empty(0)
    goal, service, cost, stock = np.transpose(anchors)
    known = -np.log1p(-goal)
    wanted = np.union1d(known, np.linspace(known[0], known[-1], _BETWEEN))
    shortfall = np.exp(np.interp(wanted, known, np.log(np.maximum(1 - service, 1e-9))))
    between = (np.interp(wanted, known, each) for each in (cost, stock))
    return np.column_stack([(-np.expm1(-wanted)).round(4).clip(floor), 1 - shortfall, *between])
