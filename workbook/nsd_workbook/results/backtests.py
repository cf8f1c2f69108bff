"""Backtesting a workbook's products on their actuals."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from nsd_engine import Backtest, Scoreboard, backtest_together, scoreboard
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.results.together import Steps, lines_of
from nsd_workbook.workers.batches import Failure, Workers


@dataclass(frozen=True)
class Backtests:
    products: list[Backtest]
    calendar: Calendar
    notes: list[Problem]
    failures: list[Failure]
    by_value: tuple[float, float] | None = None  # under one goal for all: promised, and delivered

    @cached_property
    def score(self) -> Scoreboard | None:
        return scoreboard(self.products)

    @cached_property
    def scores(self) -> dict[str, Scoreboard | None]:
        return {product.product: scoreboard([product]) for product in self.products}

    @property
    def promised(self) -> float:
        return fmean(product.promised_service for product in self.products)

    @property
    def delivered(self) -> float:
        return fmean(product.delivered.service for product in self.products)

    @property
    def delivered_by_demand(self) -> float:
        return _mean((p.delivered.service, p.delivered.demand) for p in self.products)

    @property
    def promised_by_demand(self) -> float:
        return _mean((p.promised_units_filled, p.promised_demand) for p in self.products)

    @property
    def service_in_range(self) -> float:
        """The share of products. If the ranges are right, it is near 80%."""
        return fmean(product.service_in_range for product in self.products)

    @property
    def cost_in_range(self) -> float:
        return fmean(product.cost_in_range for product in self.products)

    @property
    def from_sales(self) -> list[str]:
        """The products whose first plan had its error estimated from past sales alone."""
        return [product.product for product in self.products if product.lessons.from_sales]

    @property
    def missed(self) -> list[str]:
        """The products whose first plan could not meet the goal."""
        return [product.product for product in self.products if not product.feasible]


def backtest_products(inputs: Inputs, workers: Workers) -> Backtests:
    cases = [case for job in inputs.jobs if (case := job.backtest_case())]
    lines, steps = lines_of(inputs.jobs, lambda job: job.actuals is not None), Steps(workers)
    products = backtest_together(
        cases, inputs.history, lines, steps, lambda: workers.progress("Learning from History", 0.0)
    )
    by_value = None
    if any(case.settings.shares_goal for case in cases):
        costs = {case.product.name: case.product.costs.unit_cost for case in cases}
        by_value = (
            _mean(
                (p.promised_units_filled, p.promised_demand * costs[p.product]) for p in products
            ),
            _mean((p.delivered.service, p.delivered.demand * costs[p.product]) for p in products),
        )
    return Backtests(products, inputs.calendar, inputs.notes, steps.failures, by_value)


def _mean(weighted: Iterable[tuple[float, float]]) -> float:
    pairs = list(weighted)
    weights = [weight for _, weight in pairs]
    return fmean([service for service, _ in pairs], weights) if any(weights) else 1.0
