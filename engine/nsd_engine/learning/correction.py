"""Five views of what orders a forecast will bring. All are our own.

With f the forecast, and f̃ the same averaged over neighbouring weeks:

    clear     f × the usual bias at that location, and then the DC's own, each only as far as it
              is too large for chance
    own       f × the DC's bias over all its history
    recent    f × its bias in the last few weeks, which fades to the usual one
    smooth    f̃ × that recent bias
    level     the same, drawn toward the level that the forecast had lately

No one view is trusted: a planner who has seen orders run high has often raised the forecast
already. That a mean of forecasts beats its parts is from Bates and Granger (1969).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nsd_engine.learning.past_orders import PastOrders, share, sum_by
from nsd_engine.numerics import Floats, Integers


class Views(NamedTuple):
    """A weight for each."""

    clear: float = 0.0
    own: float = 0.0
    recent: float = 0.0
    smooth: float = 0.0
    level: float = 0.0


_USUAL_HALF_LIFE, _RECENT_HALF_LIFE, _FADE, _SMOOTHING = 20, 3, 26, 5  # Weeks.
_POOL_WEEKS = 1.5  # What the wider group's bias weighs beside a member's own.
_CLEAR_BIAS = 0.4  # In logarithms. 63% of it is believed, over all products or a DC's whole year.
_TOWARD_LEVEL, _FARTHEST_LEVEL = 0.6, 4.0


class UsualBias(NamedTuple):
    """Orders over forecasts as [location, origin], with a last row for any other location."""

    ratio: Floats
    believed: Floats


class Series(NamedTuple):
    """The forecasts to correct. A row is one product's DC."""

    product: Integers  # [series] from 0 up
    location: Integers  # [series] a row of `UsualBias`
    forecast: Floats  # [series, week]
    actual: Floats  # [series, week] read only before an origin


def usual_bias(past: PastOrders, origins: Integers) -> UsualBias:
    """From the weeks before each origin. Each product counts alike, whatever its volume."""
    weights = _weights(past.forecast.shape[1], origins, _USUAL_HALF_LIFE)
    forecast = past.forecast @ weights
    orders = (past.actual @ weights).clip(min=0) * (forecast > 0)
    weeks = share(past.by_product((past.forecast > 0) @ weights), past.by_product(forecast > 0), 0)
    scale = share(2 * weeks, past.by_product(orders + forecast), 0)[past.product]
    orders, forecast = (
        np.pad(sum_by(past.location, scale * units), ((0, 1), (0, 0)))
        for units in (orders, forecast)
    )
    overall = share(orders.sum(axis=0), forecast.sum(axis=0), 1)
    ratio = _ratio(orders, forecast, overall, 1.0)
    return UsualBias(ratio, 1 + _clear(overall, 1.0) * (ratio - 1))


def views(series: Series, bias: UsualBias, origins: Integers, weeks_ahead: int) -> Floats:
    """As [series, origin, week ahead, view], each from the orders before its origin."""
    forecast, weeks = series.forecast, series.forecast.shape[1]
    ahead = np.minimum(origins[:, None] + np.arange(weeks_ahead), weeks - 1)
    smoothed, usual = _smoothed(forecast), bias.ratio[series.location]
    actual, given, smooth = series.actual * (smoothed > 0), forecast[:, ahead], smoothed[:, ahead]
    ever, lately = (_weights(weeks, origins, life) for life in (np.inf, _RECENT_HALF_LIFE))
    level = share(smoothed @ lately, (smoothed > 0) @ lately, 0)
    # Beside a large week to come, a launch's first small ones say little.
    week = np.maximum(level, smooth[:, :, :8].mean(axis=2))

    own = _ratio(actual @ ever, forecast @ ever, usual, week)
    believed, years = bias.believed[series.location], (forecast > 0) @ ever / 52
    # One DC is far less evidence than all, so its own bias must be plainer still.
    believed = believed + _clear(share(own, believed, 1), years) ** 4 * (own - believed)
    sums = actual @ lately, forecast @ lately * usual, week * usual
    orders, expected, size = (sum_by(series.product, each) for each in sums)
    turns = _ratio(*sums[:2], 1.0, sums[2]), _ratio(orders, expected, 1.0, size)[series.product]
    turn = np.mean(turns, axis=0) - 1  # Half the DC's, and half its whole product's.
    recent = usual[..., None] * (1 + turn[..., None] * np.exp(-np.arange(weeks_ahead) / _FADE))
    lower = share(level[..., None], smooth * (level[..., None] > 0), 1)
    toward = lower.clip(1 / _FARTHEST_LEVEL, _FARTHEST_LEVEL) ** _TOWARD_LEVEL
    by_view = (
        given * believed[..., None],
        given * own[..., None],
        given * recent,
        smooth * recent,
        smooth * recent * toward,
    )
    return np.stack(by_view, axis=-1)


def _clear(ratio: Floats, years: Floats | float) -> Floats:
    """The share of a bias to believe."""
    return np.asarray(-np.expm1(-years * (np.log(ratio.clip(min=1e-9)) / _CLEAR_BIAS) ** 2))


def _ratio(orders: Floats, forecast: Floats, usual: Floats | float, week: Floats | float) -> Floats:
    """Orders over forecasts, with some more weeks of that size at the `usual` ratio."""
    return usual + share(orders.clip(min=0) - usual * forecast, forecast + _POOL_WEEKS * week, 0)


def _weights(weeks: int, origins: Integers, half_life: float) -> Floats:
    """As [week, origin]. The future has none."""
    age = origins - 1 - np.arange(weeks)[:, None]
    return np.where(age >= 0, 0.5 ** (np.abs(age) / half_life), 0)


def _smoothed(forecast: Floats) -> Floats:
    """Nothing spills into the weeks before a life's first forecast, or after its last."""
    given, near = forecast > 0, _neighbours(forecast.shape[1])
    alive = (given.cumsum(axis=1) > 0) & (given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    return np.asarray(share(forecast @ near, alive @ near, 0) * alive)


@lru_cache(maxsize=8)
def _neighbours(weeks: int) -> Floats:
    apart = np.abs(np.subtract.outer(np.arange(weeks), np.arange(weeks))) / _SMOOTHING
    return np.where(apart <= 4, np.exp(-apart), 0)
