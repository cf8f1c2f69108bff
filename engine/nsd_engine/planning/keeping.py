"""Whether an accepted plan's levels stay. They do until they fall short, or a change clearly pays.

A plan is chosen with a margin for chance, and is kept while its mean service meets the goal. That
gap is what stops the least change of forecast from moving the levels.
"""

from typing import Literal, NamedTuple

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.policy_choice import Candidate, below_floors
from nsd_engine.problem import Accepted, Product, Settings, modes_of
from nsd_engine.search import SAME_SERVICE

_FLOOR_NOISE = 0.005  # One week's service strays so far by chance.


class Review(NamedTuple):
    """What became of an accepted plan.

    Attributes:
        reason: Why its levels were given up, or None if they were kept.
        service: What they give now, if they could be tried.
        saving: The share of their cost that the cheapest levels save.
        modes_saving: The same for the best other modes that were found.
    """

    reason: Literal["modes", "policy", "goal", "floors", "saving"] | None
    service: float | None = None
    saving: float = 0.0
    modes_saving: float = 0.0


def in_force(product: Product, settings: Settings) -> Accepted | None:
    return product.accepted if settings.change_if_it_saves else None


def misfit(accepted: Accepted, product: Product, settings: Settings) -> Review | None:
    """Levels mean nothing on other lanes, or under another policy."""
    if modes_of(product) != accepted.modes:
        return Review("modes")
    return Review("policy") if settings.policy != accepted.policy else None


def tried_again(accepted: Accepted, trials: CommonTrials, reached: bool = True) -> Candidate:
    """The accepted levels, on today's forecast."""
    if accepted.multiples:
        multiples = accepted.multiples_in(trials.product.locations, trials.tuner.weeks)
        return trials.tuned(accepted.policy, multiples, reached)
    grid, point = trials.grid.at_levels(accepted.dc_level, accepted.factory_level)
    return trials.standard(grid.targets(point), reached)


def review(trials: CommonTrials, settings: Settings, old: Candidate, new: Candidate) -> Review:
    """No more is asked of the old levels than the new ones give."""
    service, rival = (each.judged.served(settings.service_measure).mean for each in (old, new))
    below, allowed = (below_floors(trials.chain, settings, each.judged) for each in (old, new))
    found = Review(None, service, saving_on(old, new))
    if service < min(settings.service_goal, rival - SAME_SERVICE):
        return found._replace(reason="goal")
    if below > allowed + _FLOOR_NOISE:
        return found._replace(reason="floors")
    return found._replace(reason="saving") if found.saving >= settings.change_if_it_saves else found


def saving_on(old: Candidate, new: Candidate) -> float:
    cost = old.judged.cost.mean
    return 1 - new.judged.cost.mean / cost if cost else 0.0
