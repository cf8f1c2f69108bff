"""The planning problem for one product. Every class is frozen and checks itself."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.demand import (
    ALL_DISTRIBUTIONS,
    DISTRIBUTIONS,
    LARGEST_CV,
    LARGEST_UNIFORM_CV,
    WHOLE_UNITS,
    Drift,
    Persistence,
    uniform_values,
)
from nsd_engine.numerics import Floats
from nsd_engine.problem.accepted import Accepted
from nsd_engine.problem.checks import require_amounts, require_share, require_weekly, require_whole
from nsd_engine.problem.supply import Factory, Lane

FACTORY = "Factory"
"""The factory's name wherever locations are named."""

ORDERS_PLACED = ("end of week", "start of week")

Rate = ArrayLike | Mapping[str, ArrayLike]
"""A number, a number per forecast week, or a mapping from every location to either."""


@dataclass(frozen=True, eq=False)
class DC:
    """A distribution center.

    `forecast` is mean demand, week by week. `cv` is the standard deviation of demand over that
    mean: one number, or one per week. A DC needs at least one of `air` and `sea`.

    `distribution` is a name, or one per week. Each keeps the mean and the CV, except as said here:

    - "weibull", "gamma", "lognormal", "normal" and "uniform" are continuous.
    - "poisson" gives whole units. Its variance is the forecast, so it does not use the CV.
    - "negative binomial" gives whole units, and is never steadier than "poisson".
    - "discrete uniform" gives the run of whole numbers that comes nearest to the CV. A forecast of
      2 with a CV of 0.707 is 0 to 4.

    With "poisson" or "negative binomial" in every week, shipments are whole units too.

    `modes` pins the DC to "air", "sea" or "both", whatever the settings say. A lane that it rules
    out is dropped.
    """

    name: str
    forecast: ArrayLike
    cv: ArrayLike
    _: KW_ONLY
    air: Lane | None = None
    sea: Lane | None = None
    distribution: str | Sequence[str] = "weibull"
    modes: str | None = None

    def __post_init__(self) -> None:
        forecast = require_amounts(f"{self.name}'s forecast", self.forecast)
        if forecast.ndim != 1 or not forecast.size:
            raise ValueError(f"{self.name}'s forecast must be a list with a number for each week.")
        cv = require_weekly(f"{self.name}'s CV", self.cv, forecast.size)
        if cv.max() > LARGEST_CV:
            raise ValueError(f"{self.name}'s CV is above {LARGEST_CV:g}. Give 40% as 0.4.")
        if not (self.air or self.sea):
            raise ValueError(f"{self.name} needs an air lane, a sea lane or both.")
        if self.air and self.sea and self.air.lead_time >= self.sea.lead_time:
            raise ValueError(f"{self.name}'s air lead time must be shorter than its sea lead time.")
        self._check_lanes(forecast.size)
        object.__setattr__(self, "forecast", forecast)
        object.__setattr__(self, "cv", cv)
        if isinstance(self.distribution, Iterable) and not isinstance(self.distribution, str):
            object.__setattr__(self, "distribution", tuple(self.distribution))
        _require_distributions(self.name, weekly_distributions(self), forecast, cv)

    def _check_lanes(self, weeks: int) -> None:
        if self.air and (self.air.late or self.air.sails_every > 1):
            raise ValueError(f"{self.name}'s air lane is always on time, and leaves every week.")
        for mode, lane in self.lanes.items():
            require_weekly(f"{self.name}'s {mode} cost", lane.cost, weeks)
        if self.modes in ("air", "sea"):
            if self.modes not in self.lanes:
                raise ValueError(f"{self.name} is pinned to {self.modes}, but has no such lane.")
            object.__setattr__(self, "sea" if self.modes == "air" else "air", None)
        elif self.modes not in (None, "both"):
            raise ValueError(f"{self.name}'s modes are {self.modes!r}. Choose air, sea or both.")

    @property
    def lanes(self) -> dict[str, Lane]:
        """By mode, the faster first."""
        return {mode: lane for mode, lane in (("air", self.air), ("sea", self.sea)) if lane}


