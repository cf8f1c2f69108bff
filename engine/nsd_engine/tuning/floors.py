"""The least service that each DC and each week should get (section 5.1.2)."""

from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem import Settings, Timeline
from nsd_engine.simulation import Outcome

DC_ALLOWANCE = 0.02
WEEK_ALLOWANCE = 0.05
_HIGHEST_FLOOR = 0.999  # A shape above 1 can take a week's floor past certainty.


class MissedFloor(NamedTuple):
    """A DC or a week that gets less service than its floor. The other of the two is None."""

    location: str | None
    week: int | None
    floor: float
    service: float


def dc_floor(settings: Settings) -> float:
    if settings.dc_floor is None:
        return max(0.0, round(settings.service_goal - DC_ALLOWANCE, 12))
    return settings.dc_floor


def week_floors(settings: Settings, chain: Timeline) -> Floats:
    """By the chain's forecast weeks. Where errors persist, the default spares a life's last ones.

    To hold those up against a drift takes a last order that is mostly scrapped.
    """
    product = chain.product
    floor, shape = settings.week_floor, np.array(product.service_shape, dtype=np.float64)
    if floor is None:
        floor = max(0.0, round(settings.service_goal - WEEK_ALLOWANCE, 12))
        if product.end_of_life and chain.drift and chain.drift.felt:
            shape[-chain.response_time :] = 0
    if chain.settled:
        shape *= chain.judged_flags()[chain.forecast_weeks]
    return np.minimum(floor * shape, max(floor, _HIGHEST_FLOOR))


def missed_floors(chain: Timeline, settings: Settings, outcome: Outcome) -> tuple[MissedFloor, ...]:
    """The DCs, then the weeks. Without demand, neither can miss."""
    served = outcome.served_by_location(settings.service_measure)
    by_dc = [
        MissedFloor(dc.name, None, dc_floor(settings), service)
        for dc, service in zip(chain.product.dcs, served.tolist(), strict=True)
    ]
    weekly = outcome.service_by_week
    floors = week_floors(settings, chain)[-len(weekly) :].tolist()
    by_week = [
        MissedFloor(None, *figures)
        for figures in zip(weekly.index.tolist(), floors, weekly.tolist(), strict=True)
    ]
    return tuple(each for each in (*by_dc, *by_week) if each.service < each.floor)
