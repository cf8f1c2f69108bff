"""The shortfall that the tuner aims at, for the goal and for each floor.

An aim is what the settings permit, less a margin so that it still holds on fresh trials. Where that
is out of reach, it is a little more than what ample stock would leave.
"""

import math

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem import Settings
from nsd_engine.search import NEAR_BEST
from nsd_engine.simulation import entry
from nsd_engine.tuning.floors import dc_floor, week_floors
from nsd_engine.tuning.trial_pool import Shortfalls, TrialPool

# For the goal, a DC and a week. Margins are in standard errors, and are wider for the floors, which
# are many. Slack is a share of the shortfall permitted: so near to the best is near enough.
_MARGINS = (2.5, 3.0, 3.0)
_SLACK = (0.01, 0.02, 0.02)

_LEAST_TOLERANCE = 0.005  # of an aim
_SHARE_OF_MARGIN_TOLERATED = 0.2


class AllowedShortfall:
    """`exact` drops the goal's margin, to match a mean service."""

    def __init__(self, pool: TrialPool, settings: Settings, start: Shortfalls, exact: bool) -> None:
        product = pool.timeline.product
        kinds = [1, len(product.dcs), product.weeks]
        floors = np.repeat([settings.service_goal, dc_floor(settings), 0], kinds)
        floors[-product.weeks :] = week_floors(settings, pool.timeline)
        self._permitted = np.where(floors > 0, 1 - floors, np.inf)
        self._in_reach = pool.unavoidable + np.repeat(_SLACK, kinds) * (1 - floors)
        # Both the pool and the fresh trials stray from the truth.
        error = math.sqrt(1 / settings.trials + 1 / pool.trials)
        self._margins = np.repeat(_MARGINS, kinds) * error
        if exact:
            self._margins[0] = 0
        self._pool, self._exact = pool, exact
        self._variance = start.variance.copy()
        self._correction = np.ones_like(floors)
        self.out_of_reach = not exact and pool.unavoidable[0] > self._permitted[0]
        self.highest_price = 10 * pool.exposure / (1 - settings.service_goal)

    def fall_back(self, service: float) -> None:
        """With the goal out of reach, this service will do, if it is near the best.

        Floors that are out of reach too are eased in the same proportion.
        """
        least = self._pool.unavoidable
        eased = min(1 - service, least[0] + NEAR_BEST) / least[0]
        self._in_reach = np.maximum(self._in_reach, eased * least)

    def excess(self, batch: Shortfalls, prices: Floats) -> Floats:
        """How far a batch's shortfalls lie over their aims, as a share of those."""
        self._variance += 0.05 * (batch.variance - self._variance)
        aims = self._aims(prices, self._pool.exposure) * self._correction
        return np.asarray(np.minimum(batch.mean / aims - 1, 2))

    def review(self, found: Shortfalls, prices: Floats) -> bool:
        """Whether the pool is on its marks. Any near miss is allowed for from now on."""
        self._variance = found.variance.copy()
        aims = self._aims(prices, self._pool.exposure / 2)
        over = found.mean / aims - 1
        margins = self._margins * np.sqrt(found.variance) / aims
        tolerance = _LEAST_TOLERANCE + _SHARE_OF_MARGIN_TOLERATED * margins
        short = (over > tolerance) & (prices < self.highest_price / 2)
        # The mean of a descent's rounds serves a little differently from the rounds themselves.
        binding = (prices > self._pool.carrying / 10) & (aims > self._in_reach)
        corrected = np.clip(self._correction / (1 + 0.7 * over), 0.6, 1.2)
        self._correction = np.where(binding & (np.abs(over) < 0.3), corrected, 1)
        lavish = binding[0] and over[0] < -2 * tolerance[0]
        return not (short.any() or lavish)

    def reached(self, found: Shortfalls) -> bool:
        """As in the standard search, the goal is met if the lower confidence bound meets it."""
        if self._exact:
            return bool(found.mean[0] <= self._permitted[0] * (1 + 2 * _LEAST_TOLERANCE))
        margin = 1.96 * math.sqrt(found.variance[0] / self._pool.trials)
        return bool(found.mean[0] + margin <= self._permitted[0])

    def _aims(self, prices: Floats, dear: float) -> Floats:
        """The best in reach will do only where a unit's price has risen past all it could cost."""
        aims, dear = np.empty_like(prices), -math.inf if self.out_of_reach else dear
        _aim(self._permitted, self._margins, self._variance, self._in_reach, prices, dear, aims)
        return aims


@entry
def _aim(
    permitted: Floats,
    margins: Floats,
    variance: Floats,
    in_reach: Floats,
    prices: Floats,
    dear: float,
    aims: Floats,  # out
) -> None:
    for each in range(len(aims)):
        aim = permitted[each] - margins[each] * math.sqrt(variance[each])
        aim = max(aim, permitted[each] / 2)  # Few trials must not call for full service.
        aims[each] = max(aim, in_reach[each]) if prices[each] > dear else aim
