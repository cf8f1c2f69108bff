"""The trials that the tuner learns from.

*Shortfalls* are 1 less the service: overall, then for each DC, then for each week. *Prices* are in
that order too, and are charged on each unit unfilled.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from nsd_engine.demand import WeekDemand
from nsd_engine.numerics import Floats
from nsd_engine.problem import Timeline
from nsd_engine.simulation import (
    BLOCK,
    KernelRunner,
    Sampler,
    Shortfalls,
    Trials,
    build_limits,
    build_network,
    unit_charges,
)
from nsd_engine.targets import allowances, built_ahead
from nsd_engine.tuning.multiples import Scale
from nsd_engine.tuning.prolonging import prolonged

_LEAST_CV = 0.1  # Even with an exact forecast, a DC may need stock against rationing.
_AMPLE_AT_DCS, _AMPLE_AT_FACTORY = (12, 4, 1), 12  # multiples

Draw = Callable[[Timeline, int], Trials]
"""Gives so many trials, none of them among the fresh ones."""

__all__ = ["Draw", "Shortfalls", "TrialPool"]


class TrialPool:
    """One product's pool of trials, in `blocks` blocks.

    Attributes:
        timeline: The chain's, prolonged. Overall and DC service count only its judged weeks.
        own_axis: The length of the chain's own timeline, with which that one starts.
        spread: The unit of the multiples, as [location, week].
        base: The level at a multiple of 0: what the factory must build ahead for the forecast.
        demand: The mean demand behind each shortfall.
        carrying: What a unit typically costs to hold for a week. It is the scale of low prices.
        exposure: What it could cost to fly, hold to the end and scrap: the scale of high ones.
    """

    def __init__(self, chain: Timeline, blocks: int, draw: Draw, measure: str) -> None:
        self.timeline = timeline = prolonged(chain)
        self.own_axis = len(chain.weeks)
        network = build_network(timeline, unit_charges(timeline))
        self.trials = blocks * BLOCK
        trials = draw(timeline, self.trials)
        paths = trials.demand
        self.spread = _spread(timeline, paths)
        self.base = np.zeros_like(self.spread)
        self.base[-1] = built_ahead(timeline, self.base[-1:], np.array([0.5]))[0]
        self._scale = Scale(timeline, self.base, self.spread)

        by_dc = timeline.judged_demand(paths)
        by_trial = np.column_stack([by_dc.sum(axis=1), by_dc])
        by_week = paths.mean(axis=0).sum(axis=0)
        self.demand = np.concatenate([by_trial.mean(axis=0), by_week])
        # In a mean of trials' shares, a unit weighs more in a trial with less demand.
        if chain.measure(measure) == "units":
            by_trial = np.broadcast_to(by_trial.mean(axis=0), by_trial.shape)
        runner = KernelRunner(timeline, network, build_limits(timeline), trials, np.float32)
        self._sampler = Sampler(runner, _inverse(by_trial), _inverse(by_week))

        self.exposure = float(network.stock_cost.sum(axis=1).max() + network.fast_cost.max()) or 1
        self.carrying = max(float(np.median(network.stock_cost)), 1e-4 * self.exposure)

    @cached_property
    def unavoidable(self) -> Floats:
        """The mean shortfalls that ample stock leaves.

        More is not always better, since high targets at the DCs blunt the rationing. All of the
        shortfalls come from one plan, as the best of each could not be had at once.
        """
        tried: list[Floats] = []
        for at_dcs in _AMPLE_AT_DCS:
            multiples = np.full((1, *self.spread.shape), float(at_dcs))
            multiples[0, -1] = _AMPLE_AT_FACTORY
            tried.insert(0, self.shortfalls(*self.levels(multiples)).mean)
            if not tried[0].any():
                break
        return min(tried, key=lambda shortfalls: shortfalls[0])

    def levels(self, multiples: Floats) -> tuple[Floats, Floats]:
        """Targets and air triggers, within the product's bounds."""
        (targets, triggers), _ = self._scale.levels(multiples)
        return targets, triggers

    def shortfalls(self, targets: Floats, triggers: Floats) -> Shortfalls:
        """Over the whole pool."""
        return self._sampler.shortfalls(targets, triggers, range(self.trials // BLOCK))

    def sample(self, multiples: Floats, prices: Floats, blocks: range) -> tuple[Shortfalls, Floats]:
        """Some blocks' shortfalls, and both layers' mean slopes of cost plus priced shortage."""
        levels, beyond = self._scale.levels(multiples)
        shortfalls, slopes = self._sampler.slopes(
            levels[0], levels[1], prices * self.demand, blocks
        )
        return shortfalls, self._scale.by_layer(slopes, beyond)


def _spread(timeline: Timeline, paths: Floats) -> Floats:
    """The standard deviation of demand over the lead time that ends in each week, roughly.

    Its course comes from each week's own variance, so that it has no sampling noise. Its size comes
    from the paths, so that errors which persist count too. Late units and lots add theirs.
    """
    deviation = np.vectorize(lambda *cell: WeekDemand(*cell).deviation, otypes=[float])
    own = deviation(timeline.forecast, timeline.cv, timeline.distribution)
    variance = np.maximum(own, _LEAST_CV * timeline.forecast) ** 2
    # Capacity is spent before demand comes, so there the factory's spread has to lead it.
    limited = timeline.product.factory.limited
    spreads = []
    for weekly, demand, allowance in zip(
        [*variance, timeline.for_factory(variance) if limited else variance.sum(axis=0)],
        [*paths.swapaxes(0, 1), paths.sum(axis=1)],
        allowances(timeline),
        strict=True,
    ):
        lead_time = max(allowance.weeks, 1)
        spread = np.sqrt(np.convolve(weekly, np.ones(lead_time))[: len(weekly)])
        sums = demand.copy(order="K")
        for earlier in range(1, lead_time):
            sums[:, earlier:] += demand[:, :-earlier]
        if spread[timeline.forecast_weeks].any():
            spread *= max(1, sums.std(axis=0).sum() / spread[timeline.forecast_weeks].sum())
        for terms in allowance.terms:
            spread = np.hypot(spread, [term.deviation for term in terms])
        spreads.append(spread)
    return np.asarray(spreads * timeline.has_target)


def _inverse(demand: Floats) -> Floats:
    return np.asarray(np.divide(1, demand, out=np.zeros_like(demand), where=demand > 0))
