"""Shortages that today's stock has made certain, found by sending all that can be sent."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.problem import Settings, Timeline
from nsd_engine.simulation import Outcome
from nsd_engine.targets import built_ahead

FAR_BELOW = 0.10
"""A week that is nearer than this to the goal has ordinary luck."""

# In weeks of mean demand. More is not always better, since high targets blunt the rationing.
_AMPLE = (1, 4, 16, 1000)


class Shortage(NamedTuple):
    """The units that a DC can expect to go unfilled in these weeks, whatever the plan."""

    location: str
    weeks: tuple[int, ...]
    units: float


class Reach(NamedTuple):
    """`overloaded`: stock had to be built ahead, and was not, so capacity now denies the goal."""

    shortages: tuple[Shortage, ...] = ()
    overloaded: bool = False


def reach_of(trials: CommonTrials, planned: Outcome, settings: Settings) -> Reach:
    """`trials` are on every lane that may be used, which can be more than the plan's."""
    product, timeline = trials.product, trials.timeline
    goal = settings.service_goal
    demand, unfilled = _by_dc(planned, "demand"), _unfilled(planned)
    far_below = (1 - goal + FAR_BELOW) * demand
    if not (product.factory.limited or (unfilled > far_below).any()):
        return Reach()
    least = _least_unfilled(trials, unfilled)
    certain = np.minimum(least, unfilled)
    shortages = tuple(
        Shortage(dc.name, tuple((np.flatnonzero(short) + 1).tolist()), float(units[short].sum()))
        for dc, units, short in zip(product.dcs, certain, certain > far_below, strict=True)
        if short.any()
    )
    if not built_ahead(timeline, np.zeros((1, len(timeline.weeks))), np.array([0.5])).any():
        return Reach(shortages)
    unlimited = replace(product, factory=product.factory.unlimited)
    owed = least - _least_unfilled(CommonTrials(unlimited, settings, trials), least)
    later = slice(timeline.response_time, None)
    return Reach(shortages, bool(owed[:, later].sum() > (1 - goal) * demand[:, later].sum()))


def _least_unfilled(trials: CommonTrials, known: Floats) -> Floats:
    """As [DC, week], all under one set of targets."""
    tried = (_unfilled(trials.fresh.outcome(each, each)) for each in _ample(trials.timeline))
    return min([known, *tried], key=lambda each: float(each.sum()))


def _ample(timeline: Timeline) -> list[Floats]:
    week = timeline.forecast[:, timeline.forecast_weeks].mean(axis=1)
    at_factory = _AMPLE[-1] * week.sum()
    return [np.append(cover * week, at_factory)[:, None] * timeline.has_target for cover in _AMPLE]


def _by_dc(outcome: Outcome, measure: str) -> Floats:
    return outcome.weekly[measure].to_numpy().reshape(len(outcome.costs), -1)[:-1]


def _unfilled(outcome: Outcome) -> Floats:
    return _by_dc(outcome, "demand") - _by_dc(outcome, "filled")
