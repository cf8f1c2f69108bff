"""What a planning system must do for a plan's promise to hold."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from nsd_engine import FACTORY, Plan
from nsd_workbook.results.target_rows import Target

FLY = (
    "Fly stock in whenever a DC would fall below its target before a ship can land. By sea alone, "
    "these targets give far less service."
)
TRIGGER = (
    "Fly stock in only to hold a DC at its air trigger, and send ships up to its target. With one "
    "level for both, it flies too much."
)
SHARE = (
    "When the factory is short, cut every DC's shipment in the same proportion. In a fixed order, "
    "the last DC goes without."
)
ON_LINE = (
    "When the line is short, keep the orders already placed, and cut that week's new ones in the "
    "same proportion."
)
FRACTIONS = "Take targets in units, or in fractions of a week. Whole weeks are too coarse."
UNITS = (
    "Where a target has no weeks of supply, load its units. No demand follows it, but it still "
    "guards its own week."
)

_MUCH_FLOWN = 0.005  # of a DC's demand
_COARSE = 0.1  # of a DC's targets, lost or gained by rounding


def needs_of(plan: Plan, targets: Sequence[Target]) -> list[str]:
    return [*_shipping(plan), *_loading(targets)]


def lacks_cover(target: Target) -> bool:
    """Whether it is above zero, and yet cannot be given in weeks of supply."""
    return target.units > 0 and math.isnan(target.weeks_of_supply)


def _shipping(plan: Plan) -> Iterator[str]:
    dcs, weekly = plan.product.dcs, plan.judged.weekly
    demand, flown = (
        weekly[name].to_numpy().reshape(len(dcs) + 1, -1).sum(axis=1) for name in ("demand", "air")
    )
    two_modes = [row for row, dc in enumerate(dcs) if dc.air and dc.sea]
    if two_modes and plan.policy == "two-level":
        yield TRIGGER
    elif (flown[two_modes] > _MUCH_FLOWN * demand[two_modes]).any():
        yield FLY
    if len(dcs) > 1:
        yield SHARE


def _loading(targets: Sequence[Target]) -> Iterator[str]:
    by_dc: dict[str, list[float]] = defaultdict(list)
    for target in targets:
        if target.location != FACTORY and not math.isnan(target.weeks_of_supply):
            by_dc[target.location].append(target.weeks_of_supply)
    if any(sum(abs(w - round(w)) for w in own) > _COARSE * sum(own) for own in by_dc.values()):
        yield FRACTIONS
    if any(map(lacks_cover, targets)):
        yield UNITS
