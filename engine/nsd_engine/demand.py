"""Demand distributions (section 4.2).

A week's demand is its forecast times an *error*: a non-negative random factor with mean 1 and the
given coefficient of variation (CV). Each class here is one family of such factors.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy import special
from scipy.optimize import brentq

from nsd_engine.arrays import Floats

NEGLIGIBLE_CV = 1e-5
"""Below this a forecast counts as exact: the fits would be lost in rounding."""

LARGEST_CV = 10.0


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

        self.shape: float = 1 / brentq(misfit, 0, 10, xtol=1e-15)
        self.scale = 1 / math.gamma(1 + 1 / self.shape)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self.scale * generator.weibull(self.shape, count)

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
        z: float = 1 / cv if cv < 0.1 else brentq(misfit, -4, 11, xtol=1e-14)
        self.sigma = 1 / float(_normal_excess(z))
        self.mu = z * self.sigma

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return np.maximum(0, generator.normal(self.mu, self.sigma, count))

    def quantile(self, probability: Floats) -> Floats:
        return np.asarray(np.maximum(0, self.mu + self.sigma * special.ndtri(probability)))

    def excess(self, level: Floats) -> Floats:
        return self.sigma * _normal_excess((self.mu - level) / self.sigma)


def _normal_excess(z: float | Floats) -> Floats:
    """E[max(0, Z + z)] for a standard normal Z."""
    return np.asarray(z * special.ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


DISTRIBUTIONS: dict[str, Callable[[float], Error]] = {
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "normal": CutNormal,
}


@lru_cache(maxsize=4096)
def fit_error(distribution: str, cv: float) -> Error:
    """The member of a family that has mean 1 and this CV."""
    return DISTRIBUTIONS[distribution](cv)


def draw_demand(
    forecast: Floats, cv: Floats, distribution: str, trials: int, generator: np.random.Generator
) -> Floats:
    """Random demand at one DC, as [trial, week]."""
    errors = np.ones((len(forecast), trials))
    for week, week_cv in enumerate(cv):
        if week_cv >= NEGLIGIBLE_CV:
            errors[week] = fit_error(distribution, week_cv).draw(generator, trials)
    return errors.T * forecast
