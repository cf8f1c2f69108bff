"""What a figure, such as the bias, is likely to be at one product's DC, going by all the others.

Locations differ in their habits, and so do products. The guess is the usual figure at that location
in other products, times how the product's other DCs differ from what is usual at theirs:

    usual(l) = (Σ w log x + overall mean) / (Σ w + 1),    over other products at location l,
    log guess = usual(l) + Σ w (log x - usual) / (Σ w + 1),    over the product's other DCs.

Here x is a series' figure and w its weight. Each 1 draws a mean of few series toward the whole, as
does Bühlmann's (1967) credibility weight Z = n / (n + k). The two-way form is our own.
"""

import numpy as np

from nsd_engine.learning.past_orders import PastOrders, share, sum_by
from nsd_engine.numerics import Floats, Integers

_WILDEST = 2.0  # In logarithms, from the median. One wild series must not spoil the pool.
_NO_WEIGHT = 1e-9


class Pool:
    """Each array has a last zero, which stands for any name that is not in the history."""

    def __init__(self, past: PastOrders, figure: Floats, weight: Floats) -> None:
        self._past = past
        logs = np.log(np.maximum(np.where(weight > 0, figure, 1), 1e-9))
        middle = np.median(logs[weight > 0]) if weight.any() else 0.0
        logs = logs.clip(middle - _WILDEST, middle + _WILDEST)
        self._weight, self._sum = _padded(weight), _padded(weight * logs)
        self._location_weight = _padded(sum_by(past.location, weight))
        self._location_sum = _padded(sum_by(past.location, weight * logs))
        self._product_weight = _padded(past.by_product(weight))
        others = weight.sum() - self._product_weight
        others_sum = self._sum.sum() - _padded(past.by_product(weight * logs))
        self._has_others = others > _NO_WEIGHT
        self._overall = share(others_sum, others * self._has_others, 0)

        gaps = weight * (logs - self._usual(np.arange(len(weight)), past.product, past.location))
        self._gap, self._product_gap = _padded(gaps), _padded(past.by_product(gaps))

    def guess(self, product: str, location: str) -> float:
        """For one DC, which need not have a history. NaN if there is no other series."""
        row, at, place = np.array(self._past.find(product, location))[:, None]
        weight = self._product_weight[at] - self._weight[row] + self._has_others[at]
        gap = share(self._product_gap[at] - self._gap[row], weight * (weight > _NO_WEIGHT))
        return float(np.exp(self._usual(row, at, place) + gap)[0])

    def _usual(self, row: Integers, product: Integers, location: Integers) -> Floats:
        """The mean over all locations counts as one more series at each."""
        total = self._location_sum[location] - self._sum[row] + self._overall[product]
        return np.asarray(total / (self._location_weight[location] - self._weight[row] + 1))


def _padded(values: Floats) -> Floats:
    return np.append(values, 0.0)
