"""The efficient frontier: the points that no other beats on both cost and service (section 7).

The walk only skirts one service goal, so its points do not give the frontier. `trace` finds the
rest without the whole grid. A coarse lattice finds each valley of the cost surface. Then the
neighbours of every efficient point are simulated, until none of them is new.
"""

import math
from collections.abc import Mapping
from itertools import product

from nsd_engine.grid import Grid, Point
from nsd_engine.simulation import Score

_SERVICE_SPAN = 0.10  # How far below the goal the frontier reaches.
_LATTICE_LINES = 10
_NEIGHBOURHOOD = range(-2, 3)


def trace(grid: Grid, goal: float) -> list[Point]:
    """The efficient points in order of service, from ten points below the goal upwards."""
    grid.evaluate(product(*(_lattice(levels) for levels in grid.shape)))
    while True:
        best_service = max(score.service.mean for score in grid.scores.values())
        points = efficient(grid.scores, lowest_service=min(goal, best_service) - _SERVICE_SPAN)
        known = len(grid.scores)
        grid.evaluate(
            (dc + right, factory + up)
            for (dc, factory), right, up in product(points, _NEIGHBOURHOOD, _NEIGHBOURHOOD)
            if 0 <= dc + right < grid.shape[0] and 0 <= factory + up < grid.shape[1]
        )
        if len(grid.scores) == known:
            return points


def efficient(scores: Mapping[Point, Score], lowest_service: float) -> list[Point]:
    """The lower envelope of the scores, in order of service."""
    points, least_cost = [], math.inf
    for point in sorted(scores, key=lambda at: (-scores[at].service.mean, scores[at].cost, at)):
        if scores[point].service.mean >= lowest_service and scores[point].cost < least_cost:
            points.append(point)
            least_cost = scores[point].cost
    return points[::-1]


def _lattice(levels: int) -> set[int]:
    return {round(line * (levels - 1) / (_LATTICE_LINES - 1)) for line in range(_LATTICE_LINES)}
