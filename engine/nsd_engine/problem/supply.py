"""Where units come from: the factory, and the lanes to the DCs, with all that limits them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from nsd_engine.problem.checks import require_amounts, require_share, require_whole

ROUNDING_NOISE = 1e-3
"""So small a part of a unit neither calls for a lot nor loses one."""


@dataclass(frozen=True, kw_only=True)
class Source:
    """What a lane and the factory have in common.

    Attributes:
        on_time: The share of shipments, or of orders, that arrive in the week they are due.
        delay: The mean weeks by which the others are late, at least 1.
        minimum: The fewest units in one shipment or order. 0 is no minimum.
        multiple: Units go only in multiples of this. 0 allows any fraction.
    """

    on_time: float = 1.0
    delay: float = 1.0
    minimum: float = 0.0
    multiple: float = 0.0

    def __post_init__(self) -> None:
        require_share("The share on time", self.on_time)
        if not 1 <= self.delay < math.inf:
            raise ValueError(f"The delay is {self.delay!r}. It must be 1 week or more.")
        require_amounts("A minimum or multiple", [self.minimum, self.multiple])

    @property
    def late(self) -> bool:
        return self.on_time < 1

    @property
    def smallest_lot(self) -> float:
        if not self.multiple:
            return self.minimum
        return max(1, math.ceil((self.minimum - ROUNDING_NOISE) / self.multiple)) * self.multiple

    def rounded_down(self, units: float) -> float:
        if self.multiple and math.isfinite(units):
            units = math.floor((units + ROUNDING_NOISE) / self.multiple) * self.multiple
        return units if units + ROUNDING_NOISE >= self.minimum else 0.0


@dataclass(frozen=True)
class Lane(Source):
    """One way to ship to a DC. It takes `minimum` and `multiple`, and at sea `on_time` and `delay`.

    Attributes:
        lead_time: Whole weeks.
        cost: Freight per unit: one number, or one for each forecast week in which it is sent.
        sails_every: Weeks between departures, at sea.
        first_sailing: The week of one of them.
    """

    lead_time: int
    cost: float | Sequence[float] = 0.0
    _: KW_ONLY
    sails_every: int = 1
    first_sailing: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("A lane's lead time", self.lead_time, least=0)
        if (cost := require_amounts("A lane's cost", self.cost)).ndim:
            object.__setattr__(self, "cost", tuple(cost.tolist()))
        require_whole("The number of weeks between sailings", self.sails_every, least=1)
        require_whole("The week of the first sailing", self.first_sailing, least=1)
        if self.late and not self.lead_time:
            raise ValueError("A lane with a lead time of 0 cannot be late.")


@dataclass(frozen=True, kw_only=True)
class Factory(Source):
    """What limits the factory's orders. It takes `on_time`, `delay`, `minimum` and `multiple` too.

    Attributes:
        capacity: The most units that can come out in a week.
        capacity_in: Another capacity for some weeks, by their numbers. A shutdown is 0.
    """

    capacity: float = math.inf
    capacity_in: Mapping[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "capacity_in", dict(self.capacity_in))
        for units in (self.capacity, *self.capacity_in.values()):
            if not units >= 0:
                raise ValueError(f"The factory's capacity is {units!r}. It must be 0 or more.")
            if units and not self.rounded_down(units):
                raise ValueError(
                    f"The factory's capacity of {units:g} is below its smallest order, "
                    f"{self.smallest_lot:g}."
                )

    @property
    def unlimited(self) -> "Factory":
        return replace(self, capacity=math.inf, capacity_in={})

    @property
    def limited(self) -> bool:
        return any(map(math.isfinite, (self.capacity, *self.capacity_in.values())))
