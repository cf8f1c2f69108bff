"""The figures of a simulated outcome, each declared once, in the order in which they are shown.

The sheets, the JSON, the terminal, the page and the cell functions all take them from here.
Formulas pick a figure by its place, so none may move or go missing, and a new one goes last.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

from nsd_engine import Outcome

Kind = Literal["service", "share", "money", "units"]


@dataclass(frozen=True)
class Figure:
    """It is shown wherever it has a name.

    Attributes:
        kind: Says how it is rounded, and whether products add up.
        of: Its value, from an outcome and the goal's service measure.
        heading: Its column in a sheet's table of outcomes.
        name: What the cell functions call it. With {}, it has a value for each DC.
        key: Its place in the JSON, with a dot for each step down.
        brief: Its column in the terminal's table and the page's.
    """

    kind: Kind
    of: Callable[[Outcome, str], Any]
    heading: str = ""
    name: str = ""
    key: str = ""
    brief: str = ""

    @property
    def is_amount(self) -> bool:
        return self.kind in ("money", "units")


def _served(heading: str, end: str, brief: str = "") -> Figure:
    """Service in the goal's own measure."""
    return Figure(
        "service", lambda outcome, by: getattr(outcome.served(by), end), heading, brief=brief
    )


def _field(kind: Kind, key: str, name: str, heading: str = "", brief: str = "") -> Figure:
    return Figure(kind, lambda outcome, _: attrgetter(key)(outcome), heading, name, key, brief)


def _part(name: str) -> Figure:
    part = name.lower().replace(" ", "_")
    return Figure("money", lambda o, _: o.costs[part].sum(), name, name, f"cost_parts.{part}")


FIGURES = (
    SERVICE := _served("Expected service", "mean", brief="Service"),
    SERVICE_LOW := _served("Service, low", "low"),
    SERVICE_HIGH := _served("Service, high", "high"),
    MEAN_OF_SEASONS := _field("service", "service.mean", "Service"),
    _field("service", "service.low", "Service low"),
    _field("service", "service.high", "Service high"),
    COST := _field("money", "cost.mean", "Cost", "Total cost", brief="Cost"),
    _field("money", "cost.low", "Cost low"),
    _field("money", "cost.high", "Cost high"),
    COST_MARGIN := Figure("money", lambda o, _: o.cost.high - o.cost.mean, "Plus or minus"),
    _part("Holding"),
    _part("Depreciation"),
    _part("Freight"),
    _part("Obsolescence"),
    BACKLOG := _part("Backlog"),
    _field("share", "sea_share", "Sea share", "Sea share", brief="Sea share"),
    AVERAGE_STOCK := _field("units", "average_stock", "Average stock", "Average stock"),
    Figure(
        "service",
        lambda outcome, _: outcome.service_by_location.to_dict(),
        name="Service at {}",
        key="service_by_location",
    ),
    LOST_SALES := _part("Lost sales"),
    UNITS_FILLED := Figure(
        "service", lambda o, _: o.units_filled.mean, name="Units filled", key="units_filled"
    ),
    BAD_SEASON := _field("service", "season.service.p10", "Service p10"),
    GOOD_SEASON := _field("service", "season.service.p90", "Service p90"),
    CHEAP_SEASON := _field("money", "season.cost.p10", "Cost p10"),
    DEAR_SEASON := _field("money", "season.cost.p90", "Cost p90"),
)

COST_PARTS = {
    figure: figure.key.removeprefix("cost_parts.")
    for figure in FIGURES
    if figure.key.startswith("cost_parts.")
}
"""Each with its column in an outcome's `costs`."""

BRIEF = [figure for figure in FIGURES if figure.brief]


def by_name(outcome: Outcome) -> dict[str, float]:
    named: dict[str, float] = {}
    for figure in FIGURES:
        if "{}" in figure.name:
            named |= {figure.name.format(dc): at for dc, at in figure.of(outcome, "").items()}
        elif figure.name:
            named[figure.name] = figure.of(outcome, "")
    return named


def by_key(outcome: Outcome) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for figure in FIGURES:
        if figure.key:
            *steps, last = figure.key.split(".")
            within = keyed
            for step in steps:
                within = within.setdefault(step, {})
            within[last] = figure.of(outcome, "")
    return keyed
