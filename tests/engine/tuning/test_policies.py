"""The tuned and two-level policies, and their floors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from nsd_engine import (
    DC,
    FACTORY,
    Costs,
    Estimate,
    Factory,
    Inventory,
    Lane,
    Persistence,
    Product,
    Settings,
    Timeline,
    plan,
    planner_for,
    policy_frontier,
    simulate,
)
from nsd_engine.appraising import at_service, compare_with
from nsd_engine.planning.policy_choice import Candidate, better
from nsd_engine.tuning.prolonging import prolonged
from support.networks import random_demand, random_levels, random_product, small_product

TUNED = Settings(0.95, grid_steps=20, policy="tuned")
TWO_LEVEL = replace(TUNED, policy="two-level")


def lopsided(**changes):
    """The standard policy starves the small DC, whose lead time is short and forecast poor."""
    north, south = small_product().dcs
    south = replace(south, forecast=south.forecast / 4, cv=0.9, air=Lane(1, 45))
    return small_product(dcs=[north, south], **changes)


def steady(weeks=30, **changes):
    dcs = [DC("North", [100] * weeks, 0.4, air=Lane(1, 40), sea=Lane(4, 8))]
    return small_product(dcs=dcs, service_shape=1, **changes)


@pytest.fixture(scope="module")
def planner():
    return planner_for(lopsided(), TWO_LEVEL)


@pytest.mark.parametrize("settings", [TUNED, TWO_LEVEL], ids=["tuned", "two-level"])
def test_the_goal_and_the_floors_hold_on_many_other_trials(settings):
    found = plan(lopsided(), settings)
    assert "South" in [missed.location for missed in found.standard.missed_floors]
    assert (found.policy, found.feasible, found.missed_floors) == (settings.policy, True, ())
    truth = simulate(
        lopsided(), found.targets, air_triggers=found.air_triggers, trials=20_000, seed=99
    )
    assert truth.service.mean > 0.95
    assert 0.93 < truth.service_by_location.min() < 0.945
    assert truth.service_by_week.min() > 0.9
    assert found.air_triggers.equals(found.targets) == (settings is TUNED)


def test_a_plan_reports_fresh_trials_beside_the_standard_plans(planner):
    found, standard = planner.plan, plan(lopsided(), replace(TUNED, policy="standard"))
    again = simulate(lopsided(), found.targets, air_triggers=found.air_triggers)
    assert (found.outcome.cost, found.outcome.service) == (again.cost, again.service)
    assert found.standard.outcome.cost == standard.outcome.cost
    assert found.points.equals(standard.points)
    assert found.outcome.sea_share > standard.outcome.sea_share
    assert (standard.policy, standard.standard) == ("standard", None)
    assert standard.air_triggers.equals(standard.targets)
    assert plan(lopsided(), TWO_LEVEL).targets.equals(found.targets)


def test_one_stage_is_tuned_to_the_target_that_theory_gives():
    """With an ample factory and a lead time of 1, the shortfall is the normal loss function."""
    dc = DC("DC", [100] * 40, 0.2, air=Lane(1), distribution="normal")
    costs = Costs(52, holding_rate={"DC": 1, FACTORY: 0})
    product = Product(
        "One", [dc], costs, factory_lead_time=1, inventory=Inventory({"DC": 300, FACTORY: 1e5})
    )
    option = at_service(planner_for(product, replace(TUNED, grid_steps=2, week_floor=0)), 0.98)

    def shortfall(z):
        return 0.2 * (stats.norm.pdf(z) - z * stats.norm.sf(z))

    expected = 20 * optimize.brentq(lambda z: shortfall(z) - 0.02, 0, 3)
    assert option.targets["DC"].loc[8:36].tolist() == pytest.approx([expected] * 29, rel=0.08)


@pytest.mark.parametrize("seed", range(8))
def test_any_network_gets_lawful_levels_and_no_worse_a_plan(seed):
    product = random_product(seed)
    settings = replace(TWO_LEVEL, trials=200, grid_steps=8, negative_targets=seed % 4 == 3)
    found = plan(product, settings)
    standard = found.standard
    assert found.targets.isna().equals(standard.targets.isna())
    assert found.air_triggers.isna().equals(standard.targets.isna())
    assert not (found.air_triggers > found.targets).any(axis=None)
    assert settings.negative_targets or not (found.air_triggers < 0).any(axis=None)
    one_mode = [FACTORY, *(dc.name for dc in product.dcs if not (dc.air and dc.sea))]
    assert found.air_triggers[one_mode].equals(found.targets[one_mode])
    assert found.feasible >= standard.feasible
    if standard.feasible and not standard.missed_floors:
        assert found.judged.cost.mean <= standard.judged.cost.mean


def test_floors_are_settings_and_the_weeks_follow_the_shape():
    shape = np.linspace(1, 0.5, 16)
    settings = replace(TUNED, service_goal=0.85, dc_floor=0, week_floor=0.97)
    found = plan(lopsided(service_shape=shape), settings)
    assert (found.outcome.service_by_week > 0.97 * shape).all()
    assert found.outcome.service_by_week.iloc[-1] < 0.9
    assert found.outcome.service_by_location["South"] < 0.83
    first = found.standard.missed_floors[0]
    assert first == (None, 1, 0.97, found.standard.outcome.service_by_week[1])


def test_a_floor_out_of_reach_is_named_and_the_rest_are_met():
    """All that can reach week 1 is the 30 units that come out in week 0."""
    closed = dict.fromkeys(range(-9, 0), 0)
    found = plan(steady(factory=Factory(capacity_in=closed | {0: 30})), TWO_LEVEL)
    assert found.feasible
    ((location, week, floor, service),) = found.missed_floors
    assert (location, week, floor) == (None, 1, pytest.approx(0.9))
    assert service == pytest.approx(0.3, abs=0.01)


def test_a_goal_out_of_reach_gets_nearly_the_best_service_for_far_less():
    product = steady(factory=Factory(on_time=0.3, delay=8))
    found = plan(product, replace(TWO_LEVEL, service_goal=0.99))
    best = found.points.iloc[-1]
    assert (found.feasible, found.policy) == (False, "two-level")
    assert found.outcome.service.mean == pytest.approx(best.service, abs=0.015)
    assert found.outcome.cost.mean < found.standard.outcome.cost.mean < best.cost


@pytest.mark.parametrize("changes", [{"cv": 0}, {"forecast": [0] * 16}])
def test_with_nothing_to_gain_it_falls_back_to_the_standard_plan(changes):
    product = small_product(dcs=[replace(dc, **changes) for dc in small_product().dcs])
    found = plan(product, TWO_LEVEL)
    assert (found.policy, found.settings.policy) == ("standard", "two-level")
    assert found.targets.equals(found.standard.targets)
    assert found.outcome.service.mean == pytest.approx(1)


@pytest.mark.parametrize(
    ("tuned", "standard", "winner"),
    [
        ((90, 0.96, 0.94), (100, 0.96, 0.94), "tuned"),
        ((100, 0.96, 0.95), (100, 0.96, 0.94), "standard"),
        ((110, 0.96, 0.94), (100, 0.96, 0.80), "tuned"),
        ((90, 0.96, 0.92), (100, 0.96, 0.94), "standard"),
        ((90, 0.94, 0.94), (100, 0.96, 0.80), "standard"),
        ((110, 0.96, 0.80), (100, 0.96, 0.80), "standard"),
        ((110, 0.90, 0.80), (100, 0.85, 0.80), "tuned"),
        ((90, 0.85, 0.85), (100, 0.90, 0.80), "standard"),
        ((195, 0.901, 0.80), (100, 0.90, 0.80), "standard"),
        ((100, 0.90, 0.80), (195, 0.902, 0.80), "tuned"),
        ((101, 0.905, 0.80), (100, 0.90, 0.80), "tuned"),
        ((195, 0.96, 0.801), (100, 0.96, 0.80), "standard"),
    ],
)
def test_the_goal_comes_first_then_the_floors_then_cost(tuned, standard, winner):
    product = steady()
    ample = simulate(product, {"North": 5000, FACTORY: 5000}, trials=2)

    def option(policy, cost, service, at_the_dc):
        outcome = replace(
            ample,
            cost=Estimate(cost, cost, cost),
            service=Estimate(service, service, service),
            service_by_location=ample.service_by_location * at_the_dc,
        )
        unused = dict.fromkeys(["targets", "air_triggers", "outcome", "levels", "compared"])
        return Candidate(policy=policy, judged=outcome, reached=service > 0.95, **unused)

    options = option("tuned", *tuned), option("standard", *standard)
    assert better(Timeline(product), TUNED, *options).policy == winner


def test_errors_that_persist_and_whole_units_get_their_floors_too():
    product = lopsided(persistence=Persistence(0.3))
    dcs = [replace(dc, forecast=dc.forecast / 20, distribution="poisson") for dc in product.dcs]
    found = plan(replace(product, dcs=dcs), TWO_LEVEL)
    assert found.standard.missed_floors
    assert (found.policy, found.feasible, found.missed_floors) == ("two-level", True, ())


def test_a_steady_product_that_lives_on_gets_steady_targets_to_the_last():
    found = plan(steady(end_of_life=False), TWO_LEVEL)
    targets = found.targets["North"].loc[12:]
    assert found.policy == "two-level"
    assert targets.index[-1] == 38
    assert targets.min() > 0.85 * targets.max()
    assert targets.diff().abs().max() < 0.03 * targets.max()


@pytest.mark.parametrize("seed", range(6))
def test_prolonging_leaves_a_products_own_weeks_as_they_were(seed):
    product = replace(random_product(seed), end_of_life=False)
    longer = prolonged(Timeline(product)).product
    targets, demand = random_levels(longer, seed), random_demand(longer, seed, 2)
    own = simulate(product, targets, demand=demand[:, :, : product.weeks]).weekly
    played_on = simulate(longer, targets, demand=demand).weekly
    assert longer.weeks > product.weeks + product.factory_lead_time
    np.testing.assert_allclose(played_on.loc[own.index], own, atol=1e-6)


def test_a_match_for_current_targets_has_their_service(planner):
    habit = {"North": 700, "South": 90, FACTORY: 30}
    comparison = compare_with(planner, planner.plan.product, habit)
    option = comparison.matched
    service = simulate(lopsided(), habit).service.mean
    assert (option.policy, option.reached) == ("two-level", True)
    assert option.outcome.service.mean == pytest.approx(service, abs=0.002)
    assert comparison.saving.low > 0


def test_a_policys_frontier_rises_and_passes_through_its_plan(planner):
    shares = []
    table = policy_frontier(planner, progress=shares.append).set_index("goal")
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert len(table) == 5
    assert (table.cost.diff().dropna() > 0).all()
    assert table.cost[0.95] == planner.plan.outcome.cost.mean
    assert (table.service > table.index).all()


def test_progress_rises_and_may_cancel_the_tuning():
    shares = []

    def cancel_late(share):
        shares.append(share)
        if share > 0.85:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan(lopsided(), TUNED, progress=cancel_late)
    assert shares == sorted(shares)
    assert shares[-1] < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy": "best"}, "standard, tuned, two-level"),
        ({"dc_floor": 93}, "DC floor is 93"),
        ({"week_floor": float("nan")}, "week floor is nan"),
    ],
)
def test_bad_settings_say_what_is_wrong(changes, message):
    with pytest.raises(ValueError, match=message):
        Settings(0.95, **changes)
