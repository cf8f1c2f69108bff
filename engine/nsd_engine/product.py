"""The planning problem for one product. Every class is frozen and checks itself."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.arrays import Floats
from nsd_engine.demand import DISTRIBUTIONS, LARGEST_CV

FACTORY = "Factory"
"""The factory's name wherever locations are named."""

Rate = ArrayLike | Mapping[str, ArrayLike]
"""A number, a number per forecast week, or a mapping from every location to either."""


@dataclass(frozen=True)
class Lane:
    """One way to ship to a DC: its lead time in whole weeks, and its freight cost per unit."""

    lead_time: int
    cost: float = 0.0

    def __post_init__(self) -> None:
        require_whole("A lane's lead time", self.lead_time, least=0)
        _require_amounts("A lane's cost", self.cost)


@dataclass(frozen=True, eq=False)
class DC:
    """A distribution center.

    `forecast` is mean demand, week by week. `cv` is the standard deviation of demand over that
    mean: one number, or one per week. A DC needs at least one of `air` and `sea`.
    """

    name: str
    forecast: ArrayLike
    cv: ArrayLike
    _: KW_ONLY
    air: Lane | None = None
    sea: Lane | None = None
    distribution: str = "weibull"

    def __post_init__(self) -> None:
        forecast = _require_amounts(f"{self.name}'s forecast", self.forecast)
        if forecast.ndim != 1 or not forecast.size:
            raise ValueError(f"{self.name}'s forecast must be a list with a number for each week.")
        cv = _require_weekly(f"{self.name}'s CV", self.cv, forecast.size)
        if cv.max() > LARGEST_CV:
            raise ValueError(f"{self.name}'s CV is above {LARGEST_CV:g}. Give 40% as 0.4.")
        if self.distribution not in DISTRIBUTIONS:
            raise ValueError(
                f"{self.name}'s distribution is {self.distribution!r}. "
                f"Choose from {', '.join(DISTRIBUTIONS)}."
            )
        if not (self.air or self.sea):
            raise ValueError(f"{self.name} needs an air lane, a sea lane or both.")
        if self.air and self.sea and self.air.lead_time >= self.sea.lead_time:
            raise ValueError(f"{self.name}'s air lead time must be shorter than its sea lead time.")
        object.__setattr__(self, "forecast", forecast)
        object.__setattr__(self, "cv", cv)


@dataclass(frozen=True, eq=False)
class Costs:
    """What stock costs.

    Rates are shares of `unit_cost`. Holding and depreciation are yearly, and stock in transit
    bears the factory's. Obsolescence is charged once, at end of life. `backlog_cost` is money per
    unit and week.
    """

    unit_cost: float
    _: KW_ONLY
    holding_rate: Rate
    depreciation_rate: Rate = 0.0
    obsolescence_rate: float = 0.0
    factory_obsolescence_rate: float = 0.0
    backlog_cost: float = 0.0

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            for amounts in given.values() if isinstance(given, Mapping) else [given]:
                _require_amounts(f"The {name.replace('_', ' ')}", amounts)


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
        _require_amounts("The factory's stock on hand", self.on_hand.get(FACTORY, 0))
        for location, due in self.arrivals.items():
            for week, units in due.items():
                require_whole(f"The week of an arrival at {location}", week, least=1)
                _require_amounts(f"An arrival at {location}", units)


@dataclass(frozen=True, eq=False)
class Product:
    """One product's supply chain: a factory that feeds any number of DCs.

    Without an `inventory`, the chain starts empty and early enough to be stocked by week 1.
    `service_shape` scales the DCs' service level week by week (section 5.1.3).
    """

    name: str
    dcs: Sequence[DC]
    costs: Costs
    _: KW_ONLY
    factory_lead_time: int
    end_of_life: bool = True
    service_shape: ArrayLike = 1.0
    inventory: Inventory | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dcs", tuple(self.dcs))
        if not self.dcs:
            raise ValueError(f"{self.name} needs at least one DC.")
        if len(set(self.locations)) < len(self.locations):
            raise ValueError(f"Each DC needs a name of its own, other than {FACTORY!r}.")
        if any(np.size(dc.forecast) != self.weeks for dc in self.dcs):
            raise ValueError("Every DC's forecast must cover the same weeks.")
        require_whole("The factory lead time", self.factory_lead_time, least=1)
        shape = _require_weekly("The service shape", self.service_shape, self.weeks)
        object.__setattr__(self, "service_shape", shape)
        rate_table(self, self.costs.holding_rate, "holding rate")
        rate_table(self, self.costs.depreciation_rate, "depreciation rate")
        if self.inventory:
            for location in (*self.inventory.on_hand, *self.inventory.arrivals):
                if location not in self.locations:
                    raise ValueError(f"The inventory names {location!r}, which is no location.")

    @property
    def weeks(self) -> int:
        """The number of forecast weeks."""
        return int(np.size(self.dcs[0].forecast))

    @property
    def locations(self) -> list[str]:
        """The DCs' names, then the factory's."""
        return [*(dc.name for dc in self.dcs), FACTORY]


def rate_table(product: Product, rate: Rate, name: str = "rate") -> Floats:
    """A rate spelled out as [location, forecast week]."""
    by_location = rate if isinstance(rate, Mapping) else dict.fromkeys(product.locations, rate)
    if set(by_location) != set(product.locations):
        raise ValueError(f"Give the {name} for exactly these: {', '.join(product.locations)}.")
    return np.array(
        [_require_weekly(f"The {name}", by_location[at], product.weeks) for at in product.locations]
    )


def require_whole(what: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{what} is {value!r}. It must be a whole number, {least} or more.")


def _require_amounts(what: str, values: ArrayLike) -> Floats:
    amounts = np.array(values, dtype=np.float64)
    if not (np.isfinite(amounts) & (amounts >= 0)).all():
        raise ValueError(f"{what} must be finite and not negative.")
    amounts.flags.writeable = False
    return amounts


def _require_weekly(what: str, values: ArrayLike, weeks: int) -> Floats:
    amounts = _require_amounts(what, values)
    if amounts.shape not in ((), (weeks,)):
        raise ValueError(f"{what} must be one number, or one for each of the {weeks} weeks.")
    return np.broadcast_to(amounts, weeks)
