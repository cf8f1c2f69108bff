"""Each location's stock over the forecast weeks, with its likely range."""

from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.planning import Plan
from nsd_engine.simulation import Simulator, read_levels


class StockOutlook(NamedTuple):
    """Each is [location, forecast week]. Below zero, stock is units that go unfilled.

    Eight trials in ten lie from `low` to `high`. The factory's `forecast` is what DCs draw from it.
    """

    expected: Floats
    low: Floats
    high: Floats
    target: Floats
    forecast: Floats


def stock_outlook(found: Plan, simulator: Simulator) -> StockOutlook:
    """The `simulator` has the trials of the plan's outcome."""
    timeline = simulator.timeline
    targets, triggers = read_levels(timeline, found.targets, found.air_triggers)
    low, high = simulator.stock_range(targets, triggers)
    on_hand, backlog, lost = (
        found.outcome.weekly[name].to_numpy() for name in ("on_hand", "backlog", "lost")
    )
    expected = (on_hand - backlog - lost).reshape(len(targets), -1)
    forecast, weeks = (
        np.vstack([timeline.forecast, timeline.factory_forecast()]),
        timeline.forecast_weeks,
    )
    return StockOutlook(expected[:, weeks], low, high, targets[:, weeks], forecast[:, weeks])
