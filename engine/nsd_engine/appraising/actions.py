"""What to ship and order this week, by the very rules of the simulation (section 2.5)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.planning import Plan
from nsd_engine.problem import FACTORY, ROUNDING_NOISE, Source
from nsd_engine.simulation import simulate

AIR, SEA, ORDER = "Ship by air", "Ship by sea", "Factory order"
HAND_OVER = "Hand over"  # to a DC at the factory


class Action(NamedTuple):
    location: str
    action: str
    units: float
    arrives: int  # 1 is this week, the forecast's first


def this_week(plan: Plan, line_share: float | None = None) -> list[Action]:
    """Empty without opening stock. The week's own demand is taken to be its forecast.

    Units are whole, unless a lot is not. The shipments add up to no more than the factory has.
    `line_share` is what a shared line grants of the factory's order.
    """
    product = plan.product
    if product.inventory is None:
        return []
    week = as_forecast(plan).xs(1, level="week").to_dict()
    shipments = [
        Action(
            dc.name,
            action if lane.lead_time else HAND_OVER,
            week[mode][dc.name],
            1 + lane.lead_time,
        )
        for dc in product.dcs
        for action, mode, lane in ((AIR, "air", dc.air), (SEA, "sea", dc.sea))
        if lane
    ]
    lanes = [lane for dc in product.dcs for lane in dc.lanes.values()]
    units = _whole([action.units for action in shipments], lanes, week["on_hand"][FACTORY])
    arrives, factory, ordered = (
        1 + product.factory_lead_time,
        product.factory,
        week["ordered"][FACTORY],
    )
    room = factory.capacity_in.get(arrives, factory.capacity) - ordered
    if line_share is not None:  # To round it up could take what another product was granted.
        ordered, room = factory.rounded_down(ordered * line_share), 0.0
    return [
        *(action._replace(units=whole) for action, whole in zip(shipments, units, strict=True)),
        Action(FACTORY, ORDER, _whole([ordered], [factory], room)[0], arrives),
    ]


def as_forecast(plan: Plan) -> pd.DataFrame:
    """The plan's ledger, if demand is just as forecast."""
    forecast = np.array([dc.forecast for dc in plan.product.dcs])
    triggers = plan.air_triggers
    return simulate(plan.product, plan.targets, air_triggers=triggers, demand=forecast).weekly


def _whole(units: Sequence[float], sources: Sequence[Source], spare: float) -> list[float]:
    """By largest remainders, so that the total is kept. It may rise by no more than is `spare`."""
    whole = [
        exact
        if source.multiple or (source.minimum % 1 and exact)
        else float(math.floor(exact + ROUNDING_NOISE))
        for exact, source in zip(units, sources, strict=True)
    ]
    remainders = np.subtract(units, whole)
    more = math.floor(remainders.sum() + min(0.5, spare + ROUNDING_NOISE))
    for at in np.argsort(-remainders, kind="stable")[: max(0, more)]:
        whole[at] += 1
    return whole
