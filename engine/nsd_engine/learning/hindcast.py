"""History, predicted as if it were yet to come.

From every fourth week, the *origin*, the next twelve weeks are predicted from the orders before.
This is time series cross-validation, on the errors of totals, as in Saoud, Kourentzes and Boylan
(2022), "Approximations for the lead time variance", Omega 110.

One set of weights w ≥ 0 on `correction`'s views serves all products. With Σ w = 1, it minimises

    n × mean squared miss(w) / least mean squared miss + λ |w - prior|²,

where n is the quarters of evidence, over all products. So a thin history stays near the prior. The
loss and the prior are our own.
"""

import numpy as np

from nsd_engine.learning.past_orders import PastOrders, share
from nsd_engine.numerics import Flags, Floats

HORIZON = 12

_ORIGIN_STEP = 4
_MOST_ORIGINS = 26
_LEAST_WEEKS = 4  # With a forecast, before a DC's predictions are judged.
_DOUBT = 100.0  # λ
_SUM_TO_ONE = 1e4  # The weight of that constraint, among equations of size 1.


class Hindcast:
    """Arrays of orders here are [series, origin, week ahead], with 0 in weeks that are not judged.

    Attributes:
        past: The history.
        origins: The latest first.
        judged: Which weeks are.
        actual: The orders that came.
        quarters: For each product, how many different ones are judged at its mean DC.
        evidence: Their sum. A product's DCs err alike, so four count as two.
    """

    def __init__(self, past: PastOrders, known: Flags) -> None:
        self.past, weeks = past, past.forecast.shape[1]
        self.origins = np.arange(weeks - _ORIGIN_STEP, 0, -_ORIGIN_STEP)[:_MOST_ORIGINS]
        ahead = self.origins[:, None] + np.arange(HORIZON)
        self._ahead = np.minimum(ahead, weeks - 1)
        seen = (past.forecast > 0).cumsum(axis=1)
        ready = (seen[:, self.origins - 1] >= _LEAST_WEEKS) & known[:, None]
        lives = seen[:, -1:] > seen - (past.forecast > 0)
        self.judged = ready[..., None] & (ahead < weeks) & lives[:, self._ahead]
        self.actual = self.at(past.actual)
        dcs = past.by_product(self.judged.any(axis=(1, 2)))
        weeks_judged = past.by_product(self.judged.sum(axis=(1, 2))) * _ORIGIN_STEP / HORIZON
        self.quarters = share(weeks_judged / HORIZON, dcs, 0)
        self.evidence = float(self.quarters @ np.sqrt(dcs))

    def at(self, weekly: Floats) -> Floats:
        """Figures by [series, week], in the weeks that are judged."""
        return np.asarray(weekly[:, self._ahead] * self.judged)

    def pooled(self, part: Floats, whole: Floats, most: float = np.inf) -> Floats:
        """The mean product's `part` over its `whole`. Both have products first."""
        own = share(np.moveaxis(part, 0, -1), whole, 0).clip(-most, most)
        return np.asarray(own @ self.quarters / (self.quarters.sum() or 1))

    def best_weights(self, views: Floats, prior: Floats) -> Floats:
        """`views` has them on one more axis."""
        by_product = self.past.by_product
        volume = views.sum(axis=2) @ prior + self.actual.sum(axis=2).clip(min=0)
        months = np.arange(0, HORIZON, _ORIGIN_STEP)
        misses = np.add.reduceat(views - self.actual[..., None], months, axis=2)
        # A month's miss counts as a share of its quarter's volume, times that volume.
        misses *= np.sqrt(share(self.judged.sum(axis=2), volume, 0))[..., None, None]
        misses = misses.reshape(len(misses), -1, len(prior))
        squares = self.pooled(
            by_product(misses.swapaxes(1, 2) @ misses), by_product(volume.sum(axis=1))
        )
        values, vectors = np.linalg.eigh(squares * self.evidence)
        roots, pull = np.sqrt(values.clip(min=0))[:, None] * vectors.T, np.sqrt(_DOUBT)
        from scipy import optimize  # It is slow to load, and most runs do without it.

        weights, ones = prior, np.ones_like(prior)
        for _ in range(2):  # The first round finds the least miss.
            if (least := weights @ squares @ weights) > 1e-12:
                left = np.vstack([roots / np.sqrt(least), pull * np.diag(ones), _SUM_TO_ONE * ones])
                weights, _ = optimize.nnls(left, np.r_[0 * prior, pull * prior, _SUM_TO_ONE])
                weights /= weights.sum()
        return weights
