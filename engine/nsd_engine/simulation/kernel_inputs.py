"""A product turned into the plain arrays that the kernel runs on."""

from typing import NamedTuple

import numpy as np

from nsd_engine.demand import WHOLE_UNITS
from nsd_engine.numerics import Floats, Integers
from nsd_engine.problem import (
    ROUNDING_NOISE,
    Inventory,
    Source,
    Timeline,
)
from nsd_engine.simulation.charges import Charges
from nsd_engine.simulation.layout import FACTORY, Limits, Network


class UnderWay(NamedTuple):
    """Units sent before week 1 that, unlike an opening inventory's, may yet be late."""

    due: Floats  # [week, location]
    overdue: Floats  # [location]


def build_network(timeline: Timeline, charges: Charges) -> Network:
    product = timeline.product
    inventory = product.inventory or Inventory()
    arrivals = np.zeros(timeline.has_target.shape)
    for row, location in zip(arrivals, product.locations, strict=True):
        for week, units in inventory.arrivals.get(location, {}).items():
            # No rule looks as far as the timeline's last week, so later arrivals can wait there.
            row[min(timeline.index(week), len(row) - 1)] += units
    arrived = arrivals.cumsum(axis=1)
    carrying = charges.holding + charges.depreciation
    last_planned_week = timeline.index(timeline.last_planned_week)

    weeks = np.arange(timeline.simulated.stop)
    every = np.array([[lane.sails_every] for lane in timeline.slow_lanes])
    first = np.array([[timeline.index(lane.first_sailing)] for lane in timeline.slow_lanes])

    def covered(by: Integers) -> Integers:
        """The last week that the latest sailing up to then is sent for."""
        until = by - (by - first) % every + timeline.slow[:, None] + every - 1
        return np.asarray(np.minimum(until, last_planned_week), np.int64)

    # Fixed types and layouts keep the kernel to one compiled version.
    return Network(
        fast=timeline.fast,
        slow=timeline.slow,
        factory_lead_time=int(product.factory_lead_time),
        orders_first=product.orders_first,
        reserve_span=int(timeline.slow[timeline.fast < timeline.slow].max(initial=0)),
        sailing_covers=np.where((weeks - first) % every, -1, covered(weeks)),
        order_covers=covered(weeks + product.factory_lead_time),
        last_planned_week=int(last_planned_week),
        last_order_week=int(last_planned_week - product.factory_lead_time - timeline.fast.min()),
        opening_stock=np.array([float(inventory.on_hand.get(at, 0)) for at in product.locations]),
        opening_arrivals=arrivals,
        opening_pipeline=arrived[:, -1:] - arrived,
        drawdown=np.ascontiguousarray(timeline.forecast.cumsum(axis=1) - arrived[:FACTORY]),
        yet_to_come=timeline.forecast * product.orders_first,
        judged=timeline.judged_flags().astype(np.float64),
        fast_cost=np.where(
            [[bool(dc.air)] for dc in product.dcs], charges.air[:FACTORY], charges.sea[:FACTORY]
        ),
        sea_cost=np.ascontiguousarray(charges.sea[:FACTORY]),
        stock_cost=np.ascontiguousarray(carrying + charges.obsolescence + charges.paid_freight),
        transit_cost=np.ascontiguousarray(carrying[FACTORY]),
        backlog_cost=charges.backlog[0],
        lost_sale_cost=charges.lost_sale[0],
    )


def build_limits(
    timeline: Timeline, under_way: UnderWay | None = None, always: bool = False
) -> Limits | None:
    """None if supply is perfect and unfilled demand all waits, unless they are wanted `always`."""
    product, sources = timeline.product, timeline.sources
    at_dcs = [set(names) <= set(WHOLE_UNITS) for names in timeline.distribution.tolist()]
    whole = [*at_dcs, all(at_dcs)]

    def lot(source: Source, whole: bool) -> list[float]:
        multiple = source.multiple or float(whole)
        return [source.minimum, multiple, ROUNDING_NOISE if source.minimum or multiple else 0.0]

    lots = np.array(
        [
            list(map(lot, by_mode, whole))
            for by_mode in ([*timeline.fast_lanes, sources[-1]], sources)
        ]
    )
    late = np.array([source.late for source in sources], dtype=np.int64)
    limited = lots.any() or late.any() or product.factory.limited or product.costs.lost_sales
    if not (limited or always):
        return None
    capacity = timeline.capacity()
    under_way = under_way or UnderWay(np.zeros((0, len(sources))), np.zeros(len(sources)))
    totals = timeline.forecast[:, timeline.forecast_weeks].sum(axis=1)
    return Limits(
        may_be_late=late,
        lots=lots,
        largest_first=np.argsort(-totals, kind="stable").astype(np.int64),
        capacity=np.floor(capacity) if whole[-1] and not product.factory.multiple else capacity,
        on_line=False,
        lost_share=float(product.costs.lost_sales),
        under_way=np.ascontiguousarray(under_way.due),
        opening_overdue=under_way.overdue,
    )
