"""Warnings about a plan, in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from nsd_engine import (
    FAR_BELOW,
    SAME_SERVICE,
    Appraisal,
    MissedFloor,
    Outcome,
    Plan,
    Product,
    Settings,
    weeks_at_capacity,
)
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count, listing, percent

_FAR_BELOW_AT_A_DC = 0.05
_LEAN_ENDING = 0.01
_LIFT = "Set Policy to tuned, which holds each DC to a floor."


_MODES = {"sea": "sea alone", "air": "air alone", "both": "air and sea"}

_WANT_OF = {
    "capacity": "want of factory capacity",
    "shared capacity": "want of capacity on the shared line",
    "service shape": "want of a higher service shape",
    "most target": "want of a higher Most target",
    "trials": "want of trials",
    "grid steps": "want of a surer forecast or supply",
    None: "",
}

SEA_ALONE = (
    "Without air there is no quick way to catch up: if orders run above forecast for weeks on end, "
    "service falls further and cost can end up higher."
)


class Advice(NamedTuple):
    """A warning about one product.

    Attributes:
        text: In full.
        gist: The same without the product's own figures, to be said once for many.
        money: What is at stake: a saving, or the cost price of orders that fall short of the goal.
        stake: In a few words, what that money is, with {} for the amount.
    """

    text: str
    gist: str
    money: float = 0.0
    stake: str = ""


def warnings_for(found: Appraisal, calendar: Calendar) -> list[Advice]:
    plan = found.plan
    if not any(np.any(dc.forecast) for dc in plan.product.dcs):
        text = "The forecast is zero in every week, so there is nothing to plan."
        return [Advice(text, text)]
    if _short_of_capacity(plan):  # No policy would mend a DC or a floor.
        service = []
    elif plan.settings.policy == "standard":
        service = list(_poorly_served_dcs(plan))
    else:
        service = list(_floors(plan, calendar))
    if plan.settings.policy == "standard" or plan.settled:
        service += _poor_weeks(plan, calendar)
    early = [*_goal(found, calendar), *_shortages(plan, calendar)]
    return [*early, *service, *_lean_ending(plan), *_other_modes(found)]


def without_air(given: Product, plan: Plan) -> list[str]:
    """The DCs that could be flown to, and go by sea alone."""
    return [dc.name for dc in given.dcs if dc.air and plan.modes[dc.name] == "sea"]


def poorly_served(outcome: Outcome, settings: Settings) -> dict[str, float]:
    """The DCs far below the goal, worst first."""
    goal, service = (
        settings.service_goal,
        outcome.served_by_location(settings.service_measure).sort_values(),
    )
    return {
        str(name): share for name, share in service.items() if share < goal - _FAR_BELOW_AT_A_DC
    }


def missed_goal(plan: Plan, calendar: Calendar) -> str:
    text = f"The goal of {percent(plan.settings.service_goal)} cannot be met. "
    given, best = service_short_of_goal(plan), plan.points["service"].max()
    if best >= plan.settings.service_goal or _short_of_capacity(plan):
        text += f"The plan gives {given:.1%}. "
    elif best > given + 2 * SAME_SERVICE:
        text += f"The best service within reach is {best:.1%}. The plan gives {given:.1%}, since "
        text += "the rest would cost out of all proportion. "
    else:
        text += f"The best service within reach is about {given:.1%}. "
    return text + _cause(plan, calendar)


def service_short_of_goal(plan: Plan) -> float:
    """Of a plan that misses its goal. Want of capacity can show from today's stock alone."""
    judged = plan.judged.served(plan.settings.service_measure).mean
    return min(judged, plan.service.mean) if _short_of_capacity(plan) else judged


def _short_of_capacity(plan: Plan) -> bool:
    """In a way that the search for its targets did not see."""
    return plan.obstacle == "shared capacity" or (
        plan.obstacle == "capacity" and bool(plan.settled)
    )


