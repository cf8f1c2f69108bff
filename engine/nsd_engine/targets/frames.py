"""Targets as callers have them: frames with a row per week and a column per location."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.problem import Product, Timeline
from nsd_engine.targets.weekly import dc_targets, demand_ahead, factory_targets

Targets = pd.DataFrame | Mapping[str, float]
"""A frame with a row per week and a column per location, or one constant for each location."""


def compute_targets(
    product: Product, dc_level: float, factory_level: float, *, negative_targets: bool = False
) -> pd.DataFrame:
    """The paper's weekly targets in units, with a row per week and a column per location.

    The two levels are the paper's deltas: each is the chance that a location, taken alone, gets
    through its lead time without running out. Targets below zero are raised to zero unless
    `negative_targets` is on. A week in which a location needs no target holds NaN.
    """
    if not (0 < dc_level < 1 and 0 < factory_level < 1):
        raise ValueError("The DC level and the factory level must lie between 0 and 1.")
    timeline = Timeline(product)
    at_dcs = dc_targets(timeline, np.array([dc_level]), negative_targets)
    at_factory = factory_targets(timeline, np.array([factory_level]), negative_targets)
    return to_frame(timeline, np.vstack([at_dcs[0], at_factory[0]]))


def weeks_of_supply(product: Product, targets: Targets) -> pd.DataFrame:
    """Targets over the mean weekly forecast of the next 4.3 weeks. NaN where that is zero."""
    timeline = Timeline(product)
    return to_frame(timeline, from_frame(timeline, targets) / demand_ahead(timeline))


def to_frame(timeline: Timeline, values: Floats) -> pd.DataFrame:
    """A [location, week] array as a frame of the weeks that have targets."""
    planned = slice(timeline.index(timeline.last_planned_week) + 1)
    return pd.DataFrame(
        np.where(timeline.has_target, values, np.nan).T[planned],
        index=_labels(tuple(timeline.weeks[planned].tolist()), "week").copy(),
        columns=_labels(tuple(timeline.product.locations), "location").copy(),
        copy=False,
    )


@lru_cache(maxsize=16)
def _labels(labels: tuple[object, ...], name: str) -> pd.Index:
    """They take longer to make than a frame. A caller may rename one, so each gets a copy."""
    return pd.Index(list(labels), name=name)


def from_frame(timeline: Timeline, targets: Targets, defaults: Floats | None = None) -> Floats:
    """A caller's targets as [location, week]. Locations left out take `defaults`, if given."""
    locations = timeline.product.locations
    if unknown := [str(name) for name in targets if name not in locations]:
        raise ValueError(f"{timeline.product.name} has no location {', '.join(unknown)}.")
    values = np.full(timeline.has_target.shape, np.nan)
    if isinstance(targets, pd.DataFrame):
        rows = targets.index.get_indexer(pd.Index(timeline.weeks))
        columns = [locations.index(str(name)) for name in targets]
        given = targets.to_numpy(dtype=np.float64, na_value=np.nan)
        values[np.ix_(np.array(columns, np.intp), np.flatnonzero(rows >= 0))] = given[
            rows[rows >= 0]
        ].T
    else:
        frame = pd.DataFrame(targets, index=timeline.weeks).reindex(columns=locations)
        values[:] = frame.to_numpy(dtype=np.float64).T
    if defaults is not None:
        values = np.where([[name in targets] for name in locations], values, defaults)
    for name, weekly, needed in zip(locations, values, timeline.has_target, strict=True):
        if (missing := timeline.weeks[needed & ~np.isfinite(weekly)]).size:
            first, last = timeline.weeks[needed][[0, -1]]
            raise ValueError(
                f"{name} has no target for week {missing[0]}. It needs weeks {first} to {last}."
            )
    return np.where(timeline.has_target, values, 0.0)
