"""Forecast errors that persist.

Demand is forecast × drift × noise. The noise is the paper's error, independent from week to week.
The *drift* is lognormal with mean 1, and its logarithm is autoregressive: between weeks `t` and `u`
its correlation is exp(-|t - u| / weeks), times `shared` if they are at different DCs. A *surge* is
one more lognormal factor, which is new each week and the same at every DC.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from nsd_engine.numerics import Floats, Integers

DEFAULT_STRENGTH = 0.3
DEFAULT_WEEKS = 10.0
DEFAULT_SHARED = 0.5
LARGEST_STRENGTH = 3.0
LONGEST_WEEKS = 104.0

_REVISIONS = 25


@dataclass(frozen=True)
class Persistence:
    """How far, and for how long, demand drifts from its forecast.

    The drift is part of each DC's CV, and the weekly noise is what is left of it. So a week's mean
    and CV stay as they were, unless the CV is below `strength`: that DC has the drift alone.

    Attributes:
        strength: The drift's own CV, for all DCs or for each by name. At 0.3, orders run about 30%
            above or below forecast for weeks on end.
        weeks: How long a drift lasts. After that time, 37% of it is left.
        shared: The share of the drift's variance that all DCs have in common.
        revision: The CV by which later plans, made as orders come in, will scale a season's cost.
            It widens the range of that cost, and changes no target and no mean.
        surge: The CV of what moves all DCs at once for a single week, as promotions do. Like the
            drift, it is part of each DC's CV.
    """

    strength: float | Mapping[str, float]
    weeks: float = DEFAULT_WEEKS
    shared: float = DEFAULT_SHARED
    revision: float = 0.0
    surge: float = 0.0

    def __post_init__(self) -> None:
        by_dc = self.strength.values() if isinstance(self.strength, Mapping) else [self.strength]
        for strength in by_dc:
            _require_between("The error's strength", strength, 0, LARGEST_STRENGTH)
        _require_between("The number of weeks that an error lasts", self.weeks, 1, LONGEST_WEEKS)
        _require_between("The shared part of the error", self.shared, 0, 1)
        _require_between("The revision", self.revision, 0, LARGEST_STRENGTH)
        _require_between("The surge", self.surge, 0, LARGEST_STRENGTH)


def revised_costs(by_trial: Floats, persistence: Persistence | None) -> Floats:
    """Each trial's cost at evenly spaced quantiles of a lognormal revision with mean 1.

    Trials keep one plan all season. A planner follows the orders, and so stock, freight and scrap
    all grow or shrink with them.
    """
    if not (persistence and persistence.revision and len(by_trial) > 1):
        return by_trial
    scores = special.ndtri((np.arange(_REVISIONS) + 0.5) / _REVISIONS)
    factors = np.exp(math.sqrt(math.log1p(persistence.revision**2)) * scores)
    return np.outer(by_trial, factors / factors.mean()).ravel()


def _require_between(what: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise ValueError(f"{what} is {value!r}. It must be from {least:g} to {most:g}.")


class Drift:
    """A product's persistence, worked out for its DCs. Week 1 is the first forecast week."""

    def __init__(self, persistence: Persistence, dcs: Sequence[str]) -> None:
        given = persistence.strength
        by_dc = given if isinstance(given, Mapping) else dict.fromkeys(dcs, given)
        if set(by_dc) != set(dcs):
            raise ValueError(f"Give the error's strength for exactly these: {', '.join(dcs)}.")
        self._strength = np.array([by_dc[dc] for dc in dcs], dtype=np.float64)
        self._sigma = np.sqrt(np.log1p(self._strength**2))
        self._memory = math.exp(-1 / persistence.weeks)
        self._shared, self._surge = persistence.shared, persistence.surge
        self._surge_sigma = math.sqrt(math.log1p(self._surge**2))
        self._variance = self._strength**2 + self._surge**2 * (1 + self._strength**2)

    @property
    def felt(self) -> bool:
        """Whether any DC drifts at all."""
        return bool(self._strength.any())

    def noise_cv(self, cv: Floats, least_variance: Floats) -> Floats:
        """What is left of a [DC, week] CV. `least_variance` is the part that drift cannot scale."""
        drift = self._variance[:, None]
        left = np.maximum(0, cv**2 - drift - least_variance) / (1 + drift)
        return np.sqrt(left + least_variance).round(12)  # So that equal CVs share their fit.

    def variance(self, dcs: Integers, last: Integers, forecast: Floats, noise: Floats) -> Floats:
        """What the drift adds to the variance of sums of demands.

        `forecast`, and the variance of the `noise`, are [sum, DC, week]. Each DC's weeks are in a
        run, and `last` says where its run ends, compared with the others'.
        """
        sums, _, count = forecast.shape
        weeks, at = (last[:, None] + np.arange(count)).ravel(), np.repeat(dcs, count)
        units = forecast.reshape(sums, len(at))
        variance = noise.sum(axis=2) @ self._variance[dcs]
        for dc in dcs:  # A DC at a time, since the whole matrix can be large.
            own = at == dc
            scale = self._sigma[dc] * self._sigma[at] * np.where(own, 1, self._shared)
            apart = np.abs(weeks[own, None] - weeks)
            covariance = scale * self._memory**apart + self._surge_sigma**2 * (apart == 0)
            variance += np.sum(units[:, own] @ np.expm1(covariance) * units, axis=1)
        return np.asarray(variance)

    def lasting_variance(self, volumes: Floats) -> float:
        """What each week adds to a long sum's variance by its likeness to the others, per unit²."""
        shares = self._strength * volumes / (volumes.sum() or 1)
        together = self._shared * shares.sum() ** 2 + (1 - self._shared) * np.square(shares).sum()
        across = 1 - np.square(volumes / (volumes.sum() or 1)).sum()
        return float(together * 2 * self._memory / (1 - self._memory) + across * self._surge**2)

    def shocks(self, trials: int, weeks: int, generator: np.random.Generator) -> Floats:
        """A standard normal series with the drift's memory, as [week, trial]."""
        series = generator.standard_normal((weeks, trials))
        for week in range(1, weeks):
            series[week] *= math.sqrt(1 - self._memory**2)
            series[week] += self._memory * series[week - 1]
        return series

    def surges(self, trials: int, weeks: int, generator: np.random.Generator) -> Floats | float:
        """Factors as [week, trial]."""
        if not (sigma := self._surge_sigma):
            return 1.0
        return generator.lognormal(-(sigma**2) / 2, sigma, (weeks, trials))

    def factors(self, dc: int, common: Floats, own: Floats) -> Floats:
        """A DC's drift as [week, trial], from the product's shocks and its own."""
        mixed = math.sqrt(self._shared) * common + math.sqrt(1 - self._shared) * own
        return np.asarray(np.exp(self._sigma[dc] * (mixed - self._sigma[dc] / 2)))
