"""The grid of policies: a DC level by a factory level, each point simulated at most once."""

import copy
from collections.abc import Callable, Iterable
from itertools import count, takewhile

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem import Settings, Timeline
from nsd_engine.simulation import Score, Simulator
from nsd_engine.targets import dc_targets, factory_targets

Point = tuple[int, int]
"""Positions among the grid's DC levels and factory levels."""

_TRIALS_PER_BATCH = 32_768  # Bounds the memory of a batch, and the wait between progress reports.
_USUALLY_LEFT = 60  # Points. A search that skips most cannot tell how many it will need.
_HIGHER_LEVELS = np.array(
    [
        0.6,
        0.8,
        0.9,
        0.95,
        0.98,
        0.99,
        0.992,
        0.994,
        0.996,
        0.997,
        0.998,
        0.999,
        0.9995,
        0.9998,
        0.9999,
    ]
)


class Grid:
    """Scores points on the simulator's trials, and remembers them in `scores`.

    The zero floor gives many low levels the very same targets. Only the highest of each such run
    is kept, so the grid has no such plateaus to cross.
    """

    def __init__(self, timeline: Timeline, settings: Settings, simulator: Simulator) -> None:
        self.simulator, self.measure = simulator, settings.service_measure
        self._timeline, self._negative_targets = timeline, settings.negative_targets
        levels = np.arange(1, settings.grid_steps) / settings.grid_steps
        at_dcs, at_factory = self._targets_at(levels)
        self.dc_levels, self.dc_targets = _distinct(levels, at_dcs)
        self.factory_levels, self.factory_targets = _distinct(levels, at_factory)
        self.scores: dict[Point, Score] = {}
        self.progress: Callable[[float], None] | None = None
        self._in_full = settings.search == "full"
        self._simulated: dict[Point, Score] = {}
        self._higher: dict[None, tuple[Floats, Floats]] = {}

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.dc_levels), len(self.factory_levels)

    def afresh(self) -> "Grid":
        """For another search. It has no `scores` yet, but no point is simulated a second time."""
        grid = copy.copy(self)
        grid.scores = {}
        return grid

    def extended(self) -> "Grid":
        """The same with levels on up to 99.99%. Those take longer convolutions, so they wait."""
        levels = _HIGHER_LEVELS[self.dc_levels[-1] + 1e-9 < _HIGHER_LEVELS]
        grid = copy.copy(self)
        grid.scores = dict(self.scores)
        if levels.size:
            if not self._higher:
                self._higher[None] = self._targets_at(levels)
            at_dcs, at_factory = self._higher[None]
            grid.dc_levels, grid.dc_targets = _joined(
                self.dc_levels, self.dc_targets, levels, at_dcs
            )
            grid.factory_levels, grid.factory_targets = _joined(
                self.factory_levels, self.factory_targets, levels, at_factory
            )
        return grid

    def at_levels(self, dc_level: float, factory_level: float) -> tuple["Grid", Point]:
        """The first point at or above these levels, on this grid or if need be the extended one."""
        beyond = dc_level > self.dc_levels[-1] or factory_level > self.factory_levels[-1]
        grid = self.extended() if beyond else self
        dc, factory = (
            int(np.searchsorted(levels[:-1], level - 1e-9))
            for levels, level in ((grid.dc_levels, dc_level), (grid.factory_levels, factory_level))
        )
        return grid, (dc, factory)

    def targets(self, point: Point) -> Floats:
        """A point's targets as [location, week]."""
        return np.concatenate([self.dc_targets[point[0]], self.factory_targets[point[1], None]])

    def score(self, point: Point) -> Score:
        if point not in self.scores:
            self.evaluate([point])
        return self.scores[point]

    def score_on_walk(self, point: Point) -> Score:
        """A walk mostly repeats its stretch at the DC level above, so that is simulated at once."""
        dc, factory = point
        if point not in self._simulated:
            ahead = takewhile(lambda at: (dc + 1, at + 1) in self.scores, count(factory))
            self._simulate([(dc, at) for at in ahead], lambda _batch: None)
        return self.score(point)

    def evaluate(self, points: Iterable[Point]) -> None:
        """Score those of the points that are new."""
        self._simulate(sorted({point for point in points if point not in self.scores}), self._keep)

    def _targets_at(self, levels: Floats) -> tuple[Floats, Floats]:
        return (
            dc_targets(self._timeline, levels, self._negative_targets),
            factory_targets(self._timeline, levels, self._negative_targets),
        )

    def _simulate(self, points: list[Point], then: Callable[[list[Point]], None]) -> None:
        size = max(1, _TRIALS_PER_BATCH // self.simulator.trials)
        for start in range(0, len(points), size):
            batch = points[start : start + size]
            if unknown := [point for point in batch if point not in self._simulated]:
                dcs, factories = np.transpose(unknown)
                targets = np.hstack([self.dc_targets[dcs], self.factory_targets[factories, None]])
                scores = self.simulator.scores(targets, measure=self.measure)
                self._simulated.update(zip(unknown, scores, strict=True))
            then(batch)

    def _keep(self, batch: list[Point]) -> None:
        self.scores.update((point, self._simulated[point]) for point in batch)
        if self.progress:
            done, left = len(self.scores), self.shape[0] * self.shape[1] - len(self.scores)
            self.progress(done / (done + (left if self._in_full else min(left, _USUALLY_LEFT))))


def _distinct(levels: Floats, targets: Floats) -> tuple[Floats, Floats]:
    changes_next = (targets[:-1] != targets[1:]).any(axis=tuple(range(1, targets.ndim)))
    keep = np.append(changes_next, True)
    return levels[keep], targets[keep]


def _joined(
    levels: Floats, targets: Floats, higher: Floats, theirs: Floats
) -> tuple[Floats, Floats]:
    """Every earlier level keeps its position."""
    higher, theirs = _distinct(higher, theirs)
    new = (theirs != targets[-1]).any(axis=tuple(range(1, theirs.ndim)))
    return np.append(levels, higher[new]), np.concatenate([targets, theirs[new]])
