"""A product with opening stock is planned on a settled chain."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from nsd_engine import (
    FACTORY,
    POLICIES,
    Costs,
    Factory,
    Inventory,
    Persistence,
    Settings,
    appraise,
    compare,
    plan,
    simulate,
)
from nsd_engine.planning import CommonTrials
from support.networks import level, random_product, seeds, with_limits

QUICK = Settings(0.95, grid_steps=40, trials=256)


@pytest.mark.parametrize("policy", POLICIES)
def test_targets_and_modes_hang_on_neither_the_forecasts_length_nor_todays_stock(policy):
    settings = replace(QUICK, policy=policy, modes="best")
    plans = [plan(level(weeks, stock), settings) for weeks, stock in [(8, 0), (13, 1), (104, 8)]]
    targets = pd.concat([found.targets[["East", "West"]] for found in plans])
    assert (targets.min() > 0.9 * targets.max()).all()
    assert plans[0].targets.loc[:12].equals(plans[2].targets.loc[:12])
    assert all(found.feasible and found.modes == plans[0].modes for found in plans)


@pytest.mark.parametrize("factory", [Factory(capacity=180), Factory(minimum=900)])
def test_level_demand_gets_level_targets_under_limits_too(factory):
    found = plan(level(40, factory=factory), replace(QUICK, policy="two-level"))
    assert found.policy == "two-level"
    assert found.targets.min().tolist() == pytest.approx(found.targets.max().tolist())


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("orders_placed", ["end of week", "start of week"])
def test_the_settled_figures_are_what_years_of_the_same_targets_give(policy, orders_placed):
    terms = {"orders_placed": orders_placed, "persistence": Persistence(0.15)}
    found = plan(level(8, **terms), replace(QUICK, policy=policy, trials=1024))
    constant, triggers = (each.mean().to_dict() for each in (found.targets, found.air_triggers))
    years = simulate(level(300, **terms), constant, air_triggers=triggers, trials=256)
    later = years.weekly.query("week > 40").sum()
    assert later["filled"] / later["demand"] > 0.947
    assert found.settled.service.mean == pytest.approx(later["filled"] / later["demand"], abs=0.006)
    assert found.settled.cost.mean == pytest.approx(later["cost"] * 8 / 260, rel=0.015)


@pytest.mark.parametrize("ends", [False, True])
@pytest.mark.parametrize(("modes", "rate"), [("sea", 10), ("air", (14 * 100 + 16 * 60) / 160)])
def test_settled_freight_is_that_of_the_units_used_however_the_pipeline_changes(ends, modes, rate):
    rising = level(30, course=np.linspace(1, 3, 30), end_of_life=ends)
    exact = replace(rising, dcs=[replace(dc, cv=0, modes=modes) for dc in rising.dcs])
    trials = CommonTrials(exact, QUICK)
    targets = trials.chain.forecast.sum(axis=0) * trials.chain.has_target  # It rises too.
    outcome = trials.judging.outcome(targets, targets)
    scrapped = outcome.costs["obsolescence"].to_numpy()[:-1] / 25
    rates = [dc.lanes[modes].cost for dc in exact.dcs]
    assert (scrapped > 0).all() == ends
    assert outcome.costs["freight"].sum() == pytest.approx(160 * 60 * rate + scrapped @ rates)


def test_an_emptied_pipeline_is_no_reason_to_fly():
    by_air, both = (plan(level(), replace(QUICK, modes=modes)) for modes in ("air", "both"))
    assert by_air.outcome.cost.mean < 0.9 * both.outcome.cost.mean
    assert by_air.settled.cost.mean > 1.1 * both.settled.cost.mean
    advice = appraise(level(), replace(QUICK, modes="air")).other_modes
    assert advice.saving > 0.1 * both.settled.cost.mean
    assert "air" not in {*advice.modes.values()}
    assert "air" not in plan(level(), replace(QUICK, modes="best")).modes.values()


def test_modes_stay_as_the_seasons_roll_by_unless_the_forecast_calls_for_others():
    costs, best = Costs(200, holding_rate=0.25), replace(QUICK, modes="best")
    year = 1 + 0.5 * np.sin(np.arange(78) * 2 * np.pi / 52)
    products = [
        level(26, course=year[start : start + 26], costs=costs) for start in (0, 13, 26, 39)
    ]
    usual = plan(level(costs=costs), best).modes
    assert [plan(product, best).modes for product in products] == [usual] * 4

    one_order = level(26, course=np.where(np.arange(26) == 12, 50, 0.1), costs=costs)
    chosen, *alike = (
        plan(one_order, replace(QUICK, modes=m)) for m in ("best", "both", "sea", "air")
    )
    assert chosen.settled.cost.mean < 1.021 * min(found.settled.cost.mean for found in alike)


def test_a_saving_on_todays_targets_does_not_hang_on_todays_stock():
    habit = {"East": 300, "West": 20, FACTORY: 900}
    bare, rich = (compare(level(stock=stock), QUICK, habit) for stock in (0, 8))
    assert bare.saving == rich.saving
    assert bare.saving.mean == pytest.approx(bare.today.cost.mean - bare.matched.outcome.cost.mean)


def test_todays_targets_count_in_every_week_of_a_long_level_forecast():
    habit = pd.DataFrame({"East": 60.0, "West": 40.0, FACTORY: 50.0}, range(1, 91))
    steady = compare(level(80), QUICK, habit).today.cost.mean
    habit.loc[41:, FACTORY] += 1000
    # Half the weeks hold 1,000 more, at 12.5 a year. They fly a little more, too.
    extra = compare(level(80), QUICK, habit).today.cost.mean - steady
    assert extra == pytest.approx(40 * 1000 * 12.5 / 52, rel=0.15)


@pytest.mark.parametrize(("modes", "last"), [("both", 5), ("best", 5), ("sea", 10)])
def test_a_shortage_that_nothing_can_prevent_is_named_and_leaves_the_goal_in_reach(modes, last):
    """From nothing, the first units take the factory's four weeks, and then the quickest lane."""
    found = plan(level(26, stock=0), replace(QUICK, modes=modes))
    assert found.feasible
    assert found.outcome.service.mean < 0.82
    assert found.shortages[0] == (
        "East",
        tuple(range(1, last + 1)),
        pytest.approx(100 * last, rel=0.04),
    )
    assert plan(level(26), replace(QUICK, modes=modes)).shortages == ()


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_the_last_weeks_of_life_keep_their_targets_as_they_come_nearer(policy):
    far, near = (
        plan(level(weeks, end_of_life=True), replace(QUICK, policy=policy)) for weeks in (26, 9)
    )
    np.testing.assert_allclose(near.targets, far.targets.loc[18:])
    assert near.settled.service_by_week[9] < 0.94 < near.settled.service_by_week[1]


