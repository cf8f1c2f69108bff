"""The chain on which a product's goal is judged.

A launch is judged on its own weeks. A product with opening stock is planned again every week, and
on its own weeks the plan would follow today's luck and the forecast's length. So it is judged on a
*settled* chain, which knows neither. That starts empty, warms up on made-up weeks like the first,
and is then judged for half a year or more:

    lives on:   warm-up | forecast, and more weeks like its last |
    ends:       warm-up | more weeks like its first, and forecast |

So the price of service stays as it was while a life runs out, and lean last weeks stay last.
"""

import math
from dataclasses import replace

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem.horizon import over_weeks
from nsd_engine.problem.product import Product, rate_table, target_bounds
from nsd_engine.problem.supply import Factory
from nsd_engine.problem.timeline import Judged, Timeline

SETTLED_WEEKS = 26
_LEAST_WARM_UP = 13  # Enough for most chains on any modes, which then meet the same demand.


def chain_for(product: Product, least_weeks: int = 0) -> Timeline:
    """Level weeks far ahead add nothing, and are left out unless within the first `least_weeks`."""
    own = Timeline(product)
    if product.inventory is None:
        return own
    if product.end_of_life:
        first, last = min(1, product.weeks + 1 - SETTLED_WEEKS), product.weeks
        level_from = last
    else:
        change = _last_change(own)
        first, last = 1, min(product.weeks, max(least_weeks, change + SETTLED_WEEKS))
        last = max(last, SETTLED_WEEKS)
        level_from = min(last, change + own.response_time) if change else 1
    past = 1 - first + max(_LEAST_WARM_UP, own.response_time)
    unstocked = replace(product, factory=_factory(own, past), inventory=None)
    chain = over_weeks(unstocked, range(1 - past, last + 1))
    shape = np.append(np.ones(past), np.asarray(chain.service_shape)[past:])
    judged = sum(np.asarray(dc.forecast)[past + first - 1 :].sum() for dc in chain.dcs)
    share = own.forecast[:, own.forecast_weeks].sum() / judged if judged else 1.0
    return Timeline(
        replace(chain, service_shape=shape),
        Judged(past + first, past + last, past, float(share), past + level_from),
    )


def levelled(product: Product) -> Product:
    """With each DC's mean forecast in every week, if it is under way and lives on."""
    forecasts = np.array([dc.forecast for dc in product.dcs])
    if product.inventory is None or product.end_of_life or not np.ptp(forecasts, axis=1).any():
        return product
    means = np.repeat(forecasts.mean(axis=1, keepdims=True), product.weeks, axis=1)
    dcs = [replace(dc, forecast=mean) for dc, mean in zip(product.dcs, means, strict=True)]
    return replace(product, dcs=dcs)


def carried(levels: Floats, source: Timeline, onto: Timeline) -> Floats:
    """Levels as [location, week] on one product's other timeline. The first and last are held."""
    wanted = onto.weeks - onto.judged.past + source.judged.past - source.first_week
    first = source.has_target.argmax(axis=1, keepdims=True)
    last = first + source.has_target.sum(axis=1, keepdims=True) - 1
    return np.take_along_axis(levels, np.clip(wanted, first, last), axis=1) * onto.has_target


def _last_change(own: Timeline) -> int:
    """The last week in which any input differs from the week after."""
    product, costs = own.product, own.product.costs
    weekly = [
        *(own.forecast, own.cv, own.distribution, own.shape, own.capacity()),
        own.extend(rate_table(product, costs.holding_rate)),
        own.extend(rate_table(product, costs.depreciation_rate)),
        *(own.extend(lane.cost) for dc in product.dcs for lane in dc.lanes.values()),
        *(() if (bounds := target_bounds(product)) is None else own.extend(bounds)),
    ]
    changes = np.vstack([each[..., :-1] != each[..., 1:] for each in weekly]).any(axis=0)
    return int(own.weeks[:-1][changes].max(initial=0))


def _factory(own: Timeline, past: int) -> Factory:
    """Made-up weeks are not to run short of capacity for made-up reasons.

    Whatever had to be built ahead is there at the start. Past the look-ahead, a forecast that ends
    on a peak loads the factory no more than its mean week does.
    """
    factory = own.product.factory
    if not factory.limited:
        return factory
    demand = own.forecast.sum(axis=0)
    peak = demand[-1] / (demand[own.forecast_weeks].mean() or 1)
    known = range(1 - past, own.product.weeks + own.product.factory_lead_time + 1)
    return replace(
        factory,
        capacity=factory.capacity * max(1, round(peak, 9)),
        capacity_in=dict.fromkeys(range(known.start - own.response_time, known.start), math.inf)
        | dict.fromkeys(known, factory.capacity)
        | {week: units for week, units in factory.capacity_in.items() if week > 0},
    )
