"""A short menu from the frontier: a few goals, each with its plan's service and cost."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nsd_engine import Plan
from nsd_workbook.basics.cells import Value
from nsd_workbook.results.plans import ProductResult


class Offer(NamedTuple):
    goal: Value
    chosen: bool
    service: float
    cost: float
    dc_level: float | None = None
    factory_level: float | None = None


def offers(product: ProductResult) -> list[Offer]:
    own = product.policy_frontier
    return _standard(product.plan) if own is None else _own(product.plan, own)


def _own(plan: Plan, frontier: pd.DataFrame) -> list[Offer]:
    return [
        Offer(goal if feasible else "Best in reach", chosen, service, cost)
        for goal, cost, service, feasible in frontier.to_numpy().tolist()
        if (chosen := goal == plan.settings.service_goal) or feasible
    ]


def _standard(plan: Plan) -> list[Offer]:
    """The plan that the search would choose for each of several goals."""
    points, goal = plan.points, plan.settings.service_goal
    chosen = points["chosen"].to_numpy().argmax()
    lows, costs = points["service_low"].to_numpy(), points["cost"].to_numpy()
    reached = math.floor(100 * min(goal, lows.max()) + 1e-9)
    goals = {(reached + offset) / 100 for offset in (-8, -5, -3, -2, -1, 0, 1, 2, 3, 4, 5, 10)}
    goals |= {level for level in (0.9, 0.95, 0.98, 0.99, 0.995) if level > goal}
    goal_of: dict[Any, Value] = {}
    for level in sorted(goals):
        if 0 < level < 1 and (enough := lows >= level).any():
            goal_of[np.where(enough, costs, np.inf).argmin()] = level
    goal_of[chosen] = goal if plan.feasible else "Best in reach"
    figures = np.column_stack([points[name].to_numpy() for name in Offer._fields[2:]])
    return [Offer(goal_of[at], at == chosen, *figures[at].tolist()) for at in sorted(goal_of)]
