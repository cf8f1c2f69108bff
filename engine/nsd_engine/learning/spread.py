"""How far orders stray from what is expected, from the misses of a hindcast.

Those hold the error of the estimates too, without which stock would be too low (Prak and Teunter,
2019, International Journal of Forecasting 35). Each figure serves all products, and is drawn toward
a default while the evidence is thin. The fits are our own.

**Noise** is what changes from one week's miss to the next. It is a share of each DC's CV at its
usual volume, and grows as volume falls (Taylor's law). Its part common to all DCs is the *surge*.

**Weeks and shared part.** Products of misses k weeks apart go as exp(-k / weeks) at one DC, and as
`shared` times that between two.

**Strength.** Take a twelve-week total as lognormal, with the variance of its noise and of a drift.
Stock it so that 2% of its units should be short. The strength is the least at which no more were.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from nsd_engine.demand import DEFAULT_SHARED, DEFAULT_WEEKS
from nsd_engine.learning.bias_and_cv import BiasTable
from nsd_engine.learning.hindcast import HORIZON, Hindcast
from nsd_engine.learning.past_orders import share
from nsd_engine.numerics import Flags, Floats

_TAYLOR_POWER = 0.4  # At 0, errors are in proportion to the forecast. At ½, they are a count's.
_WIDEST = 30.0  # Volumes further than this factor from the usual count as only so far.

_STRENGTHS = np.linspace(0, 0.7, 15)
_MARGIN = 1.2  # A strength that is too low loses more service than one too high gains.
_SHORT = 0.02
_WILDEST = 0.2  # The most that is counted short of one product, so that it cannot spoil the pool.
_HALF_LIFE = 20  # Weeks, after which a miss counts for half.

_DOUBT = 60  # With this many product-quarters of evidence, half is taken from the defaults.
_PRODUCTS_PER_EVENT = 10  # More in one quarter add little, since one event can upset them all.
_SHORTEST, _LONGEST = 2.0, 26.0  # Weeks. A hindcast of one quarter cannot tell more than this.
_APART = np.abs(np.subtract.outer(np.arange(HORIZON), np.arange(HORIZON)))


class Spread(NamedTuple):
    """The defaults are what is assumed before any miss is seen.

    Attributes:
        strength, weeks, shared: As in `Persistence`.
        noise: The weekly noise's CV over the CV in the history.
        surge: The share of that noise's variance that all DCs have in common.
    """

    strength: float = 0.47
    weeks: float = DEFAULT_WEEKS
    shared: float = DEFAULT_SHARED
    noise: float = 0.9
    surge: float = 0.0


def lumpiness(expected: Floats, volume: Floats | float) -> Floats:
    """The noise's CV at these orders, over that at `volume`. 1 where either is unknown."""
    smaller = share(volume + 0 * expected, expected).clip(1 / _WIDEST, _WIDEST)
    return np.asarray(np.nan_to_num(smaller, nan=1) ** _TAYLOR_POWER)


def fit_spread(hindcast: Hindcast, predicted: Floats, table: BiasTable) -> Spread:
    """The hindcast must have judged something."""
    past, usual, misses = hindcast.past, Spread(), hindcast.actual - predicted
    quarters = hindcast.evidence
    evidence = 1 / (1 / quarters + 1 / (_PRODUCTS_PER_EVENT * hindcast.quarters.max()))
    trust = evidence / (evidence + _DOUBT)

    noise, surge = _noise(hindcast, misses, hindcast.at(past.actual - table.expected))
    # Each week shows the noise afresh, so far less evidence will do.
    noise, surge = np.average([(noise, surge), (usual.noise, usual.surge)], 0, (quarters, 1))
    weeks, shared = _likeness(hindcast, misses, predicted)
    weeks = usual.weeks * (weeks / usual.weeks) ** trust
    shared = usual.shared + trust * (shared - usual.shared)
    cv = noise * np.nan_to_num(table.cv)[:, None, None]
    weekly = cv * lumpiness(predicted, table.volume[:, None, None]) * predicted
    strength = _strength(hindcast, predicted, np.sum(weekly**2, axis=2), weeks)
    strength = usual.strength + trust * (_MARGIN * strength - usual.strength)
    return Spread(*map(float, (strength, weeks, shared, noise, surge)))


