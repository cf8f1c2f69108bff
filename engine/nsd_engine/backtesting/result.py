"""What a backtest gives."""

from dataclasses import dataclass

import pandas as pd

from nsd_engine.backtesting.replay import Replay
from nsd_engine.learning import Lessons
from nsd_engine.simulation import Season

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """One product's promise, beside what was delivered.

    Attributes:
        product: Its name.
        weeks: How many forecast weeks were played.
        missing_weeks: How many of those, counted at each DC, had no actual.
        promised_service, promised_cost: The first plan's, over the weeks played.
        promised_units_filled: Its share of all units filled, whichever measure the goal has.
        promised_demand: The units that it expected.
        season: The range that it gave for a single season's service and cost.
        modes: What each DC shipped by. They are the first plan's throughout.
        feasible: Whether the first plan met the goal.
        delivered: What the plans gave.
        current: What the current targets gave, if there are any.
        current_promised_service, current_promised_cost: Theirs, on the first plan's trials.
        plans: By first week: each plan's dc_level, factory_level, service and feasible.
            The service is the standard plan's, on the search's trials.
        lessons: What History said before the first plan.
        rule: What N weeks of supply at every DC, and two at the factory, gave on the same orders.
            By N: units `filled` and `cost`, and the same on the `corrected_` forecast.
    """

    product: str
    weeks: int
    missing_weeks: int
    promised_service: float
    promised_cost: float
    promised_units_filled: float
    promised_demand: float
    season: Season
    modes: dict[str, str]
    feasible: bool
    delivered: Replay
    current: Replay | None
    current_promised_service: float | None
    current_promised_cost: float | None
    plans: pd.DataFrame
    lessons: Lessons
    rule: pd.DataFrame

    @property
    def service_in_range(self) -> bool:
        return _within(self.delivered.service, self.season.service.p10, self.season.service.p90)

    @property
    def cost_in_range(self) -> bool:
        return _within(self.delivered.cost, self.season.cost.p10, self.season.cost.p90)


def _within(value: float, low: float, high: float) -> bool:
    return low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING)