def _goal(found: Appraisal, calendar: Calendar) -> Iterator[Advice]:
    plan = found.plan
    goal, cost = plan.settings.service_goal, found.compared.cost.mean
    service = plan.judged.served(plan.settings.service_measure)
    if not plan.feasible:
        text = missed_goal(plan, calendar)
        if (lower := found.lower_goal) and lower.cost < cost and not _short_of_capacity(plan):
            less = f"{1 - lower.cost / cost:.0%} less"
            text += f" A goal of {percent(lower.goal)} would cost {lower.cost:,.0f}, or {less}."
        why = _WANT_OF[plan.obstacle]
        gist = f"The goal cannot be met, for {why}. The targets come near the best in reach."
        short = _worth(plan, dict.fromkeys(plan.modes, service_short_of_goal(plan)))
        yield Advice(text, gist, short, f"orders worth {{}} at unit cost are late, for {why}")
    elif service.high < goal:
        text = "The targets met the goal in the search, but gave {} on fresh trials. "
        text += "Raise the setting Trials for a surer plan."
        yield Advice(text.format(f"{service.mean:.2%}"), text.format("less"))


def _worth(plan: Plan, service: Mapping[str, float]) -> float:
    """The cost price of the orders by which these DCs fall short of the goal."""
    demand = {dc.name: float(np.sum(dc.forecast)) for dc in plan.product.dcs}
    units = sum(demand[dc] * (plan.settings.service_goal - share) for dc, share in service.items())
    return max(0.0, units * plan.product.costs.unit_cost)


def _at_dcs(plan: Plan, text: str, gist: str, service: Mapping[str, float]) -> Advice:
    stake = f"orders worth {{}} at unit cost are late at {listing(list(service), most=3)}"
    return Advice(text, gist, _worth(plan, service), stake)


def _cause(plan: Plan, calendar: Calendar) -> str:
    match plan.obstacle:
        case "capacity":
            weeks = weeks_at_capacity(plan.product, plan.outcome)
            when = f", which is used to the full in {spans(weeks, calendar)}" if weeks else ""
            return (
                f"The cause is the factory's capacity{when}. Add capacity in good time, "
                "start with more stock, or lower the goal."
            )
        case "shared capacity":
            return "The cause is the capacity of its shared line. NSD Lines shows when it is short."
        case "service shape":
            return (
                "The cause is the service shape, which holds the targets down. Raise it, set "
                "Use service shape to no, or lower the goal."
            )
        case "most target":
            return "The cause is Most target, on Variations. Raise it, or lower the goal."
        case "trials":
            return (
                "The cause is too few trials to be sure of the goal: the whole confidence interval "
                "must reach it. Raise the setting Trials."
            )
        case _:
            return (
                "The cause is that demand or supply is too uncertain, even for targets that cover "
                "99.99% of lead times. Shorten the lead times, or lower the goal."
            )


def _poorly_served_dcs(plan: Plan) -> Iterator[Advice]:
    gist = f"Some DCs get less service than the goal. {_LIFT}"
    if poor := poorly_served(plan.judged, plan.settings):
        named = listing([f"{name} ({share:.1%})" for name, share in poor.items()])
        text = f"Service is far below the goal of {percent(plan.settings.service_goal)} at {named}."
        if plan.feasible:
            text += " The other DCs make up for it in the total."
        yield _at_dcs(plan, f"{text} {_LIFT}", gist, poor)
    elif low := [miss for miss in plan.missed_floors if miss.location and _short(miss)]:
        named = listing([f"{miss.location} ({miss.service:.1%})" for miss in low])
        text = f"Service is below {percent(low[0].floor)} at {named}. {_LIFT}"
        yield _at_dcs(plan, text, gist, {str(miss.location): miss.service for miss in low})


def _shortages(plan: Plan, calendar: Calendar) -> Iterator[Advice]:
    if not (worst := sorted(plan.shortages, key=lambda shortage: -shortage.units)):
        return
    units = sum(shortage.units for shortage in worst)
    named = [f"{about(s.units)} at {s.location} in {spans(s.weeks, calendar)}" for s in worst[:6]]
    named += [f"the rest at {count(len(worst) - 6, 'other DC')}"] * (len(worst) > 6)
    lead = f"{no_plan([plan])} can prevent a shortage"
    remedy = "Check the Inventory sheet, or bring forward what is on its way."
    yield Advice(
        f"{lead} of about {about(units)} units: {'; '.join(named)}. "
        f"Supply cannot get there in time. {remedy}",
        f"{lead}, since supply cannot get there in time. {remedy}",
        units * plan.product.costs.unit_cost,
        "orders worth {} at unit cost are late whatever the plan",
    )


def no_plan(plans: Sequence[Plan]) -> str:
    """Where the settings rule air out, a one-off flight may still help."""
    return "No plan by sea" if any(plan.settings.modes == "sea" for plan in plans) else "No plan"


def about(units: float) -> str:
    return f"{units:,.0f}" if units >= 10 else f"{units:.2g}"


