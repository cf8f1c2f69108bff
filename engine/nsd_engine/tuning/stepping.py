"""One round's steps: the multiples' by Adam's rule, and the prices'.

They are compiled, since with arrays so small NumPy's calls would take longer than the simulation.
"""

import math
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats, Integers
from nsd_engine.simulation import entry
from nsd_engine.tuning.roughness import add_roughness

_SLOPE_RATES, _EXCESS_RATES = (0.5, 0.05), (0.3, 0.1)  # at which a value and its square fade
_SMALL_EXCESS = 0.05  # Below this, prices take less than a full step.
_TINY = 1e-300


class Terrain(NamedTuple):
    """What the multiples move over."""

    lowest: Floats  # [layer, location, week]
    stiffness: Floats  # [location, week]
    followed: Integers  # [week] the one whose multiple it takes
    alike: Integers  # the weeks that share their slopes


class Market(NamedTuple):
    """What the prices move in."""

    shares: Floats  # of all demand, behind each price
    low: float  # the scale of low prices
    highest: float


class Walk:
    """Multiples and prices, which move in place. `charged` are the prices for the next round."""

    def __init__(
        self, terrain: Terrain, market: Market, multiples: Floats, prices: Floats, rounds: int
    ) -> None:
        self.multiples = np.array(multiples, order="C")
        self.prices, self.charged = prices.copy(), prices.copy()
        self._terrain, self._market = terrain, market
        self._slope_trends = np.zeros((2, *multiples.shape))
        self._excess_trends = np.zeros((2, len(prices)))
        # Running means that take so much of each round's value are unbiased from the first on.
        rates = np.array([_SLOPE_RATES, _EXCESS_RATES])
        self._gains = rates / (1 - (1 - rates) ** np.arange(1, rounds + 1)[:, None, None])

    def move_multiples(self, done: int, slopes: Floats, step: float) -> None:
        gains = self._gains[done, 0]
        _move_multiples(*self._terrain, slopes, step, gains, self._slope_trends, self.multiples)

    def move_prices(self, done: int, excess: Floats, step: float) -> None:
        trends, gains = self._excess_trends, self._gains[done, 1]
        _move_prices(*self._market, excess, step, gains, trends, self.prices, self.charged)


@entry
def _move_multiples(
    lowest: Floats,
    stiffness: Floats,
    followed: Integers,
    alike: Integers,
    slopes: Floats,  # used as scratch
    step: float,
    gains: Floats,
    trends: Floats,
    multiples: Floats,
) -> None:
    for layer in range(len(multiples)):
        for at in range(len(stiffness)):
            own, found = multiples[layer, at], slopes[layer, at]
            mean, square = trends[0, layer, at], trends[1, layer, at]
            add_roughness(own, stiffness[at], found)
            shared = 0.0
            for week in alike:
                shared += found[week]
            for week in alike:
                found[week] = shared
            for week in range(len(own)):
                mean[week] += gains[0] * (found[week] - mean[week])
                square[week] += gains[1] * (found[week] * found[week] - square[week])
                negligible = 1e-3 * stiffness[at, week] + _TINY
                found[week] = own[week] - step * mean[week] / (math.sqrt(square[week]) + negligible)
            for week in range(len(own)):
                own[week] = max(found[followed[week]], lowest[layer, at, week])


@entry
def _move_prices(
    shares: Floats,
    low: float,
    highest: float,
    excess: Floats,
    step: float,
    gains: Floats,
    trends: Floats,
    prices: Floats,
    charged: Floats,
) -> None:
    on_all, on_average = prices[0], 0.0
    for each in range(len(prices)):
        on_average += prices[each] * shares[each]
    for each in range(len(prices)):
        # A price moves in proportion to all that its units are charged.
        size = low + (prices[each] + on_all if each else on_average)
        over = excess[each]
        trends[0, each] += gains[0] * (over - trends[0, each])
        trends[1, each] += gains[1] * (over * over - trends[1, each])
        push = over / math.sqrt(trends[1, each] + _SMALL_EXCESS * _SMALL_EXCESS)
        prices[each] = min(max(prices[each] + step * size * push, 0.0), highest)
        # Charging for the present excess as well keeps prices and targets from circling.
        charged[each] = max(prices[each] + size * trends[0, each], 0.0)
