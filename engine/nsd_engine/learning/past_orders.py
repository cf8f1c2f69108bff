"""Past forecasts and orders, as arrays with a row for each product's DC."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from nsd_engine.numerics import Flags, Floats, Integers

COLUMNS = ("product", "location", "week", "forecast", "actual")

_LONGEST_GAP = 104  # Weeks. Nothing carries over a longer gap, so it need not take up more room.

_Name = TypeVar("_Name")


@dataclass(frozen=True, eq=False)
class PastOrders:
    """Forecasts and actuals as [series, week], ending in week 0. A missing week has 0 in both.

    So has a week with orders but no stored forecast. Those orders are in `sales`, which is NaN in
    all other weeks.
    """

    products: dict[str, int]  # Each name's position.
    locations: dict[str, int]
    rows: dict[tuple[str, str], int]  # Each series' position, by product and location.
    product: Integers  # [series] a position in `products`
    location: Integers
    forecast: Floats
    actual: Floats
    sales: Floats

    @cached_property
    def used(self) -> Flags:
        """The weeks that say anything of the forecast's error."""
        return np.asarray((self.forecast > 0) | (self.actual != 0))

    def by_product(self, values: Floats | Flags) -> Floats:
        """Totals for each product, of values whose first axis is the series."""
        return sum_by(self.product, values)

    def find(self, product: str, location: str) -> tuple[int, int, int]:
        """The positions of a series, its product and its location. Each is -1 if it is absent."""
        row = self.rows.get((product, location), -1)
        return row, self.products.get(product, -1), self.locations.get(location, -1)

    def of_product(self, name: str) -> Flags:
        return np.asarray(self.product == self.products.get(name, -1))


def share(part: Floats, whole: Floats, otherwise: float = np.nan) -> Floats:
    """`otherwise` where the whole is not above zero."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def sum_by(groups: Integers, values: Floats | Flags) -> Floats:
    """Totals along the first axis, for groups that are numbered from 0."""
    totals = np.zeros((groups.max(initial=-1) + 1, *values.shape[1:]))
    np.add.at(totals, groups, values)
    return totals


def past_orders(history: pd.DataFrame | None) -> PastOrders:
    """Week 0 is the one before the first forecast week. Later weeks are left out."""
    if history is None:
        history = pd.DataFrame(columns=list(COLUMNS))
    if missing := [column for column in COLUMNS if column not in history]:
        raise ValueError(f"The history has no column {', '.join(missing)}.")
    numbers = history[list(COLUMNS[2:])].to_numpy(dtype=np.float64, na_value=np.nan)
    past = ~np.isnan(numbers[:, 2]) & (numbers[:, 0] <= 0)
    week, forecast, actual = numbers[past].T
    if np.isinf(numbers[past]).any() or (forecast < 0).any():
        raise ValueError("The history must be finite, and its forecasts not negative.")

    product, products = pd.factorize(history["product"][past].astype(str), sort=True)
    location, locations = pd.factorize(history["location"][past].astype(str), sort=True)
    pairs, row = np.unique(product * len(locations) + location, return_inverse=True)
    weeks = np.unique(np.append(week, 0))
    columns = np.minimum(np.diff(weeks, prepend=weeks[0]), _LONGEST_GAP).cumsum().astype(np.int64)
    shape, alone = (len(pairs), columns[-1] + 1), np.isnan(forecast)
    cells = row * shape[1] + columns[np.searchsorted(weeks, week)]

    def table(units: Floats, rows: Flags) -> Floats:
        totals = np.bincount(cells[rows], units[rows], shape[0] * shape[1])
        return totals.reshape(shape).astype(np.float64)

    sales = np.where(table(np.ones(len(week)), alone) > 0, table(actual, alone), np.nan)
    product, location = np.divmod(pairs, max(1, len(locations)))
    return PastOrders(
        _positions(products),
        _positions(locations),
        _positions(zip(products[product], locations[location], strict=True)),
        product,
        location,
        table(forecast, ~alone),
        table(actual, ~alone),
        sales,
    )


def _positions(names: Iterable[_Name]) -> dict[_Name, int]:
    return {name: position for position, name in enumerate(names)}
