"""Choosing between a tuned plan and the standard one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.problem import Settings, Timeline
from nsd_engine.search import SAME_SERVICE, fallback
from nsd_engine.simulation import Outcome
from nsd_engine.tuning import MissedFloor, missed_floors

_SAME_COST = 1e-6  # Rounding alone can part two equal plans by so much.


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """The cheapest targets that a policy found for some service, or the best in reach.

    Attributes:
        policy: "standard" if the policy asked for fell back to it.
        outcome: On the fresh trials.
        reached: Whether the search found that service in reach.
        levels: The targets and triggers as the engine has them.
        judged, compared: As a `Plan` has them.
        multiples: Those that give a tuned plan's levels.
    """

    policy: str
    targets: pd.DataFrame
    air_triggers: pd.DataFrame
    outcome: Outcome
    reached: bool
    levels: tuple[Floats, Floats]
    judged: Outcome
    compared: Outcome
    multiples: Floats | None = None


def better(chain: Timeline, settings: Settings, tuned: Candidate, standard: Candidate) -> Candidate:
    """The goal comes first, then the floors, then cost. The standard plan wins a tie.

    Where neither plan meets the goal, or a floor, a dearer one has to be worth it there.
    """
    if tuned.reached != standard.reached:
        return tuned if tuned.reached else standard
    plans, measure = (tuned.judged, standard.judged), settings.service_measure
    ours, theirs = (missed_floors(chain, settings, outcome) for outcome in plans)
    costs = plans[0].cost.mean, plans[1].cost.mean * (1 - _SAME_COST)

    def wins(served: Callable[[Outcome], float]) -> bool:
        return fallback([served(outcome) for outcome in plans], costs) == 0

    if not tuned.reached and not wins(lambda outcome: outcome.served(measure).mean):
        return standard
    if ours and not theirs:
        return standard
    if not tuned.reached or costs[0] < costs[1]:
        return tuned
    unmet = {miss[:2] for miss in ours}
    for miss in theirs:
        served = partial(_served, miss, measure)
        if wins(served) if miss[:2] in unmet else served(plans[0]) > miss.service + SAME_SERVICE:
            return tuned
    return standard


def below_floors(chain: Timeline, settings: Settings, outcome: Outcome) -> float:
    """By how much the worst DC or week misses its floor, if the policy holds to them."""
    missed = () if settings.policy == "standard" else missed_floors(chain, settings, outcome)
    return max((miss.floor - miss.service for miss in missed), default=0.0)


def _served(miss: MissedFloor, measure: str, outcome: Outcome) -> float:
    if miss.week is None:
        return float(outcome.served_by_location(measure)[str(miss.location)])
    return float(outcome.service_by_week[miss.week])
