"""Whether one product's plan fits in memory and in time, and else which setting to lower."""

import math
from typing import NamedTuple

from nsd_engine import Product, Settings
from nsd_workbook.basics import limits
from nsd_workbook.inputs.settings import GRID_STEPS, TRIALS
from nsd_workbook.tables import Field

# Memory, as measured against the standard policy on given modes. Within it, neither takes long.
_FOR_TUNING = 3  # Its pool has four times the trials.
_FOR_BEST_MODES = 1.3  # Rival plans are held side by side.


class Excess(NamedTuple):
    setting: Field
    text: str


def excess(name: str, dcs: int, weeks: int, how: Settings) -> Excess | None:
    """`weeks` are the forecast's and those from a factory order to the farthest DC."""

    def too_many(setting: Field, what: str, most: float, other_way: str = "") -> Excess:
        size = f"{name} has {dcs:,} DCs and {weeks:,} weeks with its lead times"
        remedy = f"Set {setting} to {int(most):,} or fewer{other_way}."
        return Excess(setting, f"{size}, too many for {what}. {remedy}")

    cells, trials, steps = dcs * weeks, how.trials, how.grid_steps
    ways = {f"the {how.policy} policy": _FOR_TUNING} if how.policy != "standard" else {}
    weights = ways | ({"the best modes": _FOR_BEST_MODES} if how.modes == "best" else {})
    if trials > (most := limits.MOST_DRAWS / cells / math.prod(weights.values())):
        under = f" with {' and '.join(weights)}" if weights else ""
        return too_many(TRIALS, f"{trials:,} trials{under}", most)
    if steps > (most := limits.MOST_GRID_TARGETS / cells):
        return too_many(GRID_STEPS, f"{steps:,} grid steps", most)
    if how.search == "full" and steps > (
        most := (limits.MOST_DRAWS_PLAYED / cells / trials) ** 0.5
    ):
        what = f"a full search of {steps:,} grid steps on {trials:,} trials"
        return too_many(GRID_STEPS, what, most, ", or Search to fast")
    return None


def excess_of(product: Product, how: Settings) -> Excess | None:
    farthest = max(lane.lead_time for dc in product.dcs for lane in dc.lanes.values())
    weeks = product.weeks + product.factory_lead_time + farthest
    return excess(product.name, len(product.dcs), weeks, how)
