"""Why an order is what it is, and why a DC holds what it does, in plain words."""

from collections.abc import Callable, Sequence
from statistics import fmean

from nsd_engine import Buffer, Plan, Reason, buffers_of
from nsd_workbook.basics.words import count

SUM = (
    "Units are the target, plus the forecast up to the week shown, less what is on hand and due by "
    "then. What is due for a ship includes this week's air. A factory order's figures are totals "
    "for the factory and the DCs that will need more from it."
)

_DEPARTURES = {
    "lots": "Rounded up to whole lots",
    "no sailing": "No ship sails this week",
    "too late": "It would arrive after the end of life",
    "factory short": "Cut from {}: the factory has too little",
    "flown later": "Cut from {}: the rest is needed sooner, and will fly",
    "lost sales": "Cut from {}: unfilled orders leave",
    "capacity": "Cut from {} to fit the capacity",
}
_ALIKE = 1.15  # times
_MUCH_FLOWN = 0.02


def departure(reason: Reason) -> str | None:
    return reason.departure and _DEPARTURES[reason.departure].format(f"{reason.needed:,.0f}")


def covers_in_words(plan: Plan) -> dict[str, str]:
    """A sentence for each DC with demand."""
    buffers = buffers_of(plan)
    return {
        own.location: _made_of(own, plan)
        + _against(own, [other for other in buffers if other is not own], plan)
        + "."
        for own in buffers
    }


def _made_of(own: Buffer, plan: Plan) -> str:
    product = plan.product
    dc = product.dcs[product.locations.index(own.location)]
    mode, lane = list(dc.lanes.items())[-1]
    text = f"{own.location} holds {own.cover:.1f} weeks of demand"
    if own.bound:
        return f"{text}, as its {own.bound.capitalize()} target says"
    if not own.exposed:
        return f"{text}, and is served straight from the factory's stock"
    parts = [f"{count(lane.lead_time, 'week')} by {mode}"] * bool(lane.lead_time)
    parts += [f"{lane.sails_every - 1} between sailings"] * (lane.sails_every > 1)
    parts += ["the week of ordering"] * product.orders_first
    text += f" against a weekly forecast error of {own.error:.0%} over {' plus '.join(parts)}"
    return text + (f", with {own.late:.0%} of the risk from late ships" if own.late >= 0.01 else "")


def _against(own: Buffer, others: Sequence[Buffer], plan: Plan) -> str:
    if not others or own.bound or not own.exposed:
        return ""
    usual = fmean(other.cover for other in others)
    whom = "the other DCs" if others[1:] else others[0].location
    if abs(own.cover - usual) < 0.1 or usual / _ALIKE < own.cover < usual * _ALIKE:
        return f", much like {whom}"
    more = own.cover > usual
    than = f": {'more' if more else 'less'} than {whom} ({usual:.1f})"
    return f"{than}, {_cause(own, others, more, plan)}"


def _cause(own: Buffer, others: Sequence[Buffer], more: bool, plan: Plan) -> str:
    """The factor of its risk that differs most from the others', in the direction of its cover."""
    factors: dict[tuple[str, str], Callable[[Buffer], float]] = {
        ("its forecast is less sure", "its forecast is surer"): lambda b: b.error,
        ("it waits longer for supply", "its supply comes sooner"): lambda b: b.exposed**0.5,
        ("its ships run late", "their ships run late"): lambda b: (1 - min(b.late, 0.99)) ** -0.5,
    }
    ratios = {
        words[not more]: ((of(own) + 1e-9) / (fmean(map(of, others)) + 1e-9)) ** (1 if more else -1)
        for words, of in factors.items()
    }
    cause = max(ratios, key=ratios.__getitem__)
    is_tuned = plan.policy != "standard"
    flies, they_fly = own.flown > _MUCH_FLOWN, fmean(b.flown for b in others) > _MUCH_FLOWN
    has_both = plan.modes[own.location] == "both"
    if is_tuned and not more and has_both and flies and not they_fly:
        return "since air freight makes up for surprises"
    if is_tuned and more and plan.modes[own.location] == "sea" and they_fly:
        return "since no air freight makes up for surprises"
    if any(other.bound for other in others):
        return "some of whose targets are bounded"
    if ratios[cause] > 1.02:
        return f"mainly since {cause}"
    if is_tuned:
        return f"since a unit of stock buys {'more' if more else 'less'} service here"
    return "since its demand runs another course over these weeks"
