"""The reverse pass against finite differences of the simulation."""

import numpy as np
import pytest
from hypothesis import given

from nsd_engine.problem import Timeline
from nsd_engine.simulation import (
    BLOCK,
    KernelRunner,
    Sampler,
    Trials,
    build_limits,
    build_network,
    draw_delays,
    unit_charges,
)
from nsd_engine.targets import from_frame
from support.networks import random_demand, random_levels, random_product, seeds, with_limits


@pytest.mark.parametrize("limited", [False, True])
@given(seeds)
def test_slopes_match_finite_differences(limited, seed):
    product, rng = random_product(seed), np.random.default_rng(seed)
    timeline = Timeline(with_limits(product, seed, lots=False) if limited else product)
    network = build_network(timeline, unit_charges(timeline))
    demand = random_demand(product, seed + 3, 2 * BLOCK)
    trials = Trials(demand, draw_delays(timeline, len(demand), seed))
    exact, quick = (
        KernelRunner(timeline, network, build_limits(timeline), trials, kind)
        for kind in (np.float64, np.float32)
    )
    levels = np.array([from_frame(timeline, random_levels(product, seed + k)) for k in (1, 2)])
    weights = rng.uniform(0.5, 2, (len(demand), 1 + len(product.dcs)))
    by_week = rng.uniform(0.5, 2, timeline.simulated.stop)
    prices = rng.uniform(0, 200, weights.shape[1] + len(by_week))
    exact_sampler, quick_sampler = (Sampler(each, weights, by_week) for each in (exact, quick))

    def priced_cost(levels):
        cost = exact.ledger(*levels).cost
        return cost.sum() + len(demand) * exact_sampler.shortfalls(*levels, range(2)).mean @ prices

    found = len(demand) * quick_sampler.slopes(*levels, prices, range(2))[1]
    one_mode = np.append(timeline.fast == timeline.slow, True)
    found[0, one_mode] += found[1, one_mode]
    found[1, one_mode] = 0
    for kind, location in np.ndindex(levels.shape[:2]):
        move = np.zeros_like(levels)
        move[kind, location] = rng.normal(size=levels.shape[2])
        expected = (priced_cost(levels + 1e-6 * move) - priced_cost(levels - 1e-6 * move)) / 2e-6
        tolerance = 1e-4 * np.abs(found).sum() / len(found[0]) + 1
        assert (found * move).sum() == pytest.approx(expected, abs=tolerance)
