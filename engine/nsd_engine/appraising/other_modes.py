"""Whether a plan on other modes would be clearly cheaper."""

from dataclasses import dataclass, replace

from nsd_engine.planning import WORTH_CHANGING, Planner, choose_modes, is_better, quickly
from nsd_engine.problem import Product, free_dcs, modes_of

_MOST_TUNING_SAVES = 0.04  # More on other modes than it has on the plan's own.


@dataclass(frozen=True)
class OtherModes:
    """A plan that was really made. Choosing the best modes gives this one, or about as good.

    Attributes:
        modes: For the DCs that would change.
        saving: On the plan's cost, as plans are compared.
        share: That saving, as a share of it.
        reaches_goal: Whether it meets a goal that the plan does not, at whatever cost.
    """

    modes: dict[str, str]
    saving: float
    share: float
    reaches_goal: bool


def other_modes(product: Product, planner: Planner) -> OtherModes | None:
    """From a short look, made with the standard policy and checked with the plan's own."""
    settings, now = planner.settings, planner.cheapest
    if settings.modes == "best" or not free_dcs(product):
        return None
    plain = replace(quickly(settings), policy="standard")
    other = choose_modes(product, planner.trials, plain, in_full=False)
    if other.trials is planner.trials:
        return None
    if settings.policy != "standard":
        hoped = other.found.judged.cost.mean * (1 - _MOST_TUNING_SAVES - WORTH_CHANGING)
        if now.reached and hoped > now.judged.cost.mean:
            return None
        other = Planner(other.trials, quickly(settings))
    cost = now.compared.cost.mean
    saving, reaches_goal = (
        cost - other.found.compared.cost.mean,
        other.found.reached and not now.reached,
    )
    if not (reaches_goal or (is_better(other, planner) and saving > WORTH_CHANGING * cost)):
        return None
    before, after = modes_of(planner.trials.product), modes_of(other.trials.product)
    changed = {dc: modes for dc, modes in after.items() if modes != before[dc]}
    return OtherModes(changed, saving, saving / cost if cost else 0.0, reaches_goal)
