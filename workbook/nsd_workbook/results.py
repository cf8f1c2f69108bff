"""A planned workbook, ready to be shown on sheets, on a terminal or as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from nsd_engine import Plan, weeks_of_supply
from nsd_workbook.inputs.settings import Choices
from nsd_workbook.problems import Problem
from nsd_workbook.weeks import Calendar


class Target(NamedTuple):
    location: str
    week: int  # 1 is the first forecast week
    start: date | None
    units: float
    weeks_of_supply: float  # NaN where no demand lies ahead


@dataclass(frozen=True)
class ProductResult:
    plan: Plan
    choices: Choices
    warnings: list[str]

    @property
    def name(self) -> str:
        return self.plan.product.name

    def targets(self, calendar: Calendar) -> Iterator[Target]:
        """Every target that the simulation used."""
        supply = weeks_of_supply(self.plan.product, self.plan.targets)
        for location in self.plan.product.locations:
            units = self.plan.targets[location].dropna()
            for week, target, weeks in zip(
                units.index, units, supply[location].loc[units.index], strict=True
            ):
                yield Target(location, week, calendar.start(week), target, weeks)


@dataclass(frozen=True)
class Results:
    products: list[ProductResult]
    calendar: Calendar
    overridden: list[str]
    notes: list[Problem]

    @property
    def missed(self) -> list[str]:
        """The products whose goal is out of reach."""
        return [product.name for product in self.products if not product.plan.feasible]
