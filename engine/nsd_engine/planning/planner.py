"""One product's plan on the lanes that it has: targets, simulation and search (section 6.1)."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.policy_choice import Candidate
from nsd_engine.planning.progress import Progress, part
from nsd_engine.planning.shortages import Reach, reach_of
from nsd_engine.planning.tuned_plans import TunedPlans
from nsd_engine.problem import Product, Settings
from nsd_engine.search import Obstacle, StandardSearch, choose, find_obstacle, meets
from nsd_engine.tuning import missed_floors

_STANDARD_SHARE = 0.4  # Of the work of a tuned plan.


class Planner:
    """Searches as it is made, and keeps its workings, so that further questions cost little.

    `allowed` is the product on all the lanes that it may use, if the trials' are fewer.
    """

    def __init__(
        self,
        trials: CommonTrials,
        settings: Settings,
        progress: Progress | None = None,
        with_frontier: bool = False,
        allowed: Product | None = None,
    ) -> None:
        self._allowed = allowed or trials.product
        self.trials, self.settings, self.tuned = trials, settings, TunedPlans(trials)
        share = 1.0 if settings.policy == "standard" else _STANDARD_SHARE
        grid = trials.grid.afresh()
        grid.progress = part(progress, 0, share)
        self.search = StandardSearch(grid, settings, with_frontier)
        self.search.grid.progress = None
        self._tuned = None
        if settings.policy != "standard":
            self._tuned = self.tuned.for_goal(settings, self.standard, part(progress, share, 1))

    @cached_property
    def standard(self) -> Candidate:
        search = self.search
        return self.trials.standard(search.grid.targets(search.chosen), search.reached)

    @property
    def found(self) -> Candidate:
        """The plan's targets, and what they give."""
        return self._tuned or self.standard

    def standard_at(self, goal: float) -> Candidate:
        """For another goal, from the points that are scored already."""
        grid = self.search.grid
        point = choose(grid.scores, goal)
        return self.trials.standard(grid.targets(point), meets(grid.scores[point], goal))

    def at_goal(self, goal: float) -> Candidate:
        """The same under the settings' policy. Floors left at their defaults follow that goal."""
        if goal == self.settings.service_goal:
            return self.found
        standard = self.standard_at(goal)
        if not self._tuned:
            return standard
        return self.tuned.for_goal(replace(self.settings, service_goal=goal), standard)

    @property
    def reached(self) -> bool:
        return self._tuned.reached if self._tuned else self.search.reached

    @cached_property
    def reach(self) -> Reach:
        trials, settings = self.trials, self.settings
        if trials.product.inventory is None:
            return Reach()
        if self._allowed is not trials.product:
            trials = CommonTrials(self._allowed, settings, lender=trials)
        return reach_of(trials, self.found.outcome, settings)

    @property
    def feasible(self) -> bool:
        """Unlike `reached`, this can hang on today's stock, so no choice of targets does on it."""
        return self.reached and not self.reach.overloaded

    @property
    def levels(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Targets and air triggers. Unlike `found`, the standard policy's take no fresh trials."""
        if self._tuned:
            return self._tuned.targets, self._tuned.air_triggers
        targets = self.trials.frame(self.search.grid.targets(self.search.chosen))
        return targets, targets

    @cached_property
    def plan(self) -> Plan:
        standard = self._plan(self.standard, replace(self.settings, policy="standard"), None)
        return self._plan(self._tuned, self.settings, standard) if self._tuned else standard

    def _plan(self, found: Candidate, settings: Settings, standard: Plan | None) -> Plan:
        product, search = self.trials.product, self.search
        obstacle: Obstacle | None
        if found.reached:
            obstacle = "capacity" if self.reach.overloaded else None
        elif standard:
            obstacle = standard.obstacle
        else:
            obstacle = find_obstacle(product, settings, search.points["service"].max())
        missed = missed_floors(self.trials.chain, settings, found.judged)
        return Plan(
            product=product,
            settings=settings,
            policy=found.policy,
            dc_level=float(search.grid.dc_levels[search.chosen[0]]),
            factory_level=float(search.grid.factory_levels[search.chosen[1]]),
            targets=found.targets.copy(),
            air_triggers=found.air_triggers.copy(),
            outcome=found.outcome,
            settled=found.judged if product.inventory else None,
            shortages=self.reach.shortages,
            obstacle=obstacle,
            missed_floors=tuple(m for m in missed if m.week is None or 0 < m.week <= product.weeks),
            standard=standard,
            points_evaluated=search.points_evaluated,
            points=search.points,
        )
