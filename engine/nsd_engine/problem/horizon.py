"""The same product over other weeks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.numerics import Floats
from nsd_engine.problem.product import DC, Product, Rate, rate_table, weekly_distributions
from nsd_engine.problem.supply import Lane
from nsd_engine.problem.timeline import LOOK_BACK


def over_weeks(product: Product, weeks: range) -> Product:
    """The first of `weeks` becomes week 1. The opening stock is left to the caller.

    Outside its horizon, the forecast is the mean of the nearest four weeks, and all else keeps its
    nearest value. Before it, a target has only the bounds that hold throughout.
    """
    elapsed, positions = weeks.start - 1, np.clip(weeks, 1, product.weeks) - 1

    def taken(weekly: ArrayLike) -> Floats:
        return np.array(np.broadcast_to(weekly, product.weeks)[positions], dtype=np.float64)

    def by_location(rate: Rate) -> Rate:
        if isinstance(rate, float | int):
            return rate
        return dict(zip(product.locations, map(taken, rate_table(product, rate)), strict=True))

    def bound(units: ArrayLike, loosest: Callable[[Floats], float]) -> Floats:
        weekly = taken(units)
        weekly[: max(0, -elapsed)] = loosest(np.asarray(units, dtype=np.float64))
        return weekly

    def moved(lane: Lane | None) -> Lane | None:
        return lane and replace(
            lane,
            cost=taken(lane.cost).tolist() if np.ndim(lane.cost) else lane.cost,
            first_sailing=(lane.first_sailing - 1 - elapsed) % lane.sails_every + 1,
        )

    def moved_dc(dc: DC) -> DC:
        forecast, families = taken(dc.forecast), weekly_distributions(dc)
        forecast[: max(0, -elapsed)] = np.asarray(dc.forecast)[:LOOK_BACK].mean()
        forecast[product.weeks - elapsed :] = np.asarray(dc.forecast)[-LOOK_BACK:].mean()
        return replace(
            dc,
            forecast=forecast,
            cv=taken(dc.cv),
            distribution=dc.distribution
            if isinstance(dc.distribution, str)
            else [families[position] for position in positions],
            air=moved(dc.air),
            sea=moved(dc.sea),
        )

    costs, factory = product.costs, product.factory
    capacity_in = {week - elapsed: units for week, units in factory.capacity_in.items()}
    return replace(
        product,
        dcs=list(map(moved_dc, product.dcs)),
        costs=replace(
            costs,
            holding_rate=by_location(costs.holding_rate),
            depreciation_rate=by_location(costs.depreciation_rate),
        ),
        service_shape=taken(product.service_shape),
        factory=replace(factory, capacity_in=capacity_in),
        least_target={at: bound(units, np.min) for at, units in product.least_target.items()},
        most_target={at: bound(units, np.max) for at, units in product.most_target.items()},
        accepted=product.accepted and product.accepted.after(elapsed),
    )
