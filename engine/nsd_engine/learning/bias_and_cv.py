"""Each DC's bias and CV, from its own history and, where that is thin, from others' (4.2).

With forecasts f and orders y, the ratio is r = Σ y / Σ f, and the bias is r - 1. With μ = r f,

    CV² = Σ (y - μ)² / (Σ μ² - 2 Σ μ³ / Σ μ + (Σ μ² / Σ μ)²).

The divisor is what the sum above it comes to, on average, for independent errors with a CV of 1.
After n weeks, a figure is Z own + (1 - Z) pooled, where Z is Bühlmann's (1967) credibility weight
n / (n + 6), scaled to reach 1 at 26 weeks. The divisor, the 6 and the scaling are our own.
"""

import math
from dataclasses import dataclass

import numpy as np

from nsd_engine.demand import LARGEST_CV
from nsd_engine.learning.best_fit import best_distribution
from nsd_engine.learning.past_orders import PastOrders, share
from nsd_engine.learning.pooling import Pool
from nsd_engine.numerics import Flags, Floats

ENOUGH_WEEKS = 26
"""With this many weeks of forecasts, a DC's own figures stand alone."""

_POOL_WEEKS = 6  # In a short history, the pool weighs about as much as this many weeks.


@dataclass(frozen=True, kw_only=True)
class BiasAndCV:
    """What History says of one DC's forecast.

    Attributes:
        weeks: How many of its weeks had a forecast or an order.
        own_bias: Its total orders over its total forecast, less 1. NaN without a forecast.
        own_cv: Its error around the forecast so corrected. NaN if there is too little to tell.
        bias: `own_bias` after pooling. At -0.38, orders run 38% below forecast.
        cv: `own_cv` after pooling.
        distribution: The family that fits best.
        own_weight: How much its own figures count, from 0 to 1.
        pooled_with: In words, what makes up the rest. Empty if nothing does.
        from_sales: Whether a statistical forecast stood in for forecasts that were not stored.
    """

    weeks: int
    own_bias: float
    own_cv: float
    bias: float
    cv: float
    distribution: str
    own_weight: float
    pooled_with: str
    from_sales: bool = False


class BiasTable:
    """Every series' own figures, ready to be pooled.

    Attributes:
        ratio: Orders over forecasts. NaN without a forecast.
        expected: The forecasts at that ratio, as [series, week].
        volume: The weekly orders at which the CV holds. NaN without any.
        cv: NaN where there is too little to tell.
        known: Where there is a CV. These series make up the pool.
    """

    def __init__(self, past: PastOrders) -> None:
        self._past = past
        self._fits: dict[bytes, str] = {}
        forecast, actual = past.forecast, past.actual
        weeks = (forecast > 0).sum(axis=1)
        self._weight = own_weight(weeks)
        self.ratio = share(np.maximum(0, actual.sum(axis=1)), forecast.sum(axis=1))

        # Errors are summed in units, so that a tiny or zero forecast cannot make one enormous.
        self.expected = expected = np.nan_to_num(self.ratio)[:, None] * forecast
        total, squares, cubes = (np.sum(expected**power, axis=1) for power in (1, 2, 3))
        self.volume = share(squares, total)
        # Fitting the ratio uses up some error. For a level forecast, this is the usual n - 1.
        room = squares - 2 * share(cubes, total) + self.volume**2
        variance = share(np.sum((actual - expected) ** 2, axis=1), room * (weeks > 1))
        self.cv = np.minimum(np.sqrt(variance), LARGEST_CV)
        self.known = np.isfinite(self.cv)
        self._ratios, self._cvs = (
            Pool(past, figure, self._weight * self.known) for figure in (self.ratio, self.cv)
        )

    def figures(self, product: str, location: str) -> tuple[float, float, float]:
        """A DC's ratio and CV after pooling, and how much its own count."""
        ratio, cv, weight = (
            self._own(figure, product, location) for figure in (self.ratio, self.cv, self._weight)
        )
        if weight == 1 and not math.isnan(cv):
            return ratio, cv, weight
        pooled_cv = self._cvs.guess(product, location)
        if math.isnan(pooled_cv):
            if math.isnan(cv):
                raise ValueError(
                    f"The history is too short to estimate {location}'s CV. "
                    "It needs at least two weeks with a forecast, and some orders."
                )
            return ratio, cv, 1.0
        weight = 0.0 if math.isnan(weight) else weight
        ratio = _blend(ratio, self._ratios.guess(product, location), weight)
        return ratio, min(_blend(cv, pooled_cv, weight), LARGEST_CV), weight

    def cv_at(self, volume: float) -> float:
        """The root mean square, over DCs that count for more the nearer they are to that volume."""
        nearness = np.exp(-np.abs(np.log(self.volume[self.known] / volume)))
        return math.sqrt(np.average(self.cv[self.known] ** 2, weights=nearness))

    def errors(self, product: str, location: str) -> BiasAndCV:
        past = self._past
        ratio, cv, weight = self.figures(product, location)
        own_cv = self._own(self.cv, product, location)
        same_product = past.of_product(product)
        own = np.arange(len(same_product)) == past.find(product, location)[0]
        siblings, others = self.known & same_product & ~own, self.known & ~same_product
        sources = {"this product's other DCs": siblings, "other products": others}
        pooled = weight < 1 or math.isnan(own_cv)
        too_few_to_fit = weight < 0.5 or math.isnan(own_cv)
        alike = siblings if siblings.any() else others
        return BiasAndCV(
            weeks=int(past.used[own].sum()),
            own_bias=self._own(self.ratio, product, location) - 1,
            own_cv=own_cv,
            bias=ratio - 1,
            cv=cv,
            distribution=self._distribution(own & self.known | alike if too_few_to_fit else own),
            own_weight=weight,
            pooled_with=" and ".join(
                name for name, rows in sources.items() if pooled and rows.any()
            ),
        )

    def _own(self, figure: Floats, product: str, location: str) -> float:
        row = self._past.rows.get((product, location))
        return math.nan if row is None else float(figure[row])

    def _distribution(self, rows: Flags) -> str:
        """Every new product asks this of the same whole history."""
        if (key := np.flatnonzero(rows).tobytes()) not in self._fits:
            expected = self.expected[rows]
            actual = self._past.actual[rows][expected > 0]
            self._fits[key] = best_distribution(expected[expected > 0], actual)
        return self._fits[key]


def own_weight(weeks: Floats) -> Floats:
    """How much a DC's own figures count, after so many weeks."""
    in_full = ENOUGH_WEEKS / (ENOUGH_WEEKS + _POOL_WEEKS)
    return np.asarray(np.minimum(1, weeks / (weeks + _POOL_WEEKS) / in_full))


def _blend(own: float, pooled: float, weight: float) -> float:
    return pooled if math.isnan(own) else weight * own + (1 - weight) * pooled
