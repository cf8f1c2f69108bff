"""One search of the grid, for one goal: the standard policy's plan, and its frontier."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from nsd_engine.problem import Settings
from nsd_engine.search.choice import choose, meets
from nsd_engine.search.fast import close_in, lay_lattice
from nsd_engine.search.frontier import efficient, trace
from nsd_engine.search.grid import Grid, Point
from nsd_engine.search.walk import walk

_USUAL_TOP = 0.99


class StandardSearch:
    """Searches as it is made.

    Attributes:
        grid: With every point that was scored.
        walked: The points that the walk visited, in order. Empty after a fast search.
        points_evaluated: How many were scored before the frontier was traced.
        chosen: The plan's point.
        reached: Whether that meets the goal.
    """

    def __init__(self, grid: Grid, settings: Settings, with_frontier: bool) -> None:
        self.grid, self._settings, self._with_frontier = grid, settings, with_frontier
        self._goal = goal = settings.service_goal
        self.walked: list[Point] = []
        self._search()
        self._go_higher_if_needed()
        self.points_evaluated = len(self.grid.scores)

        # A search for one goal can miss. A cheaper point that the frontier turns up then wins.
        frontier = self._frontier() if with_frontier else []
        if frontier and self.grid is grid and self._go_higher_if_needed():
            frontier = self._frontier()
        self._efficient = set(frontier)
        self._scored = sorted(self.grid.scores)
        self.chosen = choose(self.grid.scores, goal)
        self.reached = meets(self.grid.scores[self.chosen], goal)

    def settle_on(self, dc_level: float, factory_level: float) -> None:
        """Make the point with these levels the plan's, though it may not be the cheapest."""
        self.grid, self.chosen = self.grid.at_levels(dc_level, factory_level)
        self.grid.evaluate([self.chosen])
        self._scored = sorted({*self._scored, self.chosen})
        self._efficient |= {self.chosen} if self._efficient else set()

    @cached_property
    def points(self) -> pd.DataFrame:
        """The search's own points, as `Plan.points` describes them."""
        scores = self.grid.scores
        order = sorted(self._scored, key=lambda at: (scores[at].service.mean, scores[at].cost))
        return self.table(
            order,
            efficient=[point in self._efficient for point in order],
            chosen=[point == self.chosen for point in order],
        )

    def _search(self) -> None:
        grid, search = self.grid, self._settings.search
        if search == "fast":
            lay_lattice(grid, self._with_frontier)
            close_in(grid, self._goal, with_frontier=False)
            return
        known = set(grid.scores)
        found = walk(grid.score_on_walk, grid.shape, self._goal)
        self.walked += [point for point in grid.scores if point not in known]
        # The walk's observations can fail, so it cannot show that a goal is out of reach.
        if search == "full" or found is None:
            grid.evaluate((dc, factory) for dc, factory in np.ndindex(grid.shape))

    def _go_higher_if_needed(self) -> bool:
        """A grid that was made coarse on purpose is left so, if it meets the goal."""
        grid = self.grid
        point = choose(grid.scores, self._goal)
        at_the_top = point[0] + 1 == grid.shape[0] > 1 and grid.dc_levels[-1] >= _USUAL_TOP
        if needed := at_the_top or not meets(grid.scores[point], self._goal):
            self.grid = grid.extended()
            self._search()
        return needed

    def _frontier(self) -> list[Point]:
        if self._settings.search == "walk":
            return trace(self.grid, self._goal)
        if self._settings.search == "fast":
            close_in(self.grid, self._goal, with_frontier=True)
        return efficient(self.grid.scores, self._goal)

    def table(self, points: Iterable[Point], **more: list[bool]) -> pd.DataFrame:
        """Any points of the grid, scored on the search's trials, in the order given."""
        grid, points = self.grid, list(points)
        if outside := [at for at in points if not all(0 <= at[k] < grid.shape[k] for k in (0, 1))]:
            raise ValueError(f"The point {outside[0]} is not on a grid of shape {grid.shape}.")
        grid.evaluate(points)
        scores = [grid.scores[point] for point in points]
        return pd.DataFrame(
            {
                "dc_level": grid.dc_levels[[dc for dc, _ in points]],
                "factory_level": grid.factory_levels[[factory for _, factory in points]],
                "cost": [score.cost for score in scores],
                "service": [score.service.mean for score in scores],
                "service_low": [score.service.low for score in scores],
                "feasible": [meets(score, self._goal) for score in scores],
                **more,
            }
        )