def _noise(hindcast: Hindcast, misses: Floats, errors: Floats) -> tuple[float, float]:
    """`errors` are those that the CV in the history was measured on."""
    by_product = hindcast.past.by_product
    paired = hindcast.judged[..., 1:] & hindcast.judged[..., :-1]
    changes = np.diff(misses) * paired
    own = np.sum(changes**2, axis=(1, 2))
    before = np.sum((errors[..., 1:] ** 2 + errors[..., :-1] ** 2) * paired, axis=(1, 2))
    apart, in_step = by_product(own), by_product(np.sqrt(own)) ** 2
    together = np.sum(by_product(changes) ** 2, axis=(1, 2))
    common, most = (hindcast.pooled(each - apart, in_step) for each in (together, in_step))
    surge = share(common, most * (most > 1e-9), 0)
    return math.sqrt(hindcast.pooled(apart, by_product(before), most=2)), max(0.0, float(surge))


def _likeness(hindcast: Hindcast, misses: Floats, predicted: Floats) -> tuple[float, float]:
    """Weeks lasted, from far misses against near ones. The shared part, from other DCs' misses."""
    by_product = hindcast.past.by_product
    size = by_product(np.sum(misses**2 + predicted**2, axis=(1, 2)))
    lags = near, far = (_APART > 0) & (_APART < HORIZON / 2), _APART >= HORIZON / 2

    def moments(units: Floats) -> Floats:
        """Products of pairs of weeks: near and far at one DC, and near at different DCs."""
        close, distant = (by_product(_paired(units, pairs).sum(axis=1)) for pairs in lags)
        across = _paired(by_product(units), near).sum(axis=1) - close
        return hindcast.pooled(np.column_stack([close, distant, across]), size)

    of_units = moments(predicted)
    close, distant, across = share(moments(misses), of_units * (of_units > 1e-9))
    gap = _APART[far].mean() - _APART[near].mean()
    left = share(distant, close).clip(math.exp(-gap / _SHORTEST), math.exp(-gap / _LONGEST))
    found = np.array([-gap / np.log(left), share(across, close).clip(0, 1)])
    weeks, shared = np.where(np.isnan(found), (DEFAULT_WEEKS, DEFAULT_SHARED), found)
    return weeks, shared


def _strength(hindcast: Hindcast, predicted: Floats, noise: Floats, weeks: float) -> float:
    """`noise` is the variance of each total without a drift."""
    expected, orders = predicted.sum(axis=2), hindcast.actual.sum(axis=2).clip(min=0)
    lasting = noise + _paired(predicted, np.exp(-_APART / weeks))
    variance = noise[..., None] + lasting[..., None] * _STRENGTHS**2
    sigma = np.sqrt(np.log1p(share(variance, expected[..., None] ** 2, 0)))
    short = (orders[..., None] - expected[..., None] * np.interp(sigma, *_cover())).clip(min=0)
    # No strength covers orders where none were expected, so they have no say in it.
    weight = hindcast.judged.mean(axis=2) * (expected > 0)
    weight *= 0.5 ** ((hindcast.origins[0] - hindcast.origins) / _HALF_LIFE)
    short = hindcast.past.by_product(np.sum(short * weight[..., None], axis=1))
    orders = hindcast.past.by_product(np.sum(orders * weight, axis=1))
    shortfall = hindcast.pooled(short, orders, most=_WILDEST)
    return float(np.interp(-_SHORT, -shortfall, _STRENGTHS))


def _paired(units: Floats, pairs: Floats | Flags) -> Floats:
    """The sum over pairs of weeks, as [series, origin]."""
    return np.asarray(np.sum(units @ pairs * units, axis=2))


@cache
def _cover() -> tuple[Floats, Floats]:
    """By a lognormal's sigma, the multiple of its mean that leaves `_SHORT` of it unfilled."""
    sigma, score = np.linspace(0.01, 2.5, 100)[:, None], np.linspace(-4, 6, 400)
    stock = np.exp(sigma * (score - sigma / 2))
    short = special.ndtr(sigma - score) - stock * special.ndtr(-score)
    return sigma[:, 0], np.array(list(map(np.interp, [-_SHORT] * len(sigma), -short, stock)))
