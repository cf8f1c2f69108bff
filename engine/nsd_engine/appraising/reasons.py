"""The sum behind each of this week's shipments and orders, as a planner would do it by hand."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.appraising.actions import AIR, ORDER, Action, as_forecast
from nsd_engine.numerics import Floats
from nsd_engine.planning import Plan
from nsd_engine.problem import FACTORY, Timeline
from nsd_engine.simulation import build_network, read_levels, unit_charges

Departure = Literal[
    "lots", "no sailing", "too late", "factory short", "flown later", "lost sales", "capacity"
]

_ROUNDING = 1.01  # units


class Reason(NamedTuple):
    """What is sent makes up the target, after the forecast is met from stock and what is due.

    A factory order's figures are totals over the factory and the DCs that will need more from it.

    Attributes:
        through: The last week whose forecast counts.
        departure: Why the units are not what is `needed`, if they are not.
    """

    on_hand: float
    due: float
    forecast: float
    target: float
    through: int
    departure: Departure | None = None

    @property
    def needed(self) -> float:
        return max(0.0, self.target + self.forecast - self.on_hand - self.due)


def reasons_for(plan: Plan, actions: Sequence[Action]) -> list[Reason]:
    if not actions:
        return []
    sums = _Sums(plan)
    flown = {action.location: action.units for action in actions if action.action == AIR}
    reasons = []
    for action in actions:
        reason = sums.order() if action.action == ORDER else sums.shipment(action, flown)
        if abs(action.units - reason.needed) > _ROUNDING:
            reason = reason._replace(departure=sums.departure(action, reason))
        reasons.append(reason)
    return reasons


class _Sums:
    """Weeks are positions on the timeline, where this week is 0."""

    def __init__(self, plan: Plan) -> None:
        self._product, self._timeline = plan.product, Timeline(plan.product)
        self._network = build_network(self._timeline, unit_charges(self._timeline))
        self._targets, self._triggers = read_levels(self._timeline, plan.targets, plan.air_triggers)
        self._plan = plan

    @cached_property
    def _week(self) -> pd.DataFrame:
        return pd.DataFrame(as_forecast(self._plan).xs(1, level="week"))

    def shipment(self, action: Action, flown: dict[str, float]) -> Reason:
        dc, arrives = self._product.locations.index(action.location), action.arrives - 1
        if arrives < self._timeline.slow[dc]:
            return self._largest(dc, self._triggers, arrives, arrives)
        found = self._largest(dc, self._targets, arrives, self._network.sailing_covers[dc, 0])
        by_air = flown.get(action.location, 0.0) if action.action != AIR else 0.0
        return found._replace(due=found.due + by_air)

    def order(self) -> Reason:
        network, arrives = self._network, self._product.factory_lead_time
        firsts = np.minimum(network.slow, network.last_planned_week)
        at_dcs = (
            self._largest(dc, self._targets, first, network.order_covers[dc, 0])
            for dc, first in enumerate(firsts.tolist())
        )
        due, target = network.opening_arrivals[-1].sum(), self._targets[-1, arrives]
        own = Reason(network.opening_stock[-1], due, 0.0, target, arrives + 1)
        parts = np.array([each[:5] for each in (own, *(dc for dc in at_dcs if dc.needed))])
        on_hand, due, forecast, target = parts[:, :4].sum(axis=0).tolist()
        return Reason(on_hand, due, forecast, target, int(parts[:, 4].max()))

    def _largest(self, dc: int, levels: Floats, first: int, last: int) -> Reason:
        """For the week in which the DC would be furthest below its level."""
        network, weeks = self._network, slice(first, max(first, last) + 1)
        week = first + int((levels[dc, weeks] + network.drawdown[dc, weeks]).argmax())
        return Reason(
            float(network.opening_stock[dc]),
            float(network.opening_arrivals[dc, : week + 1].sum()),
            float(self._timeline.forecast[dc, : week + 1].sum()),
            float(levels[dc, week]),
            week + 1,
        )

    def departure(self, action: Action, reason: Reason) -> Departure:
        network, week, product = self._network, self._week, self._product
        if action.units > reason.needed:
            return "lots"
        if action.action == ORDER:
            if network.last_order_week < 0:
                return "too late"
            return "lost sales" if self._lost(reason.needed - action.units) else "capacity"
        dc = product.locations.index(action.location)
        is_slower = action.arrives - 1 == network.slow[dc]
        if action.arrives - 1 > network.last_planned_week:
            return "too late"
        if is_slower and network.sailing_covers[dc, 0] < 0:
            return "no sailing"
        if self._lost(reason.needed - action.units, action.location):
            return "lost sales"
        is_second = is_slower and network.fast[dc] < network.slow[dc]
        spare = week.at[FACTORY, "on_hand"] - week.at[FACTORY, "reserved"] * is_second
        lot = max(lane.smallest_lot for lane in product.dcs[dc].lanes.values())
        return "flown later" if is_second and spare > lot + _ROUNDING else "factory short"

    def _lost(self, units: float, location: str | None = None) -> bool:
        """Whether so many fewer are needed because this week's unfilled orders leave."""
        lost = self._week["lost"]
        return bool(units <= (lost[location] if location else lost.sum()) + _ROUNDING)
