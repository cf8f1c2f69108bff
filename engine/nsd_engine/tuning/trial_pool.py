"""What the tuner moves over: a pool of trials, and targets as multiples of the spread of demand.

*Multiples* are [layer, location, week]. The first layer gives the air trigger, and the second what
the target adds to it. With one layer, the two are the same.

*Shortfalls* are 1 less the service: overall, then for each DC, then for each week. *Prices* are in
that order too, and are charged on each unit unfilled.
"""

import numpy as np

from nsd_engine.demand import WeekDemand
from nsd_engine.numerics import Floats
from nsd_engine.problem import Timeline
from nsd_engine.simulation import (
    BLOCK,
    KernelRunner,
    Sampler,
    Shortfalls,
    build_limits,
    build_network,
    draw_trials,
    unit_charges,
)
from nsd_engine.targets import allowances, built_ahead
from nsd_engine.tuning.prolonging import prolonged

_LEAST_CV = 0.1  # Even with an exact forecast, a DC may need stock against rationing.
_AMPLE_AT_DCS, _AMPLE_AT_FACTORY = (1, 4, 12), 12  # multiples


__all__ = ["Shortfalls", "TrialPool"]


class TrialPool:
    """One product's pool of trials, in `blocks` blocks, none of them among the fresh trials.

    Attributes:
        timeline: The chain's, prolonged. Overall and DC service count only its judged weeks.
        own_axis: The length of the chain's own timeline, with which that one starts.
        spread: The unit of the multiples, as [location, week].
        base: The level at a multiple of 0: what the factory must build ahead for the forecast.
        demand: The mean demand behind each shortfall.
        unavoidable: The mean shortfalls that ample stock leaves.
        carrying: What a unit typically costs to hold for a week. It is the scale of low prices.
        exposure: What it could cost to fly, hold to the end and scrap: the scale of high ones.
    """

    def __init__(self, chain: Timeline, blocks: int, seed: int, measure: str) -> None:
        self.timeline = timeline = prolonged(chain)
        self.own_axis = len(chain.weeks)
        network = build_network(timeline, unit_charges(timeline))
        self.trials = blocks * BLOCK
        trials = draw_trials(timeline, self.trials, seed, for_search=True)
        paths = trials.demand
        self.spread = _spread(timeline, paths)
        self._unit_by_layer = np.array([self.spread, self.spread * timeline.two_modes])
        self.base = np.zeros_like(self.spread)
        self.base[-1] = built_ahead(timeline, self.base[-1:], np.array([0.5]))[0]

        by_dc = timeline.judged_demand(paths)
        by_trial = np.column_stack([by_dc.sum(axis=1), by_dc])
        by_week = np.zeros(timeline.simulated.stop)
        by_week[timeline.forecast_weeks] = paths.mean(axis=0).sum(axis=0)
        self._sampled_demand = np.concatenate([by_trial.mean(axis=0), by_week])
        # The sampler has shortfalls for the lead-in weeks too.
        self._kept = np.append([True] * by_trial.shape[1], timeline.weeks[timeline.simulated] >= 1)
        self.demand = self._sampled_demand[self._kept]
        # In a mean of trials' shares, a unit weighs more in a trial with less demand.
        if chain.measure(measure) == "units":
            by_trial = np.broadcast_to(by_trial.mean(axis=0), by_trial.shape)
        runner = KernelRunner(timeline, network, build_limits(timeline), trials, np.float32)
        self._sampler = Sampler(runner, _inverse(by_trial), _inverse(by_week))

        self.exposure = float(network.stock_cost.sum(axis=1).max() + network.fast_cost.max()) or 1
        self.carrying = max(float(np.median(network.stock_cost)), 1e-4 * self.exposure)
        # More is not always better, since high targets at the DCs blunt the rationing. All of the
        # shortfalls come from one plan, as the best of each could not be had at once.
        plans = (
            np.vstack(
                [
                    at_dcs * self.spread[:-1],
                    _AMPLE_AT_FACTORY * self.spread[-1],
                ]
            )
            for at_dcs in _AMPLE_AT_DCS
        )
        ample = (timeline.bounded(targets + self.base) for targets in plans)
        tried = [self.shortfalls(targets, targets).mean for targets in ample]
        self.unavoidable = min(tried, key=lambda shortfalls: shortfalls[0])

    def levels(self, multiples: Floats) -> tuple[Floats, Floats]:
        """Targets and air triggers, within the product's bounds."""
        targets, triggers = self._unbounded(multiples)
        if self.timeline.bounds is None:
            return targets, triggers
        targets = self.timeline.bounded(targets)
        apart = self.timeline.two_modes & (len(multiples) > 1)
        return targets, np.where(apart, np.minimum(triggers, targets), targets)

    def _unbounded(self, multiples: Floats) -> tuple[Floats, Floats]:
        triggers = self.base + multiples[0] * self.spread
        return (triggers + multiples[1] * self.spread if len(multiples) > 1 else triggers), triggers

    def shortfalls(self, targets: Floats, triggers: Floats) -> Shortfalls:
        """Over the whole pool."""
        return self._of_ours(
            self._sampler.shortfalls(targets, triggers, range(self.trials // BLOCK))
        )

    def sample(self, multiples: Floats, prices: Floats, blocks: range) -> tuple[Shortfalls, Floats]:
        """Some blocks' shortfalls, and each multiple's mean slope of cost plus priced shortage."""
        charged = self._sampled_demand.copy()
        charged[self._kept] *= prices
        levels = self.levels(multiples)
        shortfalls, found = self._sampler.slopes(*levels, charged, blocks)
        if (bounds := self.timeline.bounds) is not None:
            found = self._within(bounds, found, np.subtract(self._unbounded(multiples), levels))
        by_target, by_trigger = found[0], found[1]
        by_layer = np.array([by_target + by_trigger, by_target])[: len(multiples)]
        return self._of_ours(shortfalls), by_layer * self._unit_by_layer[: len(multiples)]

    @staticmethod
    def _within(bounds: Floats, slopes: Floats, beyond: Floats) -> Floats:
        """A level that is held at a bound feels only a pull back inside, and a locked one none."""
        together = (beyond[0] != 0) & (beyond[1] != 0)
        pull = np.where(together, slopes.sum(axis=0), slopes)
        held = (beyond != 0) & ((beyond * pull < 0) | (bounds[0] == bounds[1]))
        return np.where(held, 0, slopes)

    def _of_ours(self, sampled: Shortfalls) -> Shortfalls:
        return Shortfalls(sampled.mean[self._kept], sampled.variance[self._kept])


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
