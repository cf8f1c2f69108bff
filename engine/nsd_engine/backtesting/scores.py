"""The plans against weeks of supply, at the service that they delivered."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nsd_engine.backtesting.result import Backtest
from nsd_engine.numerics import Floats

_ROUNDING = 1e-6  # The rule is played in float32.


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """Service is all units filled over all units ordered, and cost is per unit ordered.

    Attributes:
        service, cost: The plans'.
        weeks_of_supply: The least N that serves as well, or as nearly. It is found in hindsight.
        rule_service, rule_cost: What that gives. Its service differs only at either end of the N.
        corrected_cost: The rule's at the plans' service, if it goes by the corrected forecast.
        curves: By N: `service` and `cost`, and the same with `corrected_` before.
    """

    service: float
    cost: float
    weeks_of_supply: float
    rule_service: float
    rule_cost: float
    corrected_cost: float
    curves: pd.DataFrame

    @property
    def saving(self) -> float:
        """As a share of the rule's cost, as are its two parts. Below 0, the rule wins."""
        return self._share(self.rule_cost - self.cost)

    @property
    def from_correction(self) -> float:
        return self._share(self.rule_cost - self.corrected_cost)

    @property
    def from_targets(self) -> float:
        return self._share(self.corrected_cost - self.cost)

    def _share(self, amount: float) -> float:
        return amount / self.rule_cost if self.rule_cost else 0.0


def scoreboard(backtests: Sequence[Backtest]) -> Scoreboard | None:
    """For these products together, with one N for all. None if nothing was ordered."""
    if not (demand := sum(each.delivered.demand for each in backtests)):
        return None
    service = sum(each.delivered.service * each.delivered.demand for each in backtests) / demand
    figures = np.sum([each.rule.to_numpy() for each in backtests], axis=0) / demand
    figures[:, ::2] = figures[:, ::2].clip(max=1)
    weeks = backtests[0].rule.index
    return Scoreboard(
        service,
        sum(each.delivered.cost for each in backtests) / demand,
        *_at(service, np.column_stack([weeks, figures[:, :2]])),
        _at(service, np.column_stack([weeks, figures[:, 2:]]))[2],
        pd.DataFrame(figures, weeks, ["service", "cost", "corrected_service", "corrected_cost"]),
    )


def _at(service: float, curve: Floats) -> tuple[float, float, float]:
    """N, service and cost, where a curve of those first reaches the service."""
    enough = np.flatnonzero(curve[:, 1] >= min(service, curve[:, 1].max()) - _ROUNDING)[0]
    before, after = curve[max(enough - 1, 0)], curve[enough]
    way = min(1.0, (service - before[1]) / (after[1] - before[1])) if enough else 0.0
    weeks, served, cost = (before + way * (after - before)).tolist()
    return weeks, served, cost
