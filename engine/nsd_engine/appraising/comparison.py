"""Today's targets beside the cheapest plan with the same service (section 7)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nsd_engine.planning import Candidate, CommonTrials, Planner, planner_for, quickly
from nsd_engine.problem import Product, Settings, Timeline, carried, modes_of, on_modes
from nsd_engine.search import cheapest_at
from nsd_engine.simulation import Estimate, Outcome, estimate, read_levels
from nsd_engine.targets import Targets, constant_targets

_LOWEST_GOAL, _HIGHEST_GOAL = 1e-6, 1 - 1e-6


@dataclass(frozen=True)
class Comparison:
    """Two sets of targets with the same service, on the same fresh trials.

    With opening stock, both outcomes are the settled ones, as `Plan.settled` is.

    Attributes:
        given: Whether today's targets are the caller's, or constant ones that stand in for them.
        today: What they give.
        matched: The cheapest plan that serves as well: its `targets`, `air_triggers` and `outcome`.
            If `reached` is false, none does, and this is the best within reach.
        saving: Today's cost less the matched plan's, taken trial by trial.
    """

    given: bool
    today: Outcome
    matched: Candidate
    saving: Estimate

    @property
    def label(self) -> str:
        return "Current targets" if self.given else "Constant targets"

    @property
    def share(self) -> float:
        return self.saving.mean / self.today.cost.mean if self.today.cost.mean else 0.0

    @property
    def verdict(self) -> str:
        if not self.matched.reached:
            return "No plan found serves as well"
        if self.saving.low > 0:
            return "The plan is cheaper"
        if self.saving.high < 0:
            return f"{self.label} are already cheaper"
        return "No clear difference"


def compare(
    product: Product,
    settings: Settings,
    targets: Targets | None = None,
    *,
    air_triggers: Targets | None = None,
) -> Comparison:
    """What the settings' policy would save on these targets, at the same service.

    Without `targets`, each location has one constant target, as before the paper (section 2.5).
    Where the settings choose the best modes, today's targets still run on both.
    """
    return compare_with(
        planner_for(product, settings), on_modes(product, settings.modes), targets, air_triggers
    )


def compare_with(
    planner: Planner, product: Product, targets: Targets | None, air_triggers: Targets | None = None
) -> Comparison:
    """The same, from a search that is already made. Today's targets run on `product`'s lanes."""
    trials, settings, given = planner.trials, planner.settings, targets is not None
    if targets is None:
        targets = constant_targets(product, settings.service_goal)
    own, weeks = Timeline(product), 0
    levels, triggers = read_levels(own, targets, air_triggers)
    # A settled chain leaves out level weeks far ahead, but today's targets may move in them.
    last = own.index(trials.chain.judged.last - trials.chain.judged.past)
    later = np.vstack([levels, triggers])[:, last : own.simulated.stop]
    if later.size and np.ptp(later, axis=1).any():
        weeks = product.weeks
        trials = CommonTrials(trials.product, settings, trials, weeks)
        planner = Planner(trials, quickly(settings))
    if modes_of(product) != modes_of(trials.product):
        trials = CommonTrials(product, settings, trials, weeks)
    levels, triggers = (carried(each, own, trials.chain) for each in (levels, triggers))
    # The grid and the tuner have trials of their own, and so each its own figure to match.
    (score,) = trials.searching.scores(levels[None], triggers[None], settings.service_measure)
    on_pool = None if settings.policy == "standard" else trials.tuner.service(levels, triggers)
    matched = at_service(planner, score.service.mean, on_pool)
    today = trials.judging.outcome(levels, triggers)
    if on_pool is not None and matched.judged.cost.mean > today.cost.mean:
        # Floors are no reason to lose a comparison with targets that need not meet them.
        standard = planner.trials.standard(*cheapest_at(score.service.mean, planner.search.grid))
        if standard.reached and standard.judged.cost.mean < matched.judged.cost.mean:
            matched = standard
    saving = estimate(today.cost_by_trial - matched.judged.cost_by_trial, least=-math.inf)
    return Comparison(given, today, replace(matched, outcome=matched.judged), saving)


def at_service(planner: Planner, service: float, on_pool: float | None = None) -> Candidate:
    """The cheapest plan with this mean service, with no margin for chance.

    Floors that the settings leave at their defaults follow that service.
    """
    settings = planner.settings
    standard = planner.trials.standard(*cheapest_at(service, planner.search.grid))
    if not planner.tuned:
        return standard
    goal = min(max(service if on_pool is None else on_pool, _LOWEST_GOAL), _HIGHEST_GOAL)
    return planner.tuned.for_service(replace(settings, service_goal=goal), standard)
