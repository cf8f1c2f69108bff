"""The trials that all of one product's plans share, so that none is drawn or played twice."""

from dataclasses import replace
from functools import cached_property
from operator import attrgetter

import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.planning.policy_choice import Candidate
from nsd_engine.planning.progress import Progress
from nsd_engine.problem import Product, Settings, Timeline, carried, chain_for
from nsd_engine.search import Grid
from nsd_engine.simulation import Simulator, Trials, draw_delays, draw_paths
from nsd_engine.targets import to_frame
from nsd_engine.tuning import Tuner, Tuning

_DECIDING = attrgetter("trials", "seed", "grid_steps", "negative_targets", "service_measure")


class CommonTrials:
    """They serve any goal, policy and floors. A `lender` with the same demand spares the draws.

    Attributes:
        timeline: The product's own, from its opening stock.
        chain: The one that is searched and judged, with `least_weeks` as `chain_for` takes it.
            Levels are [location, week] on this one.
    """

    def __init__(
        self,
        product: Product,
        settings: Settings,
        lender: "CommonTrials | None" = None,
        least_weeks: int = 0,
    ) -> None:
        self.product, self._settings = product, settings
        self.chain = chain_for(product, least_weeks)
        self.timeline = Timeline(product) if self.chain.settled else self.chain
        self._demand: dict[tuple[int, ...], Floats] = lender._demand if lender else {}
        self._pool_demand: dict[tuple[int, ...], Floats] = lender._pool_demand if lender else {}
        self._tunings: dict[tuple[Settings, bytes], Tuning] = {}
        self._standard: dict[tuple[bytes, bool], Candidate] = {}

    @cached_property
    def searching(self) -> Simulator:
        return self._simulator(self.chain, for_search=True)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.chain, self._settings, self.searching)

    @cached_property
    def fresh(self) -> Simulator:
        """On trials that no search sees. Every reported figure comes from such."""
        return self._simulator(self.timeline, for_search=False)

    @cached_property
    def judging(self) -> Simulator:
        """The same on the chain."""
        return self._simulator(self.chain, for_search=False) if self.chain.settled else self.fresh

    def _simulator(self, timeline: Timeline, for_search: bool) -> Simulator:
        draws = self._settings.trials, self._settings.seed
        key = *draws, timeline.judged.past, timeline.product.weeks, for_search
        if key not in self._demand:
            self._demand[key] = draw_paths(timeline.product, *draws, for_search=for_search)
        delays = draw_delays(timeline, *draws, for_search=for_search)
        return Simulator(timeline, Trials(self._demand[key], delays))

    @cached_property
    def tuner(self) -> Tuner:
        return Tuner(self.chain, self._settings, self._pool)

    def _pool(self, timeline: Timeline, trials: int) -> Trials:
        """Only the latest is kept for other plans, since a pool is large."""
        draws, kept = (trials, self._settings.seed), self._pool_demand
        key = *draws, timeline.judged.past, self.chain.product.weeks, timeline.product.weeks
        if (demand := kept.get(key)) is None:
            kept.clear()
            demand = kept[key] = draw_paths(timeline.product, *draws, for_search=True)
        return Trials(demand, draw_delays(timeline, *draws, for_search=True))

    def tuning(self, settings: Settings, standard: Floats, progress: Progress | None) -> Tuning:
        """The plan that wins a choice of modes is not tuned a second time."""
        if (key := (replace(settings, search="fast"), standard.tobytes())) not in self._tunings:
            self._tunings[key] = self.tuner.tune(settings, standard, progress=progress)
        return self._tunings[key]

    def reseeded(self, seed: int) -> "CommonTrials":
        """With other fresh trials. Those of the search and the tuner stay, if they were drawn."""
        other = CommonTrials(self.product, replace(self._settings, seed=seed), self)
        drawn = {"searching", "grid", "tuner"} & vars(self).keys()
        vars(other).update({name: vars(self)[name] for name in drawn})
        return other

    def serve(self, product: Product, settings: Settings) -> bool:
        return product is self.product and _DECIDING(settings) == _DECIDING(self._settings)

    def frame(self, levels: Floats) -> pd.DataFrame:
        """For the product's own weeks."""
        return to_frame(self.timeline, carried(levels, self.chain, self.timeline))

    def candidate(self, policy: str, targets: Floats, triggers: Floats, reached: bool) -> Candidate:
        """Levels tried on the fresh trials."""
        judged = outcome = self.judging.outcome(targets, triggers)
        if self.chain.settled:
            own = (carried(levels, self.chain, self.timeline) for levels in (targets, triggers))
            outcome = self.fresh.outcome(*own)
        return Candidate(
            policy=policy,
            targets=self.frame(targets),
            air_triggers=self.frame(triggers),
            outcome=outcome,
            reached=reached,
            levels=(targets, triggers),
            judged=judged,
            compared=outcome if self.product.end_of_life else judged,
        )

    def tuned(self, policy: str, multiples: Floats, reached: bool) -> Candidate:
        found = self.candidate(policy, *self.tuner.levels(multiples), reached)
        return replace(found, multiples=multiples)

    def standard(self, targets: Floats, reached: bool) -> Candidate:
        """Several questions often lead to the same targets, which are played only once."""
        if (key := (targets.tobytes(), reached)) not in self._standard:
            self._standard[key] = self.candidate("standard", targets, targets, reached)
        return self._standard[key]
