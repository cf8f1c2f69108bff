"""The search, the frontier, and goals that are out of reach."""

from dataclasses import replace

import numpy as np
import pytest

from nsd_engine import (
    DC,
    Estimate,
    Factory,
    Lane,
    Settings,
    compute_targets,
    plan,
    simulate,
)
from nsd_engine.planning import planner_for
from nsd_engine.search.choice import choose
from nsd_engine.search.walk import walk
from nsd_engine.simulation.simulator import Score
from support.networks import random_product, small_product, with_limits

QUICK = Settings(0.95, grid_steps=40, trials=256)


def surface(cost, service):
    scores = {
        point: Score(cost(*point), Estimate(*[service(*point)] * 3)) for point in np.ndindex(30, 30)
    }
    visited = set()

    def score(point):
        visited.add(point)
        return scores[point]

    return scores, score, visited


def test_the_walk_finds_the_optimum_of_a_surface_that_obeys_its_observations():
    scores, score, visited = surface(
        cost=lambda dc, factory: 50 * dc + (factory - 12) ** 2,
        service=lambda dc, factory: (dc + factory / 10) / 33,
    )
    # Feasible means dc + factory / 10 >= 16.45: the candidates are (16, 12), (15, 15) and (14, 25).
    assert walk(score, (30, 30), 16.45 / 33) == choose(scores, 16.45 / 33) == (15, 15)
    assert len(visited) < 250


def test_the_walk_crosses_plateaus():
    _, score, _ = surface(lambda dc, factory: min(dc, 10) + (factory < 20), lambda *_: 1)
    assert walk(score, (30, 30), 0.9) == (0, 29)


def test_the_walk_gives_up_after_one_column_if_nothing_is_feasible():
    _, score, visited = surface(lambda *_: 1, lambda *_: 0.5)
    assert walk(score, (30, 30), 0.9) is None
    assert visited == {(29, factory) for factory in range(30)}


def test_feasibility_takes_the_lower_bound():
    scores = {
        (0, 0): Score(10, Estimate(0.951, 0.949, 0.953)),
        (1, 0): Score(11, Estimate(0.953, 0.951, 0.955)),
    }
    assert choose(scores, 0.95) == (1, 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_walk_finds_the_full_grids_plan_and_frontier(seed):
    product = random_product(seed, most_weeks=30)
    settings = replace(QUICK, service_goal=0.9, negative_targets=seed % 3 == 0, search="walk")
    fast, full = plan(product, settings), plan(product, replace(settings, search="full"))
    assert (fast.dc_level, fast.factory_level) == (full.dc_level, full.factory_level)

    cost, service = full.points.cost.to_numpy(), full.points.service.to_numpy()
    no_worse = (cost <= cost[:, None]) & (service >= service[:, None])
    better = (cost < cost[:, None]) | (service > service[:, None])
    envelope = full.points[~(no_worse & better).any(axis=1)]
    top = fast.frontier.service.max()
    assert top >= min(0.999, service.max() - 0.0005)
    useful = envelope[envelope.service.between(min(0.9, service.max()) - 0.1, top)]
    assert set(zip(fast.frontier.cost, fast.frontier.service, strict=True)) == set(
        zip(useful.cost, useful.service, strict=True)
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_search_comes_as_good_as_the_full_grid(seed):
    product = random_product(seed, most_weeks=30)
    product = with_limits(product, seed) if seed % 4 == 1 else product
    settings = replace(QUICK, service_goal=0.9, negative_targets=seed % 3 == 0)
    fast, full = plan(product, settings), plan(product, replace(settings, search="full"))
    ours, theirs = (found.points.cost[found.points.chosen].item() for found in (fast, full))
    assert fast.feasible == full.feasible
    assert ours <= 1.001 * theirs
    alone = planner_for(product, settings, with_frontier=False).search
    assert alone.grid.scores[alone.chosen].cost <= 1.001 * theirs
    assert len(fast.points.merge(full.points, on=["dc_level", "factory_level", "cost"])) == len(
        fast.points
    )
    for point in full.frontier.itertuples():
        assert (
            fast.points.cost[fast.points.service >= point.service - 1e-5].min()
            <= 1.003 * point.cost
        )


def test_levels_go_past_the_grid_for_a_goal_that_needs_them():
    product = small_product()
    at_the_top = simulate(product, compute_targets(product, 0.99, 0.99), trials=4096)
    found = plan(product, replace(QUICK, service_goal=0.9995, grid_steps=100))
    assert at_the_top.service.high < 0.9995
    assert found.feasible
    assert found.dc_level > 0.99


def test_reported_figures_are_those_of_the_reported_targets_on_fresh_trials():
    found = plan(small_product(), QUICK)
    again = simulate(small_product(), found.targets, trials=QUICK.trials, seed=QUICK.seed)
    assert (found.outcome.cost, found.outcome.service) == (again.cost, again.service)
    searched = found.points[found.points.chosen].iloc[0]
    assert searched.cost != found.outcome.cost.mean
    assert searched.cost == pytest.approx(found.outcome.cost.mean, rel=0.05)


def test_a_fast_search_counts_the_points_that_it_will_need_and_not_the_grid():
    shares = []
    plan(small_product(), Settings(0.9, trials=64), progress=shares.append)
    assert shares[-2] > 0.5


def test_progress_rises_to_one():
    shares = []
    plan(small_product(), QUICK, progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("changes", "settings", "obstacle"),
    [
        ({"service_shape": 0.4}, replace(QUICK, service_goal=0.99), "service shape"),
        (
            {
                "dcs": [DC("Wild", [9] * 16, 8, air=Lane(1))],
                "factory": Factory(on_time=0, delay=50),
            },
            replace(QUICK, service_goal=0.9999),
            "grid steps",
        ),
        ({"factory": Factory(capacity=150)}, QUICK, "capacity"),
        ({"service_shape": 0.4}, replace(QUICK, service_goal=0.85, trials=2), "trials"),
    ],
)
def test_an_unreachable_goal_gets_a_plan_near_the_best_and_its_cause(changes, settings, obstacle):
    found = plan(small_product(**changes), settings)
    assert not found.feasible
    assert found.obstacle == obstacle
    chosen = found.points[found.points.chosen].iloc[0]
    assert chosen.service >= found.points.service.max() - 0.01


@pytest.mark.parametrize("search", ["fast", "full"])
def test_a_fallback_pays_for_no_service_that_is_out_of_all_proportion(search):
    points = plan(
        small_product(factory=Factory(capacity=260)), replace(QUICK, search=search)
    ).points
    chosen, best = points[points.chosen].iloc[0], points.iloc[-1]
    assert chosen.cost < 0.95 * best.cost
    # Near 90%, a point of service is a tenth of the shortfall, and so worth about as much of cost.
    lower = points[points.service.between(best.service - 0.01, chosen.service)]
    assert (chosen.cost / lower.cost - 1 <= 10 * (chosen.service - lower.service) + 1e-9).all()


def test_a_product_without_demand_costs_nothing():
    product = small_product()
    found = plan(
        replace(product, dcs=[replace(dc, forecast=[0] * 16) for dc in product.dcs]), QUICK
    )
    assert found.feasible
    assert (found.outcome.cost.mean, found.outcome.service.mean) == (0, 1)
