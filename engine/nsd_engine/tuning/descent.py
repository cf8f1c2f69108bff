"""The cheapest weekly targets that meet the goal and the floors, by descent through the simulation.

The goal and each floor put a price on the units that they see unfilled. In each round, a batch of
trials gives the slope of cost, plus those charges, plus a charge on roughness. The targets step
down that slope by Adam's rule, and each price steps up if its service falls short, or else down.
Batches are noisy, so a stage's result is the mean of its last rounds. That is checked on the whole
pool, and another stage follows if it is not yet on its marks.

multiples.py says what multiples are, and trial_pool.py what shortfalls and prices are.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from nsd_engine.numerics import Floats, Integers
from nsd_engine.problem import Settings, Timeline
from nsd_engine.simulation import BLOCK
from nsd_engine.tuning.allowed_shortfall import AllowedShortfall
from nsd_engine.tuning.stepping import Market, Terrain, Walk
from nsd_engine.tuning.trial_pool import Draw, TrialPool

_BATCHES = 32  # in the pool
_POOL_PER_TRIAL = 4
_LEAST_BATCH = 4  # blocks


class _Stage(NamedTuple):
    passes: int  # over the pool
    first_step: float  # in multiples
    averaged: float = 2  # passes


_COLD = [_Stage(6, 0.3), *[_Stage(3, 0.05)] * 5]
_NEAR_SHIFT = 0.7  # Of a normal quantile's change, which a multiple follows between goals.
_WARM = [_Stage(2, 0.15, 1), *[_Stage(1, 0.05, 0.5)] * 5]
_LAST_STEP = 0.01
_FIRST_PRICE_STEP, _LAST_PRICE_STEP = 0.05, 0.012

_LOWEST_MULTIPLE = -6.0  # Lower, shipping can stop altogether, and no slope leads back.
_TINY = 1e-300


class Tuning(NamedTuple):
    """Where a descent ended. One for a goal nearby can start from here."""

    multiples: Floats
    prices: Floats
    goal: float
    reached: bool


class Tuner:
    """Tunes one product's targets, for any number of goals, on one pool of trials.

    Targets and triggers go in and out as [location, week], on the chain that is judged.
    """

    def __init__(self, chain: Timeline, settings: Settings, draw: Draw) -> None:
        batch = max(_LEAST_BATCH, math.ceil(_POOL_PER_TRIAL * settings.trials / _BATCHES / BLOCK))
        self._pool = pool = TrialPool(chain, _BATCHES * batch, draw, settings.service_measure)
        self._batches = [range(at * batch, (at + 1) * batch) for at in range(_BATCHES)]
        self._lowest = np.zeros((2, *pool.spread.shape))
        np.divide(-pool.base, pool.spread, out=self._lowest[0], where=pool.spread * pool.base > 0)
        self._lowest[0] += _LOWEST_MULTIPLE * settings.negative_targets
        self._least_target = -math.inf if settings.negative_targets else 0.0  # against rounding
        # A tenth of the peak keeps the weeks with little demand in line with their neighbours.
        peak = pool.spread.max(axis=1, keepdims=True)
        stiffness = pool.carrying * np.maximum(pool.spread, 0.1 * peak)
        # On a settled chain, weeks that are alike share their multiples, and those that are not
        # judged follow the nearest that is. Left free, they would fit its made-up start and end.
        followed = np.arange(pool.spread.shape[1])
        alike = followed[:0]
        if chain.settled:
            judged, level = chain.judged_weeks, chain.index(chain.judged.level_from)
            alike, followed = followed[level : judged.stop], np.clip(followed, judged.start, level)
        self._terrain = Terrain(self._lowest, stiffness, followed, alike)

    def service(self, targets: Floats, triggers: Floats) -> float:
        """The mean service on the pool."""
        later = [(0, 0), (0, self._pool.spread.shape[1] - targets.shape[1])]
        shortfalls = self._pool.shortfalls(np.pad(targets, later), np.pad(triggers, later))
        return float(1 - shortfalls.mean[0])

    def week_floor_charge(self, tuning: Tuning) -> float:
        """All the weeks' demand, at the prices that their floors put on it."""
        weeks = self._pool.timeline.product.weeks
        return float(tuning.prices[-weeks:] @ self._pool.demand[-weeks:])

    @property
    def weeks(self) -> Integers:
        """Those of the multiples, with the forecast's first as 1."""
        return self._pool.timeline.weeks - self._pool.timeline.judged.past

    def levels(self, multiples: Floats) -> tuple[Floats, Floats]:
        """Targets and air triggers."""
        targets, triggers = self._pool.levels(multiples)
        own, floor = self._pool.own_axis, self._least_target
        return np.maximum(targets[:, :own], floor), np.maximum(triggers[:, :own], floor)

    def tune(
        self,
        settings: Settings,
        standard: Floats,
        start: Tuning | None = None,
        *,
        exact: bool = False,
        progress: Callable[[float], None] | None = None,
    ) -> Tuning:
        """Start from the `standard` targets, or from the same policy's tuning for a goal nearby.

        The second is quicker, and mostly within 0.5%: enough for a plan that is only drawn.
        `exact` asks for the goal as a mean service, with no margin for chance.
        """
        pool = self._pool
        if start:
            schedule, (multiples, prices) = _WARM, self._moved(start, settings.service_goal)
        else:
            schedule, (multiples, prices) = _COLD, self._first_guess(settings, standard)
        aims = AllowedShortfall(pool, settings, pool.shortfalls(*pool.levels(multiples)), exact)
        if aims.out_of_reach:  # The standard plan has weighed service against cost already.
            aims.fall_back(self.service(standard, standard))
        passes = 0

        def count_pass() -> None:
            nonlocal passes
            if progress:
                progress(1 - 0.75**passes)  # How many there will be is not known.
            passes += 1

        stages = []
        for each in schedule:
            multiples, prices = self._descend(each, aims, multiples, prices, count_pass)
            shortfalls = pool.shortfalls(*pool.levels(multiples))
            reached = aims.reached(shortfalls)
            stages.append(Tuning(multiples, prices, settings.service_goal, reached))
            if aims.review(shortfalls, prices):
                break
        # The last stage can end a hair short of a goal that an earlier one met.
        return next((tuning for tuning in reversed(stages) if tuning.reached), stages[-1])

    def _moved(self, start: Tuning, goal: float) -> tuple[Floats, Floats]:
        """Multiples go as a normal's quantiles, and prices as 1 over the shortfall."""
        multiples, lowest = start.multiples.copy(), self._lowest[: len(start.multiples)]
        moved = multiples[-1] > lowest[-1]
        multiples[-1] += moved * _NEAR_SHIFT * (special.ndtri(goal) - special.ndtri(start.goal))
        return np.maximum(multiples, lowest), start.prices * (1 - start.goal) / (1 - goal)

    def _first_guess(self, settings: Settings, standard: Floats) -> tuple[Floats, Floats]:
        """A constant multiple for each location, near the standard plan's, and a goal's price."""
        pool = self._pool
        spread = pool.spread[:, : pool.own_axis] * (standard != 0)
        standard = standard - pool.base[:, : pool.own_axis]
        constant = (standard * (spread > 0)).sum(axis=1) / np.maximum(spread.sum(axis=1), _TINY)
        multiples = np.broadcast_to(constant[:, None], (1, *pool.spread.shape))
        if settings.policy == "two-level" and pool.timeline.two_modes.any():
            by_sea = np.maximum(multiples, 0) * pool.timeline.two_modes / 2
            multiples = np.concatenate([multiples - by_sea, by_sea])
        prices = np.zeros_like(pool.demand)
        prices[0] = min(pool.exposure, pool.carrying / (1 - settings.service_goal) / 2)
        return multiples, prices

    def _descend(
        self,
        stage: _Stage,
        aims: AllowedShortfall,
        multiples: Floats,
        prices: Floats,
        count_pass: Callable[[], None],
    ) -> tuple[Floats, Floats]:
        """The mean multiples and prices of a stage's last rounds."""
        pool, lowest = self._pool, self._lowest[: len(multiples)]
        market = Market(pool.demand / (pool.demand[0] or 1), pool.carrying, aims.highest_price)
        rounds, visited = stage.passes * _BATCHES, []
        walk = Walk(self._terrain, market, multiples, prices, rounds)
        for done in range(rounds):
            if done % _BATCHES == 0:
                count_pass()
            left = 1 - done / rounds
            batch, slopes = pool.sample(
                walk.multiples, walk.charged, self._batches[done % _BATCHES]
            )
            walk.move_multiples(done, slopes, _LAST_STEP + (stage.first_step - _LAST_STEP) * left)
            step = _LAST_PRICE_STEP + (_FIRST_PRICE_STEP - _LAST_PRICE_STEP) * left
            walk.move_prices(done, aims.excess(batch, walk.prices), step)
            if rounds - done <= stage.averaged * _BATCHES:
                visited.append((walk.multiples.copy(), walk.prices.copy()))
        all_multiples, all_prices = map(np.array, zip(*visited, strict=True))
        # A multiple that keeps falling back to its floor leaves it only by noise.
        on_floor = (all_multiples == lowest).mean(axis=0) > 0.25
        return np.where(on_floor, lowest, all_multiples.mean(axis=0)), all_prices.mean(axis=0)
