"""Air, sea or both for each DC.

There are too many combinations to try, and DCs are not independent: they share the factory's stock
and the goal. So the product is planned with all DCs on each mode. Each plan tells what every DC
costs on that mode, with its shortages charged at the price of service. That foretells the best
combination, and which single changes to it are worth a plan. Only so many are made, however many
DCs there are, and every choice is between real plans.

Tuning changes a plan's cost too little to save a clear loser. So that policy's combinations are
sought among standard plans, and only those that come close are tuned.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.keeping import saving_on
from nsd_engine.planning.planner import Planner
from nsd_engine.planning.policy_choice import below_floors
from nsd_engine.problem import Product, Settings, free_dcs, modes_of, on_modes
from nsd_engine.search import fallback

WORTH_CHANGING = 0.02
"""The least saving for which other modes are advised, or a product under way is moved to them."""

_ONE_EACH = ("both", "sea", "air")

_MOST_CHANGES = 14
_HOPELESS = 0.1  # A change that is foretold to add this share of the cost is not tried.
# What tuning might make up, as a share of the cost at the DCs that differ: this much, or so many
# times what it changed the best plan's cost by.
_CLOSE, _TIMES_TUNING = 0.12, 3
_FORETOLD_CLOSE = 0.5  # Of that share. A change that is foretold to add more is not tried.
_SAME_FLOOR = 0.01  # A floor can be missed by so much through chance alone.
_SAME_COST = 1e-6

_Combination = tuple[str, ...]  # by free DC


class _Attempt(NamedTuple):
    """What is kept of a plan."""

    reached: bool  # the goal
    service: float
    below_floors: float  # at the worst DC or week, if the policy holds to them
    cost: float
    cost_by_dc: Floats  # with a part of the factory's
    unfilled_by_dc: Floats

    def values(self, price: float) -> Floats:
        return self.cost_by_dc + price * self.unfilled_by_dc

    def beats(self, other: "_Attempt", today: "_Attempt") -> bool:
        """The goal comes first, then cost. No saving may come from missing floors by more."""
        if self.reached != other.reached:
            return self.reached
        costs = other.cost * (1 - _SAME_COST), self.cost
        if not self.reached:
            return fallback((other.service, self.service), costs) == 1
        keeps_floors = (
            self.below_floors <= max(today.below_floors, other.below_floors) + _SAME_FLOOR
        )
        return keeps_floors and costs[1] < costs[0]


def choose_modes(
    product: Product,
    start: CommonTrials,
    settings: Settings,
    on_plan: Callable[[], None] | None = None,
    *,
    in_full: bool = True,
) -> Planner:
    """`start` is on any modes, and wins ties. Unless `in_full`, no single DC's change is tried."""
    changes = _MOST_CHANGES if in_full else 0
    if settings.policy != "tuned":
        attempts = _Attempts(product, Planner(start, settings), on_plan)
        attempts.foretell()
        attempts.improve(changes)
        return attempts.best

    plain = _Attempts(product, Planner(start, replace(settings, policy="standard")), on_plan)
    plain.foretell()
    tuned = _Attempts(product, Planner(plain.best.trials, settings), on_plan, plain)
    # Where the goal or a floor is missed, cost does not decide.
    if plain.best.reached and tuned.first.reached and tuned.first.below_floors <= _SAME_FLOOR:
        close = max(_CLOSE, _TIMES_TUNING * abs(saving_on(plain.best.found, tuned.best.found)))
        plain.improve(changes, _FORETOLD_CLOSE * close)
        for combination in plain.close_to_best(close):
            tuned.attempt(combination)
        return tuned.best
    tuned = _Attempts(product, Planner(start, settings), on_plan, plain)
    tuned.foretell()
    tuned.improve(changes, _FORETOLD_CLOSE * _CLOSE)
    return tuned.best


