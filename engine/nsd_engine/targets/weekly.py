"""On-hand targets from single-location models (sections 5.1.2 to 5.1.4).

A location's target for a week is a quantile of the demand over the lead time that ends in that
week, less its mean. A DC takes its slower lead time. The factory's demand is every DC's, brought
forward by that same lead time. `supply_allowances` adds what real supply calls for.
"""

from collections.abc import Sequence

import numpy as np

from nsd_engine.demand import WeekDemand
from nsd_engine.numerics import Floats, Integers, Memo
from nsd_engine.problem import WEEKS_PER_MONTH, Timeline
from nsd_engine.targets.convolution import safety_stocks
from nsd_engine.targets.skewed import drift_shapes, skewed_safety
from nsd_engine.targets.supply_allowances import Allowance, allowances, built_ahead

_known = Memo(most_bytes=2**23)  # Other modes, and what-ifs, meet the same sums again.


def dc_targets(timeline: Timeline, levels: Floats, negative_targets: bool) -> Floats:
    """Targets as [level, DC, week]."""
    targets = np.zeros((len(levels), *timeline.forecast.shape))
    for dc, allowance in enumerate(allowances(timeline)[:-1]):
        weeks = np.flatnonzero(timeline.has_target[dc])
        shaped = timeline.shape[weeks, None] * levels
        targets[:, dc, weeks] = _safety(
            timeline, [dc], weeks, np.zeros(1, int), allowance, shaped
        ).T
    return timeline.bounded(targets if negative_targets else np.maximum(targets, 0), slice(-1))


def factory_targets(timeline: Timeline, levels: Floats, negative_targets: bool) -> Floats:
    """Targets as [level, week]."""
    targets = np.zeros((len(levels), len(timeline.weeks)))
    weeks, dcs = np.flatnonzero(timeline.has_target[-1]), range(len(timeline.slow))
    alike = np.tile(levels, (len(weeks), 1))
    targets[:, weeks] = _safety(
        timeline, dcs, weeks, timeline.slow, allowances(timeline)[-1], alike
    ).T
    targets = built_ahead(timeline, targets, levels)
    return timeline.bounded(targets if negative_targets else np.maximum(targets, 0), -1)


def demand_ahead(timeline: Timeline) -> Floats:
    """The units in one week of supply, as [location, week]. NaN where no demand lies ahead."""
    forecast = np.vstack([timeline.forecast, timeline.factory_forecast()])
    weights = np.minimum(1, np.arange(WEEKS_PER_MONTH, 0, -1)) / WEEKS_PER_MONTH
    ahead = np.zeros_like(forecast)
    for offset, weight in enumerate(weights, start=1):
        ahead[:, :-offset] += weight * forecast[:, offset:]
    return np.where(ahead > 0, ahead, np.nan)


def _safety(
    timeline: Timeline,
    dcs: Sequence[int],
    weeks: Integers,
    offsets: Integers,
    allowance: Allowance,
    probabilities: Floats,
) -> Floats:
    """As [week, level]. Each DC's part of a week's sum ends so many weeks later as its offset."""
    rows = np.array(dcs)
    summed = (weeks[:, None] + offsets)[:, :, None] + np.arange(1 - allowance.weeks, 1)
    terms = np.where(summed >= 0, summed + np.arange(len(rows))[:, None] * len(timeline.weeks), -1)
    safety, drift = np.zeros(probabilities.shape), np.zeros(len(weeks))
    convolved = np.ones(len(weeks), dtype=np.bool_)
    if timeline.drift:
        forecast, cv, whole = (
            np.append(each[rows], 0)[terms]
            for each in (timeline.forecast, timeline.noise_cv, timeline.whole)
        )
        # Drift moves the mean of a count, and leaves the noise around that mean as it is.
        noise = np.where(whole, 0, forecast * cv) ** 2
        drift = timeline.drift.variance(rows, offsets, forecast, noise)
        if not (allowance.terms or whole.any()):
            moments = np.array([forecast.sum(axis=(1, 2)), noise.sum(axis=(1, 2)), drift])
            skewed = drift_shapes(*moments)
            mean, variance, lasting = moments[:, skewed]
            safety[skewed] = skewed_safety(mean, variance, lasting, probabilities[skewed])
            convolved = ~skewed & (moments[0] > 0)
    if convolved.any():
        sums = weeks[convolved], terms[convolved], probabilities[convolved], drift[convolved]
        safety[convolved] = _convolved(timeline, rows, allowance, *sums)
    return np.asarray(safety + allowance.mean[weeks, None])


def _convolved(
    timeline: Timeline,
    rows: Integers,
    allowance: Allowance,
    weeks: Integers,
    terms: Integers,
    probabilities: Floats,
    drift: Floats,
) -> Floats:
    """`terms` are each sum's positions among the weeks of the DCs in `rows`, or -1 for none."""
    columns = [each[rows] for each in (timeline.forecast, timeline.noise_cv, timeline.distribution)]
    demands = list(map(WeekDemand, *(each.ravel().tolist() for each in columns)))
    terms = terms.reshape(len(weeks), -1)
    for extra in allowance.terms:
        terms = np.column_stack([terms, len(demands) + weeks])
        demands += extra

    # Only what is summed goes on, so that sums are known again on a timeline that starts elsewhere.
    forecast = np.array([*(demand.forecast for demand in demands), 0])
    used, places = np.unique(
        np.append(np.where(forecast[terms] > 0, terms, -1), -1), return_inverse=True
    )
    summed = tuple(demands[at] for at in used[1:].tolist())
    terms = (places[:-1] - 1).reshape(terms.shape)
    key = summed, *(array.tobytes() for array in (terms, probabilities, drift))
    return _known.get(key, lambda: safety_stocks(summed, terms, probabilities, drift))
