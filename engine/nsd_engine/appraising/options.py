"""Every policy, on today's modes and on the best, and how each stands up to errors that persist."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product as every_pair

from nsd_engine.demand import DEFAULT_STRENGTH, LARGEST_STRENGTH, Persistence
from nsd_engine.planning import CommonTrials, Progress, part, planner_for
from nsd_engine.problem import POLICIES, Product, Settings, modes_of
from nsd_engine.simulation import Outcome

_HARSHER = 1.5  # Times a drift that the plans allow for already.


@dataclass(frozen=True)
class Option:
    """One way to run a product.

    Attributes:
        policy: As asked for.
        delivered: That, or "standard" if its plan proved as good.
        best_modes: Whether the modes were chosen, or are today's.
        modes: By DC.
        feasible: Whether it meets the goal.
        outcome: What it gives.
        stressed: What the same targets give under `stress_for` the product.
        settled: What it gives once its opening stock no longer matters, if it has any.
        compared, compared_stressed: Those two outcomes, as plans are compared.
    """

    policy: str
    delivered: str
    best_modes: bool
    modes: dict[str, str]
    feasible: bool
    outcome: Outcome
    stressed: Outcome
    settled: Outcome | None
    compared: Outcome
    compared_stressed: Outcome


def stress_for(product: Product) -> Persistence:
    """The usual drift, or one half as strong again as the product's own if that is more."""
    if not (own := product.persistence):
        return Persistence(DEFAULT_STRENGTH)
    given = own.strength
    by_dc = given if isinstance(given, Mapping) else dict.fromkeys(product.locations[:-1], given)
    harsher = {dc: max(DEFAULT_STRENGTH, _HARSHER * strength) for dc, strength in by_dc.items()}
    return replace(own, strength={dc: min(s, LARGEST_STRENGTH) for dc, s in harsher.items()})


def options_for(
    product: Product, settings: Settings, progress: Progress | None = None
) -> list[Option]:
    """By policy, with today's modes first. Where the settings say best, today's are both."""
    today = "both" if settings.modes == "best" else settings.modes
    ways = list(every_pair(POLICIES, (today, "best")))
    options, earlier, lender = [], None, None
    for number, (policy, modes) in enumerate(ways):
        planner = planner_for(
            product,
            replace(settings, policy=policy, modes=modes),
            part(progress, number / len(ways), (number + 1) / len(ways)),
            earlier=earlier,
        )
        earlier, found, lanes = earlier or planner, planner.found, planner.trials.product
        lender = CommonTrials(replace(lanes, persistence=stress_for(product)), settings, lender)
        stressed = lender.candidate(found.policy, *found.levels, found.reached)
        options.append(
            Option(
                policy,
                found.policy,
                modes == "best",
                modes_of(lanes),
                planner.feasible,
                found.outcome,
                stressed.outcome,
                found.judged if product.inventory else None,
                found.compared,
                stressed.compared,
            )
        )
    return options