def _lean_ending(plan: Plan) -> Iterator[Advice]:
    """The goal is for a life's last half year, so what is left of that can fall short of it."""
    if not (plan.settled and plan.feasible and plan.product.end_of_life):
        return
    demand = np.array([dc.forecast for dc in plan.product.dcs]).sum(axis=0)
    left = np.average(plan.settled.service_by_week.loc[1:].fillna(1), weights=demand)
    if left < min(plan.settings.service_goal, plan.settled.units_filled.mean) - _LEAN_ENDING:
        text = (
            "The last weeks of life run lean, so that less is scrapped. The goal is met over its "
            "last half year, but the weeks that are left get {}. To hold them up, enter a Week "
            "floor, with Policy set to tuned."
        )
        yield Advice(text.format(f"{left:.1%} with the usual stock"), text.format("less"))


def _poor_weeks(plan: Plan, calendar: Calendar) -> Iterator[Advice]:
    """From today's stock, and other than those that nothing can save."""
    service = plan.outcome.service_by_week
    aim = plan.settings.service_goal * np.minimum(1, plan.product.service_shape)
    lost = [week for shortage in plan.shortages for week in shortage.weeks]
    poor = service[(service < aim - FAR_BELOW) & ~service.index.isin(lost)]
    if plan.settled and plan.settings.policy != "standard":  # Its floors speak for the rest.
        poor = poor[poor < plan.settled.service_by_week.reindex(poor.index) - FAR_BELOW / 2]
    if len(poor):
        worst_week = poor.sort_values().index.tolist()[0]
        yield Advice(
            f"Service is far below the goal in {count(len(poor), 'week')}. The lowest is "
            f"{poor.min():.0%}, in {calendar.describe(worst_week)}.",
            "Service is far below the goal in some weeks. NSD Stock shows when.",
        )


def _floors(plan: Plan, calendar: Calendar) -> Iterator[Advice]:
    """For the policies that aim at them."""
    if plan.policy == "standard":
        text = f"No {plan.settings.policy} plan was cheaper, so this is the standard one."
        yield Advice(text, text)
    if dcs := [miss for miss in plan.missed_floors if miss.location]:
        named = listing([f"{miss.location} ({miss.service:.1%})" for miss in dcs])
        text = f"The floor of {percent(dcs[0].floor)} for each DC is not met at {named}."
        service = {str(miss.location): miss.service for miss in dcs}
        yield _at_dcs(plan, text, "The floor for each DC is not met at some DCs.", service)
    if weeks := [(miss.week, miss) for miss in plan.missed_floors if miss.week is not None]:
        named = listing(
            [
                f"{calendar.describe(week)} ({miss.service:.1%}, for {miss.floor:.1%})"
                for week, miss in weeks
            ],
            most=6,
        )
        text = "The weekly floor is not met in {}."
        yield Advice(text.format(named), text.format("some weeks"))


def _short(miss: MissedFloor) -> bool:
    return miss.service < miss.floor - SAME_SERVICE


def _other_modes(found: Appraisal) -> Iterator[Advice]:
    if (other := found.other_modes) is None:
        return
    gain = f"would save {other.saving:,.0f} ({other.share:.1%})"
    gain = "would meet the goal" if other.reaches_goal else gain
    usual = "meet the goal" if other.reaches_goal else "save more than 2%"
    remedy = "Set Modes to best, on Settings."
    remedy += f" {SEA_ALONE}" if "sea" in other.modes.values() else ""
    yield Advice(
        f"Other modes {gain}: {modes_in_words(other.modes)}. {remedy}",
        f"Other modes would {usual}. {remedy}",
        max(0.0, other.saving),
        "other modes would save {} of its cost",
    )


def modes_in_words(modes: Mapping[str, str]) -> str:
    """Such as "sea alone to North and South; air and sea to West"."""
    return "; ".join(
        f"{words} to {listing(dcs, most=6)}"
        for mode, words in _MODES.items()
        if (dcs := [dc for dc, own in modes.items() if own == mode])
    )


def spans(weeks: Sequence[int], calendar: Calendar) -> str:
    """Weeks in order, with each run of them given by its ends."""
    runs = [
        [week for _, week in run] for _, run in groupby(enumerate(weeks), lambda at: at[1] - at[0])
    ]
    named = [
        calendar.describe(run[0]) + (f" to {calendar.describe(run[-1])}" if len(run) > 1 else "")
        for run in runs
    ]
    return listing(named, most=5)
