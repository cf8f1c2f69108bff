"""The full grid's plan and frontier, from simulating only the points that might belong to them.

A lattice gives a first `Surface`. Then each round simulates the points that, at their most hopeful,
would beat those known, and fits it again. No guess is ever reported.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from nsd_engine.numerics import Floats, Integers
from nsd_engine.search.choice import NEAR_BEST, SAME_SERVICE, burden
from nsd_engine.search.frontier import FULL_SERVICE, SERVICE_SPAN, trace
from nsd_engine.search.grid import Grid
from nsd_engine.search.surface import Surface, axes

_LATTICE_LINES = 6
_LINES_FOR_PLAN = (0, 1, 3, 5)
_AT_ONCE = 12  # Points for one goal in a round. The next round's guesses are better.
_SAME_COST = 0.0002  # A gain too small to look for, in a plan.
_SAME_COST_ON_FRONTIER = 0.0025
_CLOSE_AT_TOP = 0.001  # The frontier ends at that point, so a near tie could cut it short.
_MOST_FOR_FRONTIER = 700  # Only a rough surface gets so far, and it would take thousands more.
_MOST_FITTED = 1200  # A surface that needs more points is too rough to be worth fitting.


def coarse_lattice(grid: Grid, lines: Sequence[int] = range(_LATTICE_LINES)) -> list[list[int]]:
    """Positions among the DC levels and the factory levels, evenly spaced in stock."""
    marks = np.array(lines)[:, None] / (_LATTICE_LINES - 1)
    return [np.unique(np.abs(axis - marks).argmin(axis=1)).tolist() for axis in axes(grid)]


def lay_lattice(grid: Grid, with_frontier: bool) -> None:
    """A plan alone needs the surface in only one region, which fewer lines will find."""
    across, up = coarse_lattice(grid, range(_LATTICE_LINES) if with_frontier else _LINES_FOR_PLAN)
    grid.evaluate(product(across, up))


def close_in(grid: Grid, goal: float, with_frontier: bool) -> None:
    """Score points until none that is left seems to be the plan, or to lie on the frontier."""
    while len(grid.scores) <= _MOST_FITTED:
        surface = Surface(grid)
        wanted = _for_plan(surface, goal, with_frontier)
        if with_frontier and len(grid.scores) < _MOST_FOR_FRONTIER:
            wanted += _for_frontier(surface, goal)
        if not wanted:
            return
        grid.evaluate(divmod(point, grid.shape[1]) for point in wanted)
    trace(grid, goal)


def _for_plan(surface: Surface, goal: float, with_top: bool) -> list[int]:
    hoped, feared, known = surface.hoped, surface.feared, surface.known
    wanted = _cheapest(surface, hoped.service_low, feared.service_low, goal)
    reached = (hoped.service_low[known] >= goal).any()
    if with_top or not reached:
        best = hoped.service[known].max()
        top = min(best - SAME_SERVICE, FULL_SERVICE if reached else 1)
        wanted += _cheapest(surface, hoped.service, feared.service, top, _CLOSE_AT_TOP)
        if top != FULL_SERVICE:
            better = np.flatnonzero(~known & (hoped.service > best + SAME_SERVICE / 50))
            wanted += _first(better, -hoped.service)
        if not reached:
            near = hoped.service >= best - NEAR_BEST
            burdens = burden(hoped.service, hoped.cost)
            to_beat = burdens[known & near].min() * (1 - _SAME_COST)
            wanted += _first(np.flatnonzero(~known & near & (burdens < to_beat)), burdens)
    return wanted


def _cheapest(
    surface: Surface, hoped: Floats, feared: Floats, service: float, close: float = 0.0
) -> list[int]:
    """The points that may be the cheapest with this service, or within the share `close` of it."""
    known = surface.known
    cost = surface.hoped.cost * np.where(known, 1, 1 - close)
    to_beat = cost[known & (hoped >= service)].min(initial=np.inf) * (1 - _SAME_COST)
    at_most = surface.feared.cost[feared >= service].min(initial=np.inf)
    rivals = ~known & (hoped >= service) & (cost < to_beat) & (cost <= at_most)
    return _first(np.flatnonzero(rivals), surface.feared.cost)


def _first(points: Integers, by: Floats) -> list[int]:
    return list(points[np.argsort(by[points], kind="stable")[:_AT_ONCE]].tolist())


def _for_frontier(surface: Surface, goal: float) -> list[int]:
    """From the best service down, each point that may be clearly cheaper than all before it."""
    hoped, known = surface.hoped, surface.known
    best = hoped.service[known].max()
    top = min(FULL_SERVICE, best - SAME_SERVICE)
    if (feasible := np.flatnonzero(known & (hoped.service_low >= goal))).size:
        top = max(top, hoped.service[feasible[hoped.cost[feasible].argmin()]])
    service = np.minimum(hoped.service, top)
    useful = np.flatnonzero(service >= min(goal, best) - SERVICE_SPAN)
    order = useful[np.lexsort((hoped.cost[useful], -service[useful]))]
    costs = hoped.cost[order]
    efficient = order[known[order] | (costs == np.minimum.accumulate(costs))]
    wanted, least = [], np.inf
    for point, cost in zip(efficient.tolist(), hoped.cost[efficient].tolist(), strict=True):
        if known[point]:
            least = min(least, cost)
        elif cost < least * (1 - _SAME_COST_ON_FRONTIER):
            wanted.append(point)
            least = cost
    return wanted
