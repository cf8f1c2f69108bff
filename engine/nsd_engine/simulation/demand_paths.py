"""Demand paths to simulate on: drawn at random, or given by the caller."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.demand import draw_demand
from nsd_engine.numerics import Flags, Floats
from nsd_engine.problem import Product, Timeline, require_whole
from nsd_engine.simulation.delays import draw_delays

_OWN_DRIFT, _COMMON_DRIFT, _SURGES = 1, 2, 5


class Trials(NamedTuple):
    """All that is left to chance."""

    demand: Floats  # [trial, DC, week]
    delays: Flags | None = None  # as `draw_delays` gives them
    shares: Floats | None = None  # [trial, simulated week]: what a shared line grants of an order


def draw_trials(timeline: Timeline, trials: int, seed: int, *, for_search: bool = False) -> Trials:
    return Trials(
        draw_paths(timeline.product, trials, seed, for_search=for_search),
        draw_delays(timeline, trials, seed, for_search=for_search),
    )


def draw_paths(product: Product, trials: int, seed: int, *, for_search: bool = False) -> Floats:
    """Random demand as [trial, DC, week]. The search's draws are independent of the others."""
    require_whole("The number of trials", trials, least=1)
    require_whole("The seed", seed, least=0)

    def stream(*key: int) -> np.random.Generator:
        return np.random.default_rng(
            np.random.SeedSequence(seed, spawn_key=(int(for_search), *key))
        )

    timeline = Timeline(product)
    weeks, drift = timeline.forecast_weeks, timeline.drift
    if drift:
        common = drift.shocks(trials, product.weeks, stream(0, _COMMON_DRIFT))
        surges = drift.surges(trials, product.weeks, stream(0, _SURGES))
    # Trials lie side by side in memory, as they are drawn and as the kernel takes them.
    paths = np.empty((len(product.dcs), product.weeks, trials)).transpose(2, 0, 1)
    # Each DC has its own streams, so that a change to one leaves the others' demand as it was.
    for dc in range(len(product.dcs)):
        factors = None
        if drift:
            own = drift.shocks(trials, product.weeks, stream(dc, _OWN_DRIFT))
            factors = (drift.factors(dc, common, own) * surges).T
        paths[:, dc] = draw_demand(
            timeline.forecast[dc, weeks],
            timeline.noise_cv[dc, weeks],
            timeline.distribution[dc, weeks].tolist(),
            trials,
            stream(dc),
            factors,
        )
    return paths


def checked_paths(product: Product, demand: ArrayLike) -> Floats:
    paths = np.array(demand, dtype=np.float64, ndmin=3)
    if paths.shape[1:] != (len(product.dcs), product.weeks) or not len(paths):
        raise ValueError(
            f"Each demand path needs {len(product.dcs)} DCs by {product.weeks} weeks, "
            f"but the demand has shape {np.shape(demand)}."
        )
    if not (np.isfinite(paths) & (paths >= 0)).all():
        raise ValueError("Demand must be finite and not negative.")
    return paths
