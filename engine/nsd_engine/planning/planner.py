"""One product's plan on the lanes that it has: targets, simulation and search (section 6.1)."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.keeping import Review, misfit, review, tried_again
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.policy_choice import Candidate
from nsd_engine.planning.progress import Progress, part
from nsd_engine.planning.shortages import Reach, reach_of
from nsd_engine.planning.tuned_plans import TunedPlans
from nsd_engine.problem import Accepted, Product, Settings, modes_of
from nsd_engine.search import Obstacle, StandardSearch, choose, find_obstacle, meets
from nsd_engine.simulation import Outcome
from nsd_engine.tuning import missed_floors

_STANDARD_SHARE = 0.4  # Of the work of a tuned plan.
_DIGITS = 5  # Of a multiple that is handed on.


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
        self.trials, self.settings = trials, settings
        share = 1.0 if settings.policy == "standard" else _STANDARD_SHARE
        grid = trials.grid.afresh()
        grid.progress = part(progress, 0, share)
        self.search = StandardSearch(grid, settings, with_frontier)
        self.search.grid.progress = None
        self.tuned, self._tuned = None, None
        if settings.policy != "standard":
            self.tuned = TunedPlans(trials, settings, self.standard, part(progress, share, 1))
            self._tuned = self.tuned.for_goal(settings, self.standard)
        self._choosing_seed = settings.seed
        self._review: Review | None = None
        self._passed_over: Candidate | None = None
        self._chosen_on: Outcome | None = None

    def keep(self, accepted: Accepted, modes_saving: float) -> None:
        """Take the accepted levels in place of those found, if they are still good."""
        found, verdict = self.found, misfit(accepted, self.trials.product, self.settings)
        if verdict is None:
            old = tried_again(accepted, self.trials, found.reached)
            verdict = review(self.trials, self.settings, old, found)
            if verdict.reason is None:
                self._passed_over, self._tuned = found, self._tuned and old
                if not accepted.multiples:
                    self.search.settle_on(accepted.dc_level, accepted.factory_level)
        self._review = verdict._replace(modes_saving=modes_saving)

    def report_on(self, seed: int) -> None:
        """Once all is chosen, take the figures from this seed's fresh trials."""
        if seed == self.settings.seed:
            return
        self._chosen_on, self.settings = self.found.judged, replace(self.settings, seed=seed)
        self.trials = self.trials.reseeded(seed)
        if self.tuned:
            self.tuned.trials = self.trials

        def again(old: Candidate) -> Candidate:
            found = self.trials.candidate(old.policy, *old.levels, old.reached)
            return replace(found, multiples=old.multiples)

        self._tuned = self._tuned and again(self._tuned)
        self._passed_over = self._passed_over and again(self._passed_over)

    @property
    def standard(self) -> Candidate:
        search = self.search
        return self.trials.standard(search.grid.targets(search.chosen), search.reached)

    @property
    def found(self) -> Candidate:
        """The plan's targets, and what they give."""
        return self._tuned or self.standard

    @property
    def cheapest(self) -> Candidate:
        """As if no levels were accepted, which is what other new plans can be set against."""
        return self._passed_over or self.found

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
        if not self.tuned:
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
        dc_level = float(search.grid.dc_levels[search.chosen[0]])
        factory_level = float(search.grid.factory_levels[search.chosen[1]])
        return Plan(
            product=product,
            settings=settings,
            policy=found.policy,
            dc_level=dc_level,
            factory_level=factory_level,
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
            review=self._review,
            spare_service=spare_service(self._chosen_on or found.judged, settings),
            _accepted=self._accepted(found, settings, dc_level, factory_level),
        )

    def _accepted(
        self, found: Candidate, settings: Settings, dc_level: float, factory_level: float
    ) -> Accepted:
        product = self.trials.product
        accepted = Accepted(
            modes=modes_of(product),
            policy=settings.policy,
            goal=settings.service_goal,
            seed=self._choosing_seed,
            dc_level=dc_level,
            factory_level=factory_level,
        )
        if found.multiples is None:
            return accepted
        # The ends are held anyway, so level weeks need no room.
        moves = np.flatnonzero(np.diff(found.multiples).any(axis=(0, 1)))
        first, last = (moves[0], moves[-1] + 1) if moves.size else (0, 0)
        by_location = found.multiples[..., first : last + 1].swapaxes(0, 1).round(_DIGITS).tolist()
        multiples = dict(zip(product.locations, by_location, strict=True))
        first_week = int(self.trials.tuner.weeks[first])
        return replace(accepted, multiples=multiples, first_week=first_week)


def spare_service(judged: Outcome, settings: Settings) -> float:
    """Under one goal for all there is none, since the whole counts on all of it."""
    spare = judged.served(settings.service_measure).low - settings.service_goal
    return 0.0 if settings.shares_goal else max(0.0, spare)
