"""A product's weeks: which are simulated, which are planned for, and the forecast in each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.demand import COUNTS, WHOLE_UNITS
from nsd_engine.numerics import Flags, Floats
from nsd_engine.problem.product import Product, drift_of, target_bounds, weekly_distributions
from nsd_engine.problem.supply import Source

WEEKS_PER_MONTH = 4.3
"""The span of demand that a week of supply is measured on (section 6.2)."""

LOOK_BACK = 4
"""A product that lives on is forecast at the mean of this many last weeks."""


class Judged(NamedTuple):
    """The weeks whose cost and service count.

    Attributes:
        first, last: Their ends.
        past: On a settled chain, the made-up weeks that come before the real week 1.
        share: The real forecast over these weeks', by which their cost is scaled.
        level_from: On a settled chain, the week from which all are alike, or else the last.
    """

    first: int
    last: int
    past: int = 0
    share: float = 1.0
    level_from: int = 0


class Timeline:
    """Lays a product out on one axis of weeks, from the first simulated to the last looked at.

    Week 1 is the first forecast week. Weekly arrays across the engine have this axis last, and
    their locations are the DCs, then the factory.
    """

    def __init__(self, product: Product, judged: Judged | None = None) -> None:
        self.product = product
        lanes = [list(dc.lanes.values()) for dc in product.dcs]
        self.fast_lanes = [dc_lanes[0] for dc_lanes in lanes]
        self.slow_lanes = [dc_lanes[-1] for dc_lanes in lanes]
        self.fast = np.array([lane.lead_time for lane in self.fast_lanes], dtype=np.int64)
        self.slow = np.array([lane.lead_time for lane in self.slow_lanes], dtype=np.int64)
        self.two_modes = np.append(self.fast < self.slow, False)[:, None]  # As [location, 1].

        self.response_time = product.factory_lead_time + int(self.slow.max())
        self.first_week = 1 if product.inventory else 1 - self.response_time
        self.last_planned_week = product.weeks + (0 if product.end_of_life else self.response_time)
        last_week = product.weeks + self.response_time + int(np.ceil(WEEKS_PER_MONTH))
        self.weeks = np.arange(self.first_week, last_week + 1)
        self.simulated = slice(0, self.index(product.weeks) + 1)
        self.forecast_weeks = slice(self.index(1), self.simulated.stop)
        self.judged = judged or Judged(self.first_week, product.weeks)
        self.judged_weeks = slice(self.index(self.judged.first), self.index(self.judged.last) + 1)
        self.settled = self.judged.past > 0

        self._nearest = np.clip(self.weeks, 1, product.weeks) - 1
        self.distribution = np.array([weekly_distributions(dc) for dc in product.dcs])[
            :, self._nearest
        ]
        self.cv = np.array([self.extend(dc.cv) for dc in product.dcs])
        self.shape = self.extend(product.service_shape)
        given = np.array([dc.forecast for dc in product.dcs], dtype=np.float64)
        self.forecast = np.zeros_like(self.cv)
        self.forecast[:, self.forecast_weeks] = given
        if not product.end_of_life:
            self.forecast[:, self.simulated.stop :] = given[:, -LOOK_BACK:].mean(
                axis=1, keepdims=True
            )

        self.drift = drift_of(product)
        self.noise_cv = self.cv
        if self.drift:
            counted = np.isin(self.distribution, WHOLE_UNITS) & (self.forecast > 0)
            poisson = np.divide(1, self.forecast, out=np.zeros_like(self.cv), where=counted)
            self.noise_cv = self.drift.noise_cv(self.cv, poisson)

        last_factory_week = min(self.last_planned_week, product.weeks + product.factory_lead_time)
        at_dc = (self.weeks >= 1) & (self.weeks <= self.last_planned_week)
        self.has_target = np.array([at_dc] * len(lanes) + [self.weeks <= last_factory_week])

    @cached_property
    def bounds(self) -> Floats | None:
        """As [least or most, location, week]. Before week 1, only those hold that always do."""
        if (given := target_bounds(self.product)) is None:
            return None
        bounds, before = self.extend(given), slice(self.index(1))
        bounds[0, :, before] = given[0].min(axis=1, keepdims=True)
        bounds[1, :, before] = given[1].max(axis=1, keepdims=True)
        return np.where(self.has_target, bounds, [[[-np.inf]], [[np.inf]]])

    def bounded(self, targets: Floats, rows: int | slice = slice(None)) -> Floats:
        """The targets of these locations, each brought within its bounds."""
        return targets if self.bounds is None else np.clip(targets, *self.bounds[:, rows])

    @cached_property
    def whole(self) -> Flags:
        """Where demand comes in whole units, as [DC, week]."""
        return np.isin(self.distribution, list(COUNTS))

    @property
    def sources(self) -> list[Source]:
        """By location: each DC's slower lane, then the factory."""
        return [*self.slow_lanes, self.product.factory]

    def capacity(self) -> Floats:
        """The most that can come out of the factory in each week, in whole lots."""
        factory = self.product.factory
        weekly = (factory.capacity_in.get(week, factory.capacity) for week in self.weeks.tolist())
        return np.array([factory.rounded_down(units) for units in weekly], dtype=np.float64)

    def measure(self, asked: str) -> str:
        """A settled product that lives on has one endless season, whose share is that of units."""
        return "units" if self.settled and not self.product.end_of_life else asked

    def judged_demand(self, paths: Floats) -> Floats:
        """As [trial, DC], from paths as [trial, DC, forecast week]."""
        return np.asarray(paths[:, :, max(self.judged.first - 1, 0) : self.judged.last].sum(axis=2))

    def judged_flags(self) -> Flags:
        """By simulated week."""
        weeks = self.weeks[self.simulated]
        return (weeks >= self.judged.first) & (weeks <= self.judged.last)

    def index(self, week: int) -> int:
        """Where a week lies on the axis."""
        return week - self.first_week

    def extend(self, weekly: ArrayLike) -> Floats:
        """Values for the forecast weeks, with the first and last held out to the axis's ends."""
        values = np.asarray(weekly, dtype=np.float64)
        return values[..., self._nearest] if values.ndim else np.full(len(self.weeks), values)

    def factory_forecast(self) -> Floats:
        """What the DCs would draw from the factory if all of it went by their slower mode."""
        return self.for_factory(self.forecast)

    def for_factory(self, weekly: Floats) -> Floats:
        """The sum of the DCs' figures, each brought forward by its slower lead time."""
        positions = np.arange(len(self.weeks)) + self.slow[:, None]
        shifted = np.take_along_axis(weekly, np.minimum(positions, len(self.weeks) - 1), 1)
        return np.asarray(shifted.sum(axis=0))
