"""Further questions to a finished search: other points, other services, and paired savings."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from nsd_engine import (
    FACTORY,
    Factory,
    Settings,
    compare,
    compute_targets,
    planner_for,
    simulate,
)
from nsd_engine.appraising import at_service, compare_with
from nsd_engine.simulation.demand_paths import draw_paths
from nsd_engine.simulation.simulator import Simulator
from support.networks import small_product

QUICK = Settings(0.95, grid_steps=20, trials=256)
HABIT = {"North": 700, "South": 60, FACTORY: 30}


@pytest.fixture(scope="module")
def planner():
    return planner_for(small_product(), replace(QUICK, search="walk"))


def searched(product, targets):
    demand = draw_paths(product, QUICK.trials, QUICK.seed, for_search=True)
    return simulate(product, targets, demand=demand)


def test_any_points_are_scored_in_order_and_the_plan_stays(planner):
    before = planner.plan.points.copy()
    top = planner.search.grid.shape[0] - 1
    table = planner.search.table([(top, 0), (0, 3), planner.search.chosen])
    assert planner.search.walked[0] == (top, 0)
    assert len(planner.search.walked) == planner.plan.points_evaluated
    for row in table.itertuples():
        product = planner.plan.product
        expected = searched(product, compute_targets(product, row.dc_level, row.factory_level))
        assert (row.cost, row.service) == pytest.approx(
            (expected.cost.mean, expected.service.mean), rel=1e-4
        )
    assert planner.plan.points.equals(before)
    with pytest.raises(ValueError, match="not on a grid"):
        planner.search.table([(-1, 0)])


@pytest.mark.parametrize("service", [0.9317, 0.9741, 0.9995])
def test_a_service_between_or_above_the_grids_points_is_met_closely(planner, service):
    option = at_service(planner, service)
    outcome = searched(planner.plan.product, option.targets)
    assert option.reached
    assert -2e-6 < outcome.service.mean - service < 0.03 * (1 - service)
    grid = planner.search.table(np.ndindex(planner.search.grid.shape))
    assert not (grid.cost[grid.service >= service] < outcome.cost.mean * (1 - 1e-6)).any()


def test_a_service_out_of_reach_gets_the_best_there_is():
    planner = planner_for(small_product(factory=Factory(capacity=200)), QUICK)
    option = at_service(planner, 0.95)
    assert not option.reached
    assert option.outcome.service.mean >= planner.plan.outcome.service.mean - 0.001


def test_the_match_for_a_habit_serves_as_well_for_less(planner):
    comparison = compare_with(planner, planner.plan.product, HABIT)
    option = comparison.matched
    habit = simulate(planner.plan.product, HABIT, trials=QUICK.trials)
    assert option.outcome.service.mean == pytest.approx(habit.service.mean, abs=0.005)
    assert comparison.saving.low > 0


@pytest.mark.parametrize(
    "changes", [{"service_goal": 0.9}, {"policy": "tuned"}, {"seed": 2}, {"grid_steps": 10}]
)
def test_an_earlier_search_saves_work_and_changes_nothing(changes, monkeypatch):
    product, settings = small_product(), replace(QUICK, **changes)
    earlier, alone = (
        planner_for(product, replace(QUICK, search="full")),
        planner_for(product, settings),
    )
    if not {"seed", "grid_steps"} & set(changes):
        monkeypatch.delattr(Simulator, "scores")
    later = planner_for(product, settings, earlier=earlier)
    assert later.search.walked == alone.search.walked
    assert later.plan.points.equals(alone.plan.points)
    assert later.plan.targets.equals(alone.plan.targets)
    assert later.plan.outcome.cost == alone.plan.outcome.cost


def test_a_saving_has_the_interval_of_a_paired_t_test():
    product, triggers = small_product(), {"North": 100}
    found = compare(product, replace(QUICK, trials=12, grid_steps=8), HABIT, air_triggers=triggers)
    today, matched = (
        [
            simulate(product, targets, air_triggers=given, demand=path).cost.mean
            for path in draw_paths(product, 12, QUICK.seed)
        ]
        for targets, given in ((HABIT, triggers), (found.matched.targets, None))
    )
    expected = stats.ttest_rel(today, matched).confidence_interval()
    assert (found.saving.low, found.saving.high) == pytest.approx(tuple(expected))