class _Attempts:
    """Plans under the settings of the first. `best` is the best so far.

    `earlier` attempts lend the trials of their first and best, with all that was found on those.
    """

    def __init__(
        self,
        product: Product,
        start: Planner,
        on_plan: Callable[[], None] | None,
        earlier: "_Attempts | None" = None,
    ) -> None:
        self._earlier = earlier
        self.best, self._product, self._on_plan = start, product, on_plan
        self._free = free_dcs(product)
        self._rows = [product.locations.index(name) for name in self._free]
        self._start, self._best = start.trials, self._combination(start.trials)
        self.first = _summed_up(start)
        self._attempts = {self._best: self.first}
        self._alike: dict[str, _Attempt] = {}

    def foretell(self) -> None:
        """Plan for each mode alone, and then for the combination that those point to."""
        if not self._free:
            return
        for mode in _ONE_EACH:
            if mode != "air" or self._air_may_pay():
                self._alike[mode] = self.attempt((mode,) * len(self._free))
        values = self._values()
        self.attempt(
            tuple(min(values, key=lambda mode: values[mode][dc]) for dc in range(len(self._free)))
        )

    def improve(self, most: int, share: float = math.inf) -> None:
        """Change one DC at a time, the most promising first.

        Once the goal is met, not if that is foretold to add this `share` to the DC's own cost.
        """
        for _ in range(most if self._free else 0):
            values, best = self._values(), self._best
            so_far, changes = self._attempts[best], []
            for dc, now in enumerate(best):
                for mode in values if now in values else ():
                    changed = (*best[:dc], mode, *best[dc + 1 :])
                    own, added = values[now][dc], values[mode][dc] - values[now][dc]
                    hopeless = added > _HOPELESS * so_far.cost or added / share > own
                    if changed not in self._attempts and not (hopeless and so_far.reached):
                        changes.append((added, changed))
            if not changes:
                return
            self.attempt(min(changes)[1])

    def close_to_best(self, share: float) -> list[_Combination]:
        """The cheapest first."""
        best = self._attempts[self._best]
        return [
            combination
            for combination, other in sorted(self._attempts.items(), key=lambda each: each[1].cost)
            if other.cost - best.cost
            <= share * best.cost_by_dc[self._rows] @ np.not_equal(combination, self._best)
        ]

    def attempt(self, combination: _Combination) -> _Attempt:
        if combination not in self._attempts:
            if self._on_plan:
                self._on_plan()
            planner = Planner(self._trials(combination), self.best.settings)
            attempt = self._attempts[combination] = _summed_up(planner)
            if attempt.beats(self._attempts[self._best], self.first):
                self.best, self._best = planner, combination
        return self._attempts[combination]

    def _trials(self, combination: _Combination) -> CommonTrials:
        if earlier := self._earlier:
            for trials in (earlier._start, earlier.best.trials):
                if self._combination(trials) == combination:
                    return trials
        product = on_modes(self._product, dict(zip(self._free, combination, strict=True)))
        return CommonTrials(product, self.best.settings, lender=self._start)

    def _air_may_pay(self) -> bool:
        """Not if the freight alone would cost more at every DC than all that it costs now."""
        best, goal = self._attempts[self._best], self.best.settings.service_goal
        dcs = [self._product.dcs[row] for row in self._rows]
        freight = [goal * np.sum(dc.forecast) * np.min(dc.lanes["air"].cost) for dc in dcs]
        now = best.values(self._price())[self._rows]
        return not best.reached or "air" in self._best or bool((freight < now).any())

    def _values(self) -> dict[str, Floats]:
        """What each free DC costs on each mode, with its shortages."""
        price = self._price()
        return {mode: each.values(price)[self._rows] for mode, each in self._alike.items()}

    def _price(self) -> float:
        """Of one more unit filled, by way of the best plan's DC level."""
        grid, (dc, factory) = self.best.search.grid, self.best.search.chosen
        low, high = (
            grid.score((min(max(dc + move, 0), grid.shape[0] - 1), factory)) for move in (-1, 1)
        )
        filled = (high.service.mean - low.service.mean) * sum(
            np.sum(at.forecast) for at in self._product.dcs
        )
        return max(0.0, (high.cost - low.cost) / filled) if filled > 0 else 0.0

    def _combination(self, trials: CommonTrials) -> _Combination:
        modes = modes_of(trials.product)
        return tuple(modes[name] for name in self._free)


def quickly(settings: Settings) -> Settings:
    """For plans that are only compared."""
    return replace(settings, search="fast")


def is_better(planner: Planner, than: Planner) -> bool:
    today = _summed_up(than)
    return _summed_up(planner).beats(today, today)


def _summed_up(planner: Planner) -> _Attempt:
    found, settings = planner.found, planner.settings
    product, outcome = planner.trials.product, found.judged
    demand = np.array([np.sum(dc.forecast) for dc in product.dcs])
    costs = outcome.costs.to_numpy().sum(axis=1)
    return _Attempt(
        found.reached,
        outcome.served(settings.service_measure).mean,
        below_floors(planner.trials.chain, settings, outcome),
        outcome.cost.mean,
        costs[:-1] + costs[-1] * demand / (demand.sum() or 1),
        demand * (1 - outcome.units_filled_by_location.to_numpy()),
    )
