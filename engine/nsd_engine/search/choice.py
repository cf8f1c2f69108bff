"""Which point of the grid is the plan (section 5.3)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.numerics import Floats
from nsd_engine.search.grid import Point
from nsd_engine.simulation import Score

SAME_SERVICE = 0.0005  # Half of the last digit that a planner sees.
NEAR_BEST = 0.01  # The most service that a fallback gives up to save cost.


def meets(score: Score, goal: float) -> bool:
    """A point is feasible when the lower confidence bound of its service meets the goal."""
    return score.service.low >= goal


def choose(scores: Mapping[Point, Score], goal: float) -> Point:
    """The cheapest feasible point, or else the `fallback`."""
    if feasible := [point for point, score in scores.items() if meets(score, goal)]:
        return min(feasible, key=lambda point: (scores[point].cost, point))
    points = sorted(scores)
    service, cost = zip(*((scores[at].service.mean, scores[at].cost) for at in points), strict=True)
    return points[fallback(service, cost)]


def fallback(service: ArrayLike, cost: ArrayLike) -> int:
    """Which of some plans that miss their aim to take: of those near the best, the least burden."""
    service = np.asarray(service)
    near = service >= service.max() - NEAR_BEST
    return int(np.lexsort((-service, np.where(near, burden(service, cost), np.inf)))[0])


def burden(service: Floats, cost: ArrayLike) -> Floats:
    """Cost times shortfall, so that 1% fewer units short are worth 1% more cost.

    A point is added to the shortfall, or the last traces of it would be worth any price.
    """
    return np.asarray(np.multiply(cost, 1 + NEAR_BEST - service))
