"""What targets allow for, beyond the paper's, when supply is late, lumpy or short.

These need not be exact, since the search settles how much is held. They give the targets the right
course over the weeks, and let the levels reach any service that is within reach.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from nsd_engine.demand import LARGEST_CV, WeekDemand
from nsd_engine.numerics import Floats
from nsd_engine.problem import Source, Timeline

_LUMP_CV = 0.25  # Narrow enough that the cut at zero leaves a normal as it is.


class Allowance(NamedTuple):
    """For one location.

    Attributes:
        weeks: How many weeks of demand its target covers.
        terms: Further independent terms of that sum, each with an entry for every week.
        mean: Units overdue on average. Unlike the forecast, no projection allows for them.
    """

    weeks: int
    terms: list[list[WeekDemand]]
    mean: Floats


def allowances(timeline: Timeline) -> list[Allowance]:
    """By location. A sailing has to last until the next one lands.

    Orders placed first leave a DC open to one more week of demand. The factory is not, since it
    ships as early in the week as it orders.
    """
    lanes, product = timeline.slow_lanes, timeline.product
    waits = [lane.sails_every - 1 for lane in lanes]
    found = [
        _allowance(lane.lead_time + wait + product.orders_first, lane, forecast, lane.sails_every)
        for lane, wait, forecast in zip(lanes, waits, timeline.forecast, strict=True)
    ]
    drawn = timeline.factory_forecast()
    factory = _allowance(product.factory_lead_time + max(waits), product.factory, drawn, 1)
    # A surprise can call for a lot sooner than foreseen. Two roundings differ by lot / √6.
    lots = [max(lane.smallest_lot for lane in dc.lanes.values()) for dc in product.dcs]
    if lumps := math.hypot(*lots) / math.sqrt(6):
        factory.terms.append(
            [
                WeekDemand(lumps / _LUMP_CV * (units > 0), _LUMP_CV, "normal")
                for units in drawn.tolist()
            ]
        )
    return [*found, factory]


def _allowance(weeks: int, source: Source, forecast: Floats, every: int) -> Allowance:
    """Overdue units are taken as a gamma with their true mean and variance.

    With a shipment each week, the number overdue is N' = N·stays + held, in independent draws. So
    E[N] = q·d and E[N²] = q·d·(1 + 2q(d − 1)), where q is the share late and d the mean delay.
    """
    if not source.late:
        return Allowance(weeks, [], np.zeros_like(forecast))
    share, delay = 1 - source.on_time, source.delay
    padded = np.pad(forecast, (round(delay) - 1, 0))
    rate = np.convolve(padded, np.ones(round(delay)) / round(delay), "valid")
    # With fewer and larger shipments, as much is overdue on average, but in larger lumps.
    shipment = np.maximum(every * rate, source.smallest_lot * (rate > 0))
    per_week = np.divide(rate, shipment, out=np.zeros_like(rate), where=rate > 0)
    mean = share * delay * rate
    square = share * delay * per_week * (1 + 2 * share * per_week * (delay - 1)) * shipment**2
    cv = np.sqrt(np.maximum(square - mean**2, 0)) / np.where(mean > 0, mean, 1)
    # Each new CV is a new distribution to fit, so they go in steps of a tenth.
    cv = np.where(cv > 0, 1.1 ** np.round(np.log(np.maximum(cv, 1e-9)) / math.log(1.1)), 0)
    terms = [
        WeekDemand(*pair, "gamma")
        for pair in zip(mean.tolist(), cv.clip(max=LARGEST_CV).tolist(), strict=True)
    ]
    return Allowance(weeks, [terms], mean)


def built_ahead(timeline: Timeline, safety: Floats, levels: Floats) -> Floats:
    """The factory's targets as [level, week], raised to last through weeks of short capacity.

    For each stretch of coming weeks, stock must cover their demand less their capacity, and the
    surprises that capacity leaves no room to make up. The target is the most that any stretch asks.
    """
    if not timeline.product.factory.limited:
        return safety
    in_plan = timeline.has_target[-1]
    capacity, drawn = timeline.capacity(), timeline.factory_forecast() * in_plan
    excess = np.maximum(drawn - capacity, -1e18)
    variance = timeline.for_factory(np.square(timeline.cv * timeline.forecast)) * in_plan
    # Errors that persist make a long stretch's surprise larger than its weeks' would add up to.
    lasting = (
        timeline.drift.lasting_variance(timeline.forecast.sum(axis=1)) if timeline.drift else 0.0
    )
    variance = variance + lasting * drawn**2

    scores = np.maximum(special.ndtri(levels), 0)[:, None]
    targets, short, surprise = safety.copy(), np.zeros_like(excess), np.zeros_like(excess)
    for ahead in range(1, int(in_plan.sum())):
        short[:-ahead] += excess[ahead:]
        surprise[:-ahead] += variance[ahead:]
        cover = np.sqrt(np.maximum(safety, 0) ** 2 + scores**2 * surprise) + np.minimum(safety, 0)
        np.maximum(targets, short + cover, out=targets)
    return np.asarray(targets * in_plan)
