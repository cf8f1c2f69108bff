"""Past orders by month, as the weeks that the engine learns from.

Spread evenly, months would hide how much weeks differ, and the stock would come out too low. So
each month's total is shared out at random, as unevenly as the months themselves imply. If weeks are
independent and gamma distributed with a coefficient of variation c, their shares of a known total
follow a Dirichlet distribution whose weights are 1/c² a week. A month of n weeks has c/√n, and that
is measured from differences between months, in which trends and seasons cancel out.
"""

import zlib
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nsd_engine import Floats
from nsd_workbook.basics.months_to_weeks import next_month, period_bounds
from nsd_workbook.basics.weeks import Week

_FEWEST_MONTHS = 3
_DAY = timedelta(days=1)


def spans_of(labels: list[date]) -> dict[date, tuple[date, date]]:
    """Each month's first day and the day after its last. Raises `ValueError` for a planner."""
    if len(labels) < _FEWEST_MONTHS:
        raise ValueError("Give three months or more, each with its year, such as Jan 2027.")
    days = [date.fromordinal(label.toordinal()) for label in labels]
    if all(when.day == 1 for when in days) or all((when + _DAY).day == 1 for when in days):
        return {when: (when.replace(day=1), next_month(when.replace(day=1))) for when in days}
    bounds = period_bounds(days)
    return {when: (when, after) for when, after in zip(days, bounds[1:], strict=True)}


def by_week(
    spans: Mapping[date, tuple[date, date]],
    actuals: Mapping[date, float],
    forecasts: Mapping[Week, float],
    first_weekday: int,
    name: str,
) -> tuple[dict[Week, float], dict[Week, float]]:
    """Actuals and forecasts in the weeks that lie wholly within the months that have orders.

    The draws are fixed by the series' `name`, so the same months always give the same weeks.
    """
    months = [m for m in spans if m in actuals and (m in forecasts or not forecasts)]
    if len(months) < _FEWEST_MONTHS:
        return {}, {}
    lengths = np.array([(spans[month][1] - spans[month][0]).days for month in months])
    orders, expected = (np.array([own.get(m, 0.0) for m in months]) for own in (actuals, forecasts))
    variance = _monthly_variance(orders, expected if expected.all() else lengths)
    daily_variance = max(variance * lengths.mean(), 1e-12)

    month_of = np.repeat(np.arange(len(months)), lengths)
    generator = np.random.default_rng(zlib.crc32(name.encode()))
    weights = generator.gamma(1 / daily_variance, size=len(month_of)) + 1e-300
    shares = weights / np.bincount(month_of, weights)[month_of]

    days = np.concatenate([np.arange(*map(date.toordinal, spans[month])) for month in months])
    firsts = days - (days - 1 - first_weekday) % 7
    starts, week_of, sizes = np.unique(firsts, return_inverse=True, return_counts=True)
    whole: list[Week] = [date.fromordinal(start) for start in starts[sizes == 7].tolist()]

    def in_weeks(daily: Floats) -> dict[Week, float]:
        return dict(zip(whole, np.bincount(week_of, daily)[sizes == 7].tolist(), strict=True))

    even = in_weeks((expected / lengths)[month_of]) if forecasts else {}
    return in_weeks(orders[month_of] * shares), even


def _monthly_variance(orders: Floats, scale: Floats) -> float:
    """Of a month's orders over their expected level.

    A second difference is blind to a smooth season. Only the same months of another year can tell
    a sharp one from noise. That estimate has fewer terms, so it is taken only where it is far lower
    than chance would make it.
    """
    if (level := orders.sum() / scale.sum()) <= 0:
        return 0.0
    ratios = orders / scale / level
    size = max(float(np.mean(ratios[1:] * ratios[:-1])), 1)  # Noise grows with the season.

    def variance(*weights: int) -> float:
        contrasts = np.convolve(ratios, weights, "valid")
        least = sliding_window_view(scale, len(weights)).min(axis=1)
        return float(np.average(contrasts**2, weights=least) / np.dot(weights, weights) / size)

    smooth = variance(1, -2, 1) if len(ratios) >= 6 else variance(1, -1)
    yearly = variance(1, -1, *[0] * 10, -1, 1) if len(ratios) >= 20 else smooth
    return yearly if yearly < smooth / 3 else smooth
