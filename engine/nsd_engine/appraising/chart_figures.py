"""The numbers behind the paper's charts, for one product (its figures 4 to 6 and 9 to 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from itertools import product as every_pair
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from nsd_engine.appraising.comparison import Comparison
from nsd_engine.planning import Plan, Planner
from nsd_engine.problem import FACTORY, POLICIES, carried
from nsd_engine.search import SERVICE_SPAN, Point, choose, coarse_lattice, lattice, meets
from nsd_engine.simulation import Outcome

_SHORTFALLS = (2, 1.4, 1, 0.5, 0.2)  # Other goals, as multiples of what the goal leaves unserved.
_LEVELS = (0.6, 0.7, 0.8, 0.9, 0.99)
_FRONTIER_POINTS, _STRETCHES, _MOST_MARKS = 24, 50, 100


_Item = TypeVar("_Item")


class Curve(NamedTuple):
    """Never empty, but nameless if it shows nothing. Curves that share their `x` leave it out."""

    name: str
    y: Sequence[float]
    x: Sequence[float] = ()


@dataclass(frozen=True)
class Figures:
    """Every product has as many curves of each kind, so that one set of charts can show any.

    Against service, cost is a share above or below the chosen plan's.
    """

    bars: list[str]
    cost_parts: list[Curve]
    stock: list[Curve]
    by_factory_level: list[Curve]
    by_dc_level: list[Curve]
    policies: list[Curve]
    targets: list[Curve]
    largest_dc: str
    levels: list[Curve]
    shape: list[Curve]
    grid: list[Curve]


def figures_of(planner: Planner, comparison: Comparison, frontier: pd.DataFrame | None) -> Figures:
    """`frontier` is the frontier of a policy other than the standard one."""
    plan, grid = planner.plan, planner.search.grid
    goal = plan.settings.service_goal
    at_goals = [choose(grid.scores, 1 - (1 - goal) * shortfall) for shortfall in _SHORTFALLS]
    bars = _bars(planner, at_goals, comparison)
    costs = np.array([outcome.costs.to_numpy().sum(axis=0) for _, outcome in bars])
    by_dc = {dc.name: float(np.sum(dc.forecast)) for dc in plan.product.dcs}
    largest = max(by_dc, key=lambda name: by_dc[name])
    targets = plan.targets.loc[1 : plan.product.weeks]

    dc_lines, factory_lines = coarse_lattice(grid)
    across = _AgainstService(plan, comparison)
    by_factory = [
        across.line(planner, "factory_level", [(dc, at) for dc in dc_lines])
        for at in _beside(planner.search.chosen[1], factory_lines)
    ]
    by_dc_level = [
        across.line(planner, "dc_level", [(at, factory) for factory in factory_lines])
        for at in _beside(planner.search.chosen[0], dc_lines[1:] or dc_lines)
    ]
    return Figures(
        bars=[label for label, _ in bars],
        cost_parts=[
            Curve(kind.replace("_", " ").capitalize() if by_bar.any() else "", by_bar.tolist())
            for kind, by_bar in zip(plan.outcome.costs.columns, costs.T, strict=True)
        ],
        stock=[Curve("Average stock", [outcome.average_stock for _, outcome in bars])],
        by_factory_level=across.with_landmarks(by_factory),
        by_dc_level=across.with_landmarks(by_dc_level),
        policies=across.policies(frontier),
        targets=[
            Curve("All DCs", targets.drop(columns=FACTORY).sum(axis=1).tolist()),
            Curve(FACTORY, targets[FACTORY].tolist()),
        ],
        largest_dc=largest,
        levels=_levels(planner, largest),
        shape=[
            Curve("Service shape", np.asarray(plan.product.service_shape).tolist()),
            Curve("Expected service", plan.outcome.service_by_week.fillna(1).tolist()),
        ],
        grid=_search_grid(planner),
    )


def _beside(chosen: int, lines: Sequence[int]) -> list[int]:
    """The chosen position and three of the lattice's, whose points are simulated already."""
    return sorted([chosen, *(_thinned(lines, 3) * 3)[:3]])


def _bars(
    planner: Planner, at_goals: Sequence[Point], comparison: Comparison
) -> list[tuple[str, Outcome]]:
    bars = [
        ("Chosen, ", planner.plan.judged) if shortfall == 1 else ("", _outcome(planner, point))
        for shortfall, point in zip(_SHORTFALLS, at_goals, strict=True)
    ]
    bars += [(f"{comparison.label}, ", comparison.today), ("Plan for ", comparison.matched.outcome)]
    return [
        (f"{words}{outcome.served(planner.settings.service_measure).mean:.1%}", outcome)
        for words, outcome in bars
    ]


def _outcome(planner: Planner, point: Point) -> Outcome:
    return planner.trials.standard(planner.search.grid.targets(point), reached=True).judged


