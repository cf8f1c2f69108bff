"""Demand distributions (section 4.2).

A week's demand is its forecast times an *error*: a non-negative random factor with mean 1 and the
given coefficient of variation (CV). Each class here is one family of such factors. Demand in whole
units has its families in `whole_units`.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from nsd_engine.demand.whole_units import COUNTS, Count
from nsd_engine.numerics import Floats, bisect

NEGLIGIBLE_CV = 1e-5
"""Below this a forecast counts as exact: the fits would be lost in rounding."""

LARGEST_CV = 10.0

LARGEST_UNIFORM_CV = 1 / math.sqrt(3)
"""At this CV, uniform demand reaches down to zero."""

_NEGLIGIBLE_FORECAST = 1e-9


class Error(Protocol):
    """Demand divided by its forecast."""

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Independent random values."""

    def quantile(self, probability: Floats) -> Floats:
        """The inverse of the distribution function."""

    def excess(self, level: Floats) -> Floats:
        """The loss function E[max(0, error - level)], for levels above 0."""


class Weibull:
    def __init__(self, cv: float) -> None:
        def misfit(inverse_shape: float) -> float:
            log_moment = math.lgamma(1 + 2 * inverse_shape) - 2 * math.lgamma(1 + inverse_shape)
            return log_moment - math.log1p(cv * cv)

        self.shape = 1 / bisect(misfit, 0, 10)
        self.scale = 1 / math.gamma(1 + 1 / self.shape)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        # The same draws as `generator.weibull`, which takes its powers one at a time.
        return np.asarray(self.scale * generator.standard_exponential(count) ** (1 / self.shape))

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(self.scale * (-np.log1p(-probability)) ** (1 / self.shape))

    def excess(self, level: Floats) -> Floats:
        with np.errstate(over="ignore"):
            hazard = (level / self.scale) ** self.shape
        # Capping the hazard changes nothing (exp(-750) is 0) but keeps infinity out.
        hazard = np.minimum(hazard, 750)
        return np.asarray(special.gammaincc(1 + 1 / self.shape, hazard) - level * np.exp(-hazard))


class Gamma:
    def __init__(self, cv: float) -> None:
        self.shape = 1 / (cv * cv)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.gamma(self.shape, 1 / self.shape, count)

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(special.gammaincinv(self.shape, probability) / self.shape)

    def excess(self, level: Floats) -> Floats:
        scaled = self.shape * level
        above = special.gammaincc(self.shape, scaled)
        return np.asarray(special.gammaincc(self.shape + 1, scaled) - level * above)


class Lognormal:
    def __init__(self, cv: float) -> None:
        self.sigma = math.sqrt(math.log1p(cv * cv))
        self.mu = -(self.sigma**2) / 2

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.lognormal(self.mu, self.sigma, count)

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(np.exp(self.mu + self.sigma * special.ndtri(probability)))

    def excess(self, level: Floats) -> Floats:
        z = (self.mu - np.log(level)) / self.sigma
        return np.asarray(special.ndtr(z + self.sigma) - level * special.ndtr(z))


class CutNormal:
    """max(0, normal), with the normal chosen so that the mean and CV hold *after* the cut."""

    def __init__(self, cv: float) -> None:
        def misfit(z: float) -> float:
            mean = float(_normal_excess(z))
            return float((special.ndtr(z) + z * mean) / mean**2 - 1 - cv * cv)

        # Ten standard deviations above zero, the cut takes nothing that a float can see.
        z = 1 / cv if cv < 0.1 else bisect(misfit, -4, 11)
        self.sigma = 1 / float(_normal_excess(z))
        self.mu = z * self.sigma

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return np.maximum(0, generator.normal(self.mu, self.sigma, count))

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(np.maximum(0, self.mu + self.sigma * special.ndtri(probability)))

    def excess(self, level: Floats) -> Floats:
        return self.sigma * _normal_excess((self.mu - level) / self.sigma)


class Uniform:
    def __init__(self, cv: float) -> None:
        self.width = 2 * min(1.0, cv / LARGEST_UNIFORM_CV)
        self.low = 1 - self.width / 2

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self.quantile(generator.random(count))

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(self.low + self.width * probability)

    def excess(self, level: Floats) -> Floats:
        above = np.clip(self.low + self.width - level, 0, self.width)
        return np.asarray(above**2 / (2 * self.width) + np.maximum(0, self.low - level))


def _normal_excess(z: float | Floats) -> Floats:
    """E[max(0, Z + z)] for a standard normal Z."""
    return np.asarray(z * special.ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


DISTRIBUTIONS: dict[str, Callable[[float], Error]] = {
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "normal": CutNormal,
}
"""The continuous families that can take any CV."""

WHOLE_UNITS = ("poisson", "negative binomial")
"""The families for slow movers."""

_CONTINUOUS = DISTRIBUTIONS | {"uniform": Uniform}
ALL_DISTRIBUTIONS = (*_CONTINUOUS, *COUNTS)


@lru_cache(maxsize=4096)
def fit_error(distribution: str, cv: float) -> Error:
    """The member of a continuous family that has mean 1 and this CV."""
    return _CONTINUOUS[distribution](cv)


class WeekDemand(NamedTuple):
    """One DC's demand in one week."""

    forecast: float
    cv: float
    distribution: str

    @property
    def whole(self) -> bool:
        return self.distribution in COUNTS

    @property
    def uncertain(self) -> bool:
        if self.forecast <= _NEGLIGIBLE_FORECAST:
            return False
        return self.deviation > 0 if self.whole else self.cv >= NEGLIGIBLE_CV

    @property
    def deviation(self) -> float:
        return self._count().deviation if self.whole else self.forecast * self.cv

    def quantile(self, probability: Floats) -> Floats:
        """The inverse of the distribution function, in units."""
        if self.whole:
            return self._count().quantile(probability)
        return self.forecast * fit_error(self.distribution, self.cv).quantile(probability)

    def excess(self, units: Floats) -> Floats:
        """The loss function E[max(0, demand - units)], for units above 0."""
        if self.whole:
            return self._count().excess(units)
        return self.forecast * fit_error(self.distribution, self.cv).excess(units / self.forecast)

    def _count(self) -> Count:
        return COUNTS[self.distribution](self.forecast, self.cv)


def draw_demand(
    forecast: Floats,
    cv: Floats,
    distribution: str | Sequence[str],
    trials: int,
    generator: np.random.Generator,
    drift: Floats | None = None,
) -> Floats:
    """Random demand at one DC, as [trial, week]. `drift`, laid out alike, scales its mean."""
    demand = np.ones((len(forecast), trials)) if drift is None else drift.T.copy()
    names = [distribution] * len(forecast) if isinstance(distribution, str) else distribution
    for row, mean, week_cv, name in zip(demand, forecast, cv, names, strict=True):
        if name in COUNTS and mean > _NEGLIGIBLE_FORECAST:
            row[:] = COUNTS[name](mean, week_cv).draw(generator, row)
        elif name not in COUNTS and week_cv >= NEGLIGIBLE_CV:
            row *= mean * fit_error(name, week_cv).draw(generator, trials)
        else:
            row *= 0 if name in COUNTS else mean
    return demand.T
