"""What a product was planned from, in a form that can be stored, and compared weeks later."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nsd_engine import Product
from nsd_workbook.inputs import costs, locations, settings, supply, variations
from nsd_workbook.inputs.job import Job
from nsd_workbook.record.model import ByWeek, Entry, Figure
from nsd_workbook.tables import Field

FORECAST, INVENTORY = "Forecast", "Inventory"

_SAME = 1e-5  # Figures are stored to six digits.
# A setting that is newer than a record had its default then.
_USUAL = {field.heading: field.show(field.default) for field in (*settings.FIELDS, *costs.FIELDS)}


class Difference(NamedTuple):
    """`how` is such as "from 4 weeks to 5 weeks", or empty."""

    name: str
    how: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.how})" if self.how else self.name


def rounded(figures: Any) -> list[float]:
    return [float(f"{figure:.6g}") for figure in np.asarray(figures).tolist()]


def forecast_of(product: Product) -> dict[str, list[float]]:
    return {dc.name: rounded(dc.forecast) for dc in product.dcs}


def stock_of(product: Product) -> dict[str, ByWeek]:
    if not (given := product.inventory):
        return {}
    return {
        at: {0: given.on_hand.get(at, 0.0), **given.arrivals.get(at, {})}
        for at in product.locations
    }


def inputs_of(job: Job) -> dict[str, Figure]:
    """All but the forecast and the stock. What is left blank is left out."""
    found = {name: figure for name, figure in _inputs(job) if figure is not None}
    return found | ({"History": f"#{job.learned_from}"} if job.learned_from else {})


def _inputs(job: Job) -> Iterator[tuple[str, Figure | None]]:
    product, line = job.typed, job.line
    for field in settings.FIELDS:
        if field.part not in ("workbook", "backtest"):
            yield field.heading, _figure(field, job.choices[field.heading])
    yield "Service Shape", _figure(None, product.service_shape)
    for field in (supply.FACTORY_ON_TIME, supply.FACTORY_DELAY):  # These may be learned.
        yield field.heading, _figure(field, getattr(product.factory, field.argument))
    weeks = range(1, product.weeks + product.factory_lead_time + 1)
    for field, limit in (supply.CAPACITY, product.factory), (supply.SHARED_CAPACITY, line):
        if limit and limit.capacity_in:
            by_week = [limit.capacity_in.get(week, limit.capacity) for week in weeks]
            yield field.heading, _figure(field, by_week)
    placed = [(field, getattr(product.costs, field.argument)) for field in costs.FIELDS]
    placed += [(field, getattr(product, field.argument)) for field in variations.BOUNDS]
    for field, given in placed:
        for at, value in given.items() if isinstance(given, Mapping) else [("", given)]:
            yield f"{field} at {at}" if at else field.heading, _figure(field, value)
    for dc in product.dcs:
        for field in locations.FIELDS:
            owner = dc if field.part == "dc" else getattr(dc, field.part)
            # Where it is not a count of weeks, a sailing's is another in each week.
            if owner and field is not supply.FIRST_SAILING:
                yield f"{field} at {dc.name}", _figure(field, getattr(owner, field.argument))


def _figure(field: Field | None, value: Any) -> Figure | None:
    if np.ndim(value):
        weekly = np.asarray(value)
        if weekly.dtype.kind == "U":
            return "#" + " ".join(sorted(set(value)))
        if not (field and (weekly == weekly[0]).all()):
            return [n if math.isfinite(n) else None for n in rounded(weekly)]
        value = weekly[0].item()
    return None if value is None or field is None else field.show(value)


def differences(old: Entry, job: Job, elapsed: int) -> list[Difference]:
    """Weeks are compared with the same weeks. Stock is left out once a week has gone by."""
    product, found = job.typed, []
    new, weeks = forecast_of(product), len(next(iter(old.forecast.values())))
    pairs = [_shared(old.forecast.get(dc, []), units, elapsed) for dc, units in new.items()]
    if new.keys() != old.forecast.keys() or not all(_alike(*pair) for pair in pairs):
        before, after = (sum(sum(pair[side]) for pair in pairs) for side in (0, 1))
        moved = before and abs(after / before - 1) >= 0.0005
        found.append(Difference(FORECAST, f"{after / before - 1:+.1%}" if moved else ""))
    elif product.weeks + elapsed != weeks and (product.end_of_life or not elapsed):
        found.append(Difference(FORECAST, "its last week"))
    if not elapsed and stock_of(product) != old.stock:
        found.append(Difference(INVENTORY))
    inputs = inputs_of(job)
    for name in dict.fromkeys([*inputs, *old.inputs]):
        was, now = (each.get(name, _USUAL.get(name, "none")) for each in (old.inputs, inputs))
        if isinstance(was, list) and isinstance(now, list):
            found += [Difference(name)] * (not _alike(*_shared(was, now, elapsed)))
        elif was != now:
            is_plain = all(isinstance(each, str) and each[0] != "#" for each in (was, now))
            found.append(Difference(name, f"from {was} to {now}" if is_plain else ""))
    return found


def _shared(old: Sequence[Any], new: Sequence[Any], elapsed: int) -> tuple[list[Any], list[Any]]:
    """The weeks that both have."""
    old, new = old[max(elapsed, 0) :], new[max(-elapsed, 0) :]
    return list(old[: len(new)]), list(new[: len(old)])


def _alike(old: Sequence[float | None], new: Sequence[float | None]) -> bool:
    return bool(np.allclose(np.array(old, float), np.array(new, float), _SAME, 0, equal_nan=True))
