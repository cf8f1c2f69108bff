"""What each DC's target has to cover, so that a planner can see why one holds more than another."""

from typing import NamedTuple

import numpy as np

from nsd_engine.demand import WeekDemand
from nsd_engine.planning import Plan
from nsd_engine.problem import Timeline
from nsd_engine.simulation import read_levels
from nsd_engine.targets import allowances

_AHEAD = 13  # weeks


class Buffer(NamedTuple):
    """One DC's, over its next quarter with demand.

    Attributes:
        cover: Its mean target, in mean weeks of its forecast.
        error: The standard deviation of a week's orders, as a share of the forecast.
        exposed: The weeks that its slower lane leaves it open to that error.
        late: The share of the variance that it faces which comes from late ships.
        flown: The share of its units that go by air.
        bound: "least" or "most", if such a bound sets its target in most of those weeks.
    """

    location: str
    cover: float
    error: float
    exposed: int
    late: float
    flown: float
    bound: str | None


def buffers_of(plan: Plan) -> list[Buffer]:
    """A DC without demand has none."""
    timeline, found = Timeline(plan.product), []
    targets, _ = read_levels(timeline, plan.targets, None)
    air, sea = (
        plan.outcome.weekly[mode].to_numpy().reshape(len(targets), -1).sum(axis=1)
        for mode in ("air", "sea")
    )
    for row, (dc, allowance) in enumerate(
        zip(plan.product.dcs, allowances(timeline), strict=False)
    ):
        selling = np.flatnonzero(timeline.forecast[row, timeline.simulated])
        if not selling.size:
            continue
        weeks = np.arange(selling[0], min(selling[0] + _AHEAD, selling[-1] + 1))
        demand = (
            each[row, weeks] for each in (timeline.forecast, timeline.cv, timeline.distribution)
        )
        deviation = np.mean([WeekDemand(*week).deviation for week in zip(*demand, strict=True)])
        late = sum(np.mean([terms[at].deviation for at in weeks]) ** 2 for terms in allowance.terms)
        forecast, bound = timeline.forecast[row, weeks].mean(), None
        if timeline.bounds is not None:
            held = np.isclose(timeline.bounds[:, row, weeks], targets[row, weeks]).mean(axis=1)
            bound = ("least", "most")[held.argmax()] if held.max() > 0.5 else None
        found.append(
            Buffer(
                dc.name,
                float(targets[row, weeks].mean() / forecast),
                float(deviation / forecast),
                allowance.weeks,
                float(late / (late + allowance.weeks * deviation**2)) if late else 0.0,
                float(air[row] / (air[row] + sea[row] or 1)),
                bound,
            )
        )
    return found