@dataclass(frozen=True, eq=False)
class Costs:
    """What stock costs.

    Rates are shares of `unit_cost`. Holding and depreciation are yearly, and stock in transit
    bears the factory's. `backlog_cost` is money per unit and week.

    Obsolescence is charged once, at end of life. `obsolescence_rate` is the DCs' rate, or a mapping
    with a rate for each. The mapping may name the factory too, in place of its own argument.

    `lost_sales` is the share of each week's unfilled demand that leaves, at `lost_sale_cost` a
    unit. The rest waits as backlog.
    """

    unit_cost: float
    _: KW_ONLY
    holding_rate: Rate
    depreciation_rate: Rate = 0.0
    obsolescence_rate: float | Mapping[str, float] = 0.0
    factory_obsolescence_rate: float = 0.0
    backlog_cost: float = 0.0
    lost_sales: float = 0.0
    lost_sale_cost: float = 0.0

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            for amounts in given.values() if isinstance(given, Mapping) else [given]:
                require_amounts(f"The {name.replace('_', ' ')}", amounts)
        require_share("The share of lost sales", self.lost_sales)


@dataclass(frozen=True, eq=False)
class Inventory:
    """Opening stock by location.

    `on_hand` is stock at the end of week 0, with backlog as a negative. `arrivals` gives the units
    due in each week from 1 on.
    """

    on_hand: Mapping[str, float] = field(default_factory=dict)
    arrivals: Mapping[str, Mapping[int, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for location, units in self.on_hand.items():
            if not math.isfinite(units):
                raise ValueError(f"{location}'s stock on hand must be a finite number.")
        require_amounts("The factory's stock on hand", self.on_hand.get(FACTORY, 0))
        for location, due in self.arrivals.items():
            for week, units in due.items():
                require_whole(f"The week of an arrival at {location}", week, least=1)
                require_amounts(f"An arrival at {location}", units)


@dataclass(frozen=True, eq=False)
class Product:
    """One product's supply chain: a factory that feeds any number of DCs.

    Without an `inventory`, the chain starts empty and early enough to be stocked by week 1.
    `service_shape` scales the DCs' service level week by week (section 5.1.3). Without
    `persistence`, forecast errors are independent across weeks and DCs, as in the paper. Without
    a `factory`, it makes whatever is asked, on time.

    `orders_placed` is "end of week", after that week's demand, as in the paper. At the "start of
    week", shipments and orders go by its forecast, so stock must cover one week more.

    `least_target` and `most_target` bound the planned targets at the locations that they name, in
    units: one number, or one per week, with NaN for none. Equal bounds lock a target.

    `accepted` is the plan in force, from `Plan.accept`. Its modes and levels are kept where they
    still meet the goal, unless a change saves enough.
    """

    name: str
    dcs: Sequence[DC]
    costs: Costs
    _: KW_ONLY
    factory_lead_time: int
    end_of_life: bool = True
    service_shape: ArrayLike = 1.0
    inventory: Inventory | None = None
    persistence: Persistence | None = None
    factory: Factory = field(default_factory=Factory)
    orders_placed: str = "end of week"
    least_target: Mapping[str, ArrayLike] = field(default_factory=dict)
    most_target: Mapping[str, ArrayLike] = field(default_factory=dict)
    accepted: Accepted | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dcs", tuple(self.dcs))
        if not self.dcs:
            raise ValueError(f"{self.name} needs at least one DC.")
        if len(set(self.locations)) < len(self.locations):
            raise ValueError(f"Each DC needs a name of its own, other than {FACTORY!r}.")
        if any(np.size(dc.forecast) != self.weeks for dc in self.dcs):
            raise ValueError("Every DC's forecast must cover the same weeks.")
        require_whole("The factory lead time", self.factory_lead_time, least=1)
        if self.orders_placed not in ORDERS_PLACED:
            choices = " or ".join(map(repr, ORDERS_PLACED))
            raise ValueError(f"Orders are placed at {self.orders_placed!r}. Choose {choices}.")
        shape = require_weekly("The service shape", self.service_shape, self.weeks)
        object.__setattr__(self, "service_shape", shape)
        rate_table(self, self.costs.holding_rate, "holding rate")
        rate_table(self, self.costs.depreciation_rate, "depreciation rate")
        obsolescence_rates(self)
        drift_of(self)
        target_bounds(self)
        if self.inventory:
            for location in (*self.inventory.on_hand, *self.inventory.arrivals):
                if location not in self.locations:
                    raise ValueError(f"The inventory names {location!r}, which is no location.")

    @property
    def weeks(self) -> int:
        """The number of forecast weeks."""
        return int(np.size(self.dcs[0].forecast))

    @property
    def value(self) -> float:
        """Of the forecast, at unit cost."""
        return self.costs.unit_cost * sum(float(np.sum(dc.forecast)) for dc in self.dcs)

    @property
    def orders_first(self) -> bool:
        """Whether a week's orders are placed before its demand is known."""
        return self.orders_placed == "start of week"

    @property
    def locations(self) -> list[str]:
        """The DCs' names, then the factory's."""
        return [*(dc.name for dc in self.dcs), FACTORY]


def rate_table(product: Product, rate: Rate, name: str = "rate") -> Floats:
    """A rate spelled out as [location, forecast week]."""
    locations, weeks = product.locations, product.weeks
    if not isinstance(rate, Mapping):
        return np.tile(require_weekly(f"The {name}", rate, weeks), (len(locations), 1))
    if set(rate) != set(locations):
        raise ValueError(f"Give the {name} for exactly these: {', '.join(locations)}.")
    return np.array([require_weekly(f"The {name}", rate[at], weeks) for at in locations])


def obsolescence_rates(product: Product) -> Floats:
    """The obsolescence rate of each location."""
    given, at_factory = product.costs.obsolescence_rate, product.costs.factory_obsolescence_rate
    dcs = product.locations[:-1]
    rates = {
        FACTORY: at_factory,
        **(given if isinstance(given, Mapping) else dict.fromkeys(dcs, given)),
    }
    if set(rates) != set(product.locations) or any(np.ndim(rate) for rate in rates.values()):
        raise ValueError(f"Give one obsolescence rate for each of these: {', '.join(dcs)}.")
    if at_factory and at_factory != rates[FACTORY]:
        raise ValueError("The factory has two different obsolescence rates. Give only one.")
    return np.array([rates[at] for at in product.locations], dtype=np.float64)


def target_bounds(product: Product) -> Floats | None:
    """As [least or most, location, forecast week], and infinite where there is no bound."""
    if not (product.least_target or product.most_target):
        return None
    locations = product.locations
    bounds = np.empty((2, len(locations), product.weeks))
    sides = ("least", product.least_target, -np.inf), ("most", product.most_target, np.inf)
    for table, (side, given, none) in zip(bounds, sides, strict=True):
        table[:] = none
        for location, units in given.items():
            if location not in locations:
                raise ValueError(f"The {side} target names {location!r}, which is no location.")
            blank = np.isnan(np.asarray(units, dtype=np.float64))
            what = f"{location}'s {side} target"
            weekly = require_weekly(what, np.where(blank, 0, units), product.weeks)
            table[locations.index(location)] = np.where(blank, none, weekly)
    for row, week in np.argwhere(bounds[0] > bounds[1])[:1].tolist():
        raise ValueError(f"{locations[row]}'s least target is above its most in week {week + 1}.")
    return bounds


def drift_of(product: Product) -> Drift | None:
    return Drift(product.persistence, product.locations[:-1]) if product.persistence else None


def weekly_distributions(dc: DC) -> tuple[str, ...]:
    """A DC's distribution in each forecast week."""
    given = dc.distribution
    return given if isinstance(given, tuple) else (str(given),) * int(np.size(dc.forecast))


def _require_distributions(dc: str, names: Sequence[str], forecast: Floats, cv: Floats) -> None:
    if len(names) != len(forecast):
        raise ValueError(
            f"{dc}'s distribution must be one name, or one for each of the {len(forecast)} weeks."
        )
    if set(names) <= {*DISTRIBUTIONS, *WHOLE_UNITS}:  # These take any forecast and CV.
        return
    for name, mean, week_cv in zip(names, forecast, cv, strict=True):
        if name not in ALL_DISTRIBUTIONS:
            raise ValueError(
                f"{dc}'s distribution is {name!r}. Choose from {', '.join(ALL_DISTRIBUTIONS)}."
            )
        # The slack lets a rounded 0.58 stand for the limit itself.
        if name == "uniform" and week_cv > LARGEST_UNIFORM_CV + 0.003:
            raise ValueError(
                f"{dc}'s uniform demand would go below zero with a CV above "
                f"{LARGEST_UNIFORM_CV:.3f}. For whole numbers, choose 'discrete uniform'."
            )
        if name == "discrete uniform" and uniform_values(mean, week_cv) > 2 * mean + 1:
            raise ValueError(
                f"{dc}'s discrete uniform demand would go below zero with a forecast of {mean:g} "
                f"and a CV of {week_cv:g}. Lower the CV."
            )