def test_capacity_denies_the_goal_only_where_too_little_was_built_ahead():
    peak = {"course": np.where(np.arange(30) // 10 == 1, 2.2, 1), "factory": Factory(capacity=200)}
    bare, built = (plan(level(30, stock, **peak), QUICK) for stock in (1, 3))
    assert (bare.obstacle, built.obstacle) == ("capacity", None)
    assert bare.targets.equals(built.targets)
    assert built.outcome.service.mean > 0.95
    assert plan(level(30, stock=0, factory=Factory(capacity=200)), QUICK).feasible


def test_a_forecast_that_ends_on_a_peak_builds_ahead_for_no_more_than_its_look_ahead():
    product = level(13, course=np.repeat([0.5, 1.5], [9, 4]), factory=Factory(capacity=200))
    # From now to the end of the look-ahead, the peak outruns capacity by 40 in 14 weeks at most.
    assert plan(product, QUICK).targets[FACTORY].max() < 14 * 40 + 300


@given(seeds)
def test_any_chain_counts_the_same_in_the_search_as_in_the_ledger(seed):
    product = replace(with_limits(random_product(seed), seed, lots=False), inventory=Inventory())
    trials = CommonTrials(product, replace(QUICK, trials=8))
    targets = np.random.default_rng(seed).uniform(0, 300, trials.chain.has_target.shape)
    (score,) = trials.judging.scores(targets[None])
    outcome = trials.judging.outcome(targets, targets)
    assert score.cost == pytest.approx(outcome.cost.mean, rel=1e-3, abs=1)
    assert score.service.mean == pytest.approx(outcome.service.mean, abs=1e-4)
    assert outcome.costs.to_numpy().sum() == pytest.approx(outcome.cost.mean)
    assert trials.frame(targets).isna().equals(trials.frame(0 * targets).isna())
