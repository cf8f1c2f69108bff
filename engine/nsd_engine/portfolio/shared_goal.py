"""One goal for all products, dealt out so that the whole costs the least.

Every product starts at its floor. Service is then bought wherever it is cheapest for the value of
the orders that it fills, until the whole meets the goal. The same walk gives the frontier.

Accepted plans are kept as a whole: while they meet the goal together, and a new deal saves little.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.planning import Plan
from nsd_engine.portfolio.service_costs import ServiceCosts, with_goal
from nsd_engine.problem import Settings
from nsd_engine.search import fallback
from nsd_engine.simulation import Estimate

_FRONTIER_POINTS = 30
_FRONTIER_END = 0.995  # Past this, cost soars and would dwarf the rest.


@dataclass(frozen=True, eq=False)
class SharedGoal:
    """What one goal for all products gives. With opening stock, figures are the settled ones.

    Attributes:
        service_goal: For the share of all their orders filled, valued at unit cost.
        feasible: Whether it is met.
        service: That share.
        cost_each: What they would cost with that goal for each. A shared line is left out of it.
        saving: On that, likewise.
        products: By name: the `goal` that it was given, whether that is its `own`, its `service`,
            its share of the orders' `value` and of the value unfilled, its `sacrifice`, and its
            `saving`.
        frontier: The least `cost` of each `service`, with the value of the average `stock`.
    """

    service_goal: float
    feasible: bool
    service: Estimate
    cost_each: float
    saving: float
    products: pd.DataFrame
    frontier: pd.DataFrame


class _Step(NamedTuple):
    price: float
    product: int
    start: int
    end: int


class Deal:
    """`settings` are each product's, with its part of the goal."""

    def __init__(self, costs: Sequence[ServiceCosts], given: Sequence[Settings]) -> None:
        self._costs, self.goal = costs, common_goal(given)
        self._weights = _as_shares(np.array([each.value for each in costs]))
        self._steps = sorted(step for n in range(len(costs)) for step in self._steps_of(n))
        self._walk = self._walked()
        service, cost, _ = self._walk.T
        self._reached = bool(service[-1] >= self.goal)
        dealt = self._dealt(service, cost)
        self.settings = [
            with_goal(settings, float(each.goal[at])) if settings.shares_goal else settings
            for settings, each, at in zip(given, costs, dealt, strict=True)
        ]
        if self._accepted_plans_hold(dealt, given):
            self.settings = list(map(_kept, self.settings, costs))

    def _accepted_plans_hold(self, dealt: Sequence[int], given: Sequence[Settings]) -> bool:
        """A product that has none counts with what it was just dealt."""
        costs = self._costs
        worth = [s.change_if_it_saves for s, own in zip(given, costs, strict=True) if own.in_force]
        new = np.array([(c.service[at], c.cost[at]) for c, at in zip(costs, dealt, strict=True)])
        old = np.array(
            [c.in_force[1:] if c.in_force else n for c, n in zip(costs, new, strict=True)]
        )
        serves = self._weights @ old[:, 0] >= min(self.goal, self._weights @ new[:, 0])
        return bool(worth and serves and new[:, 1].sum() > (1 - min(worth)) * old[:, 1].sum())

    def _steps_of(self, product: int) -> list[_Step]:
        """Along the lower convex hull of its costs, so that each is dearer than the last."""
        own = self._costs[product]
        service, cost = own.service.tolist(), own.cost.tolist()

        def price(start: int, end: int) -> float:
            return float((cost[end] - cost[start]) / (service[end] - service[start]))

        hull: list[int] = []
        for at in range(len(cost)):
            while len(hull) > 1 and price(hull[-2], hull[-1]) >= price(hull[-1], at):
                hull.pop()
            hull.append(at)
        return [_Step(price(*ends) / own.value, product, *ends) for ends in pairwise(hull)]

    def _figures(self, product: int, at: int) -> Floats:
        own = self._costs[product]
        return np.array([own.service[at] * self._weights[product], own.cost[at], own.stock[at]])

    def _walked(self) -> Floats:
        """The whole's service, cost and stock, at the floors and after each step."""
        first = np.sum([self._figures(n, 0) for n in range(len(self._costs))], axis=0)
        moves = [
            self._figures(n, end) - self._figures(n, start) for _, n, start, end in self._steps
        ]
        return np.cumsum([first, *moves], axis=0)

    def _dealt(self, service: Floats, cost: Floats) -> list[int]:
        """The last step would overshoot, so whichever product can do so cheapest closes the gap."""
        taken = int(np.searchsorted(service, self.goal)) - 1
        if not self._reached:
            taken = fallback(service, cost)
        dealt = [0] * len(self._costs)
        for step in self._steps[: max(0, taken)]:
            dealt[step.product] = step.end
        if self._reached and taken >= 0:
            offers = []
            for product, (own, now) in enumerate(zip(self._costs, dealt, strict=True)):
                gains = (own.service - own.service[now]) * self._weights[product]
                at = int(np.searchsorted(gains, self.goal - service[taken] - 1e-12))
                if at < len(gains):
                    offers.append((own.cost[at] - own.cost[now], product, at))
            _, product, dealt[product] = min(offers)
        return dealt

    def outcome(
        self, alone: Sequence[Plan], final: Sequence[Plan], kept: Sequence[int]
    ) -> SharedGoal:
        """From the plans before and after any line, of the products at the positions `kept`."""
        weights = _as_shares(self._weights[list(kept)])
        filled = np.array([[*vars(plan.judged.units_filled).values()] for plan in final])
        service = Estimate(*np.minimum(weights @ filled, 1).tolist())
        unfilled = weights * (1 - filled[:, 0])
        usual = np.array([self._costs[at].usual_cost for at in kept])
        saving = usual - [plan.judged.cost.mean for plan in alone]
        products = {
            "goal": [plan.settings.service_goal for plan in final],
            "own": [not plan.settings.shares_goal for plan in final],
            "service": filled[:, 0],
            "value": weights,
            "sacrifice": unfilled / (unfilled.sum() or 1),
            "saving": saving,
        }
        held = all(
            before.feasible <= after.feasible for before, after in zip(alone, final, strict=True)
        )
        return SharedGoal(
            self.goal,
            self._reached and (held or service.mean >= self.goal),
            service,
            float(usual.sum()),
            float(saving.sum()),
            pd.DataFrame(products, pd.Index([plan.product.name for plan in final], name="product")),
            self._frontier(),
        )

    def _frontier(self) -> pd.DataFrame:
        service = self._walk[:, 0]
        end = min(service[-1], max(_FRONTIER_END, self.goal))
        marks = np.searchsorted(service, np.linspace(service[0], end, _FRONTIER_POINTS))
        rows = self._walk[np.unique(marks.clip(max=len(service) - 1))]
        return pd.DataFrame(rows, columns=["service", "cost", "stock"])


def _kept(dealt: Settings, costs: ServiceCosts) -> Settings:
    """Settings under which its accepted plan stays: a goal that it meets, and no saving enough."""
    if not (old := costs.in_force):
        return dealt
    goal = min(old.goal, math.floor(old.service * 1e4) / 1e4)
    return replace(dealt, service_goal=max(goal, dealt.least_service), change_if_it_saves=1.0)


def _as_shares(values: Floats) -> Floats:
    return values / values.sum() if values.any() else np.full(len(values), 1 / len(values))


def common_goal(settings: Sequence[Settings]) -> float:
    goals = {each.service_goal for each in settings if each.shares_goal}
    if len(goals) > 1:
        raise ValueError(
            'The goal for "all products" must be the same in all their settings. A product that '
            'has its own needs goal_for="each product".'
        )
    return goals.pop() if goals else settings[0].service_goal
