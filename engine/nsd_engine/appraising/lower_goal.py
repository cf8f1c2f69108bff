"""A goal just within reach. The last point of service below the best can cost a third of all."""

import math
from dataclasses import replace
from typing import NamedTuple

from nsd_engine.planning import Planner

_STEP = 0.005


class LowerGoal(NamedTuple):
    goal: float
    cost: float


def goal_in_reach(planner: Planner) -> float:
    """The plan's own goal if it is met, or else a round one from half a point to one below."""
    settings, found = planner.settings, planner.found
    if found.reached:
        return settings.service_goal
    best = min(found.judged.served(settings.service_measure).low, settings.service_goal)
    return max(_STEP, round((math.floor(best / _STEP) - 1) * _STEP, 6))


def lower_goal(planner: Planner) -> LowerGoal | None:
    """None if the plan meets its own."""
    if planner.found.reached:
        return None
    goal = goal_in_reach(planner)
    found = Planner(planner.trials, replace(planner.settings, service_goal=goal)).found
    return LowerGoal(goal, found.compared.cost.mean) if found.reached else None
