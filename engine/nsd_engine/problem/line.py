"""A factory line that several products share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem.checks import require_amounts
from nsd_engine.problem.product import Product
from nsd_engine.problem.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Line:
    """The orders due in a week take its capacity as they were placed, the earliest first.

    Those placed in the same week are cut in proportion. A product's own capacity applies first.

    Attributes:
        products: Their names, or a mapping from each to the capacity that one unit takes.
        capacity: The most that comes out in a week, over all of them.
        capacity_in: Another capacity for some weeks, by their numbers. A shutdown is 0.
    """

    products: Sequence[str] | Mapping[str, float]
    capacity: float = math.inf
    _: KW_ONLY
    capacity_in: Mapping[int, float] = field(default_factory=dict)
    name: str = "The line"

    def __post_init__(self) -> None:
        given = self.products
        if isinstance(given, str) or not given:
            raise ValueError(f"{self.name} needs a list of its products' names.")
        uses = dict(given) if isinstance(given, Mapping) else dict.fromkeys(given, 1.0)
        if not require_amounts("The capacity per unit", list(uses.values())).all():
            raise ValueError("The capacity per unit must be above 0.")
        if not all(units >= 0 for units in (self.capacity, *self.capacity_in.values())):
            raise ValueError(f"{self.name}'s capacity must be 0 or more.")
        object.__setattr__(self, "products", uses)
        object.__setattr__(self, "capacity_in", dict(self.capacity_in))

    def per_unit(self, product: Product) -> float:
        assert isinstance(self.products, Mapping)
        return float(self.products[product.name])

    def capacities(self, weeks: Iterable[int]) -> Floats:
        return np.array([self.capacity_in.get(week, self.capacity) for week in weeks], np.float64)

    def after(self, elapsed: int) -> "Line":
        """With the week after `elapsed` as week 1."""
        moved = {week - elapsed: units for week, units in self.capacity_in.items()}
        return replace(self, capacity_in=moved)

    def beside(self, others: Iterable[Product]) -> "Line":
        """What is left of it, if these products are not played and take just their forecast."""
        assert isinstance(self.products, Mapping)
        left, played = dict(self.capacity_in), dict(self.products)
        for product in others:
            timeline = Timeline(product)
            taken = timeline.factory_forecast() * played.pop(product.name)
            for week, units in zip(timeline.weeks.tolist(), taken.tolist(), strict=True):
                left[week] = max(0.0, left.get(week, self.capacity) - units)
        return replace(self, products=played, capacity_in=left)