class _AgainstService:
    """Curves of cost against service. A line with nothing to show is one unseen point."""

    def __init__(self, plan: Plan, comparison: Comparison) -> None:
        self._plan, self._comparison = plan, comparison
        self._cost = plan.judged.cost.mean
        service = plan.judged.served(plan.settings.service_measure).mean
        self._lowest = min(plan.settings.service_goal, service) - SERVICE_SPAN
        self._efficient = _pairs(plan.frontier)
        self._unseen = Curve("", [0.0], [service])

    def line(self, planner: Planner, level: str, points: Sequence[Point]) -> Curve:
        """Through the points, which share that level."""
        grid = planner.search.grid
        grid.evaluate(points)
        dc, factory = points[0]
        name = f"DC level {_level(grid.dc_levels[dc])}"
        if level == "factory_level":
            name = f"Factory level {_level(grid.factory_levels[factory])}"
        scores = [grid.scores[point] for point in points]
        return self._curve(name, [(score.service.mean, score.cost) for score in scores])

    def with_landmarks(self, lines: Sequence[Curve]) -> list[Curve]:
        names = [line.name for line in lines]
        distinct = [self._unseen if n.name in names[:at] else n for at, n in enumerate(lines)]
        return [self._frontier("Efficient frontier"), *distinct, *self._landmarks()]

    def policies(self, frontier: pd.DataFrame | None) -> list[Curve]:
        lines = dict.fromkeys(POLICIES, self._unseen) | {"standard": self._frontier("Standard")}
        if frontier is not None:
            policy = self._plan.settings.policy
            lines[policy] = self._curve(policy.capitalize(), _pairs(frontier))
        return [*lines.values(), *self._landmarks()]

    def _frontier(self, name: str) -> Curve:
        return self._curve(name, _thinned(self._efficient, _FRONTIER_POINTS))

    def _landmarks(self) -> list[Curve]:
        measure = self._plan.settings.service_measure
        marked = {self._comparison.label: self._comparison.today, "Chosen plan": self._plan.judged}
        return [
            Curve(name, [self._share(outcome.cost.mean)], [outcome.served(measure).mean])
            for name, outcome in marked.items()
        ]

    def _curve(self, name: str, points: Sequence[tuple[float, float]]) -> Curve:
        """From each point's service and cost."""
        shown = [(service, cost) for service, cost in points if service >= self._lowest]
        costs = [self._share(cost) for _, cost in shown]
        return Curve(name, costs, [service for service, _ in shown]) if shown else self._unseen

    def _share(self, cost: float) -> float:
        return cost / self._cost - 1 if self._cost else 0.0


def _pairs(points: pd.DataFrame) -> list[tuple[float, float]]:
    return list(zip(points["service"].tolist(), points["cost"].tolist(), strict=True))


def _level(level: float) -> str:
    return f"{100 * level:.4g}%"


def _levels(planner: Planner, dc: str) -> list[Curve]:
    plan, grid = planner.plan, planner.search.grid
    chain, own = planner.trials.chain, planner.trials.timeline
    weeks, position = own.forecast_weeks, plan.product.locations.index(dc)
    lines = []
    for level in _LEVELS:
        at = int(np.abs(grid.dc_levels - level).argmin())
        targets = carried(grid.targets((at, 0)), chain, own)[position, weeks]
        lines.append(Curve(f"Level {grid.dc_levels[at]:.0%}", targets.tolist()))
    return [*lines, Curve("Chosen", plan.targets[dc].loc[1 : plan.product.weeks].tolist())]


def _search_grid(planner: Planner) -> list[Curve]:
    """After a walk, a lattice shows the lie of the grid. Otherwise the points tried do."""
    search, grid, goal = planner.search, planner.search.grid, planner.settings.service_goal
    marks = sorted(grid.scores)
    if search.walked:
        marks = list(every_pair(lattice(grid.shape[0]), lattice(grid.shape[1])))
        grid.evaluate(marks)
    # At each DC level the walk goes straight up, so the ends of each stretch give its whole path.
    stretches = [list(points) for _, points in groupby(search.walked, key=lambda at: at[0])]
    walked = [points[end] for points in _thinned(stretches, _STRETCHES) for end in (0, -1)]

    def curve(name: str, points: Sequence[Point]) -> Curve:
        if not points:
            return Curve("", [-1.0], [-1.0])  # off the chart
        dcs, factories = np.transpose(points)
        return Curve(name, grid.factory_levels[factories].tolist(), grid.dc_levels[dcs].tolist())

    met = {point: meets(grid.scores[point], goal) for point in marks}
    return [
        curve("Visited by the walk", walked),
        curve("Misses the goal", _thinned([at for at in marks if not met[at]], _MOST_MARKS)),
        curve("Meets the goal", _thinned([at for at in marks if met[at]], _MOST_MARKS)),
        curve("Chosen", [search.chosen]),
    ]


def _thinned(items: Sequence[_Item], most: int) -> list[_Item]:
    return [items[at] for at in lattice(len(items), most)] if items else []
