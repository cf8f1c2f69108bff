"""Why an order is what it is, and why a DC holds what it does, in plain words."""

from collections.abc import Callable, Sequence
from statistics import fmean

from nsd_engine import Buffer, Plan, Reason, buffers_of
from nsd_workbook.basics.words import count, listing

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
_FACTORS: dict[tuple[str, str], Callable[[Buffer], float]] = {
    ("its forecast is less sure", "its forecast is surer"): lambda own: own.error,
    ("it waits longer for supply", "its supply comes sooner"): lambda own: own.exposed**0.5,
    ("its ships run late", "other ships run late"): lambda own: (1 - min(own.late, 0.99)) ** -0.5,
}
"""What a DC's risk is in proportion to, with the words for more of it and for less."""
_ALIKE = 1.15  # times
_MUCH_FLOWN = 0.02


def departure(reason: Reason) -> str | None:
    return reason.departure and _DEPARTURES[reason.departure].format(f"{reason.needed:,.0f}")


def covers_in_words(plan: Plan) -> dict[str, str]:
    """A sentence for each DC with demand. Those that face a lead time freely are compared."""
    buffers, sentences = buffers_of(plan), {}
    peers = [own for own in buffers if own.exposed and not own.bound]
    for own in buffers:
        text = f"{own.location} aims at {own.cover:.1f} weeks of demand"
        if own.bound:
            text += f", as its {own.bound.capitalize()} target says"
        elif not own.exposed:
            text += ", since it is served straight from the factory's stock"
        else:
            text += _made_of(own, plan) + _against(own, [p for p in peers if p is not own], plan)
        sentences[own.location] = f"{text}."
    return sentences


def _made_of(own: Buffer, plan: Plan) -> str:
    product = plan.product
    mode, lane = list(product.dcs[product.locations.index(own.location)].lanes.items())[-1]
    parts = [f"{count(lane.lead_time, 'week')} by {mode}"] * bool(lane.lead_time)
    parts += [f"{lane.sails_every - 1} between sailings"] * (lane.sails_every > 1)
    parts += ["the week of ordering"] * product.orders_first
    text = f", for a weekly forecast error of {own.error:.0%} over {' plus '.join(parts)}"
    more = ["errors that persist"] * bool(product.persistence)
    more += [f"late ships ({own.late:.0%} of the risk)"] * (own.late >= 0.01)
    return text + (f", and for {listing(more)}" if more else "")


def _against(own: Buffer, others: Sequence[Buffer], plan: Plan) -> str:
    if not others:
        return ""
    usual = fmean(other.cover for other in others)
    whom = listing([other.location for other in others]) if len(others) < 3 else "the others"
    if abs(own.cover - usual) < 0.1 or usual / _ALIKE < own.cover < usual * _ALIKE:
        return f": near the mean of {whom}" if others[1:] else f": much like {whom}"
    more = own.cover > usual
    cause = _cause(own, others, more, plan)
    return f": {'more' if more else 'less'} than {whom} ({usual:.1f}), {cause}"


def _cause(own: Buffer, others: Sequence[Buffer], more: bool, plan: Plan) -> str:
    """The factor of its risk that differs most from the others', in the direction of its cover."""

    def catches_up(buffer: Buffer) -> bool:
        return plan.modes[buffer.location] == "both" and buffer.flown > _MUCH_FLOWN

    # The standard policy's targets take no account of air.
    is_tuned = plan.policy != "standard"
    differs = all(catches_up(other) == more != catches_up(own) for other in others)
    if is_tuned and differs and plan.modes[own.location] != "air":
        return f"since {'no ' * more}air freight makes up for its surprises"
    ratios = {
        words[not more]: ((of(own) + 1e-9) / (fmean(map(of, others)) + 1e-9)) ** (1 if more else -1)
        for words, of in _FACTORS.items()
    }
    if ratios[cause := max(ratios, key=ratios.__getitem__)] > 1.02:
        return f"mainly since {cause}"
    if is_tuned:
        return f"since a unit of stock buys {'more' if more else 'less'} service here"
    return "since its demand runs another course over these weeks"
