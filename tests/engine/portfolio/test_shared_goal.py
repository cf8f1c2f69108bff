"""One service goal for all products."""

from dataclasses import replace
from itertools import product as every

import numpy as np
import pytest

from nsd_engine import (
    DC,
    POLICIES,
    Blanks,
    Case,
    Costs,
    Lane,
    Line,
    Product,
    Settings,
    backtest_together,
    plan,
    plan_together,
)

EACH = Settings(0.95, service_measure="units")
ALL = replace(EACH, goal_for="all products")


def product(name, unit_cost, size, cv):
    dc = DC("DC", [size] * 20, cv, sea=Lane(3, 1))
    costs = Costs(unit_cost, holding_rate=0.3, obsolescence_rate=0.5)
    return Product(name, [dc], costs, factory_lead_time=3)


THREE = [
    product("Steady", 100, 200, 0.2),
    product("Usual", 400, 40, 0.5),
    product("Wild", 50, 300, 1.2),
]
VALUES = np.array([100 * 200, 400 * 40, 50 * 300]) / 51_000


def cost(plans):
    return sum(each.outcome.cost.mean for each in plans)


def filled(plans):
    return VALUES @ [each.outcome.units_filled.mean for each in plans]


def test_it_is_within_one_percent_of_the_best_mix_of_goals():
    found = plan_together(THREE, ALL)
    goals = [*np.arange(0.85, 0.97, 0.01), *np.arange(0.97, 0.999, 0.004)]
    plans = [[plan(each, replace(EACH, service_goal=goal)) for goal in goals] for each in THREE]
    best = min(cost(mix) for mix in every(*plans) if filled(mix) >= filled(found.plans))
    assert cost(found.plans) < 1.01 * best


@pytest.mark.parametrize("policy", POLICIES)
def test_the_wild_product_gives_way_and_the_whole_meets_the_goal_for_less(policy):
    found = plan_together(THREE, replace(ALL, policy=policy))
    whole, usual = found.goal, plan_together(THREE, replace(EACH, policy=policy)).plans
    assert whole.feasible
    assert whole.service.mean == pytest.approx(filled(found.plans))
    assert 0.948 < whole.service.mean < 0.962
    assert whole.products["goal"].is_monotonic_decreasing
    assert whole.products["sacrifice"].sum() == pytest.approx(1)
    assert whole.saving == pytest.approx(cost(usual) - cost(found.plans))
    assert whole.saving > 0.03 * cost(usual)

    frontier = whole.frontier
    assert (frontier.diff().dropna() > 0).all(axis=None)
    stock = sum(each.outcome.average_stock * each.product.costs.unit_cost for each in found.plans)
    for column, chosen, near in ("cost", cost(found.plans), 0.02), ("stock", stock, 0.05):
        read_off = np.interp(0.95, frontier["service"], frontier[column])
        assert read_off == pytest.approx(chosen, rel=near)


@pytest.mark.parametrize("floor", [0.7, 0.93])
def test_no_product_goes_below_the_floor(floor):
    table = plan_together(THREE, replace(ALL, service_goal=0.94, product_floor=floor)).goal.products
    assert (table["goal"] >= floor).all()
    assert (table.loc["Wild", "goal"] < 0.92) == (floor == 0.7)


def test_a_product_keeps_its_own_goal_and_counts_in_the_whole():
    own = Settings(0.99)
    found = plan_together(THREE, [ALL, ALL, own])
    assert found.plans[2].targets.equals(plan(THREE[2], own).targets)
    assert found.goal.products["own"].tolist() == [False, False, True]
    assert found.goal.service.mean == pytest.approx(0.953, abs=0.006)


def test_a_goal_that_an_own_goal_puts_out_of_reach_is_not_called_met():
    found = plan_together(THREE, [ALL, ALL, Settings(0.6)])
    assert not found.goal.feasible
    assert found.goal.service.mean < 0.95


def test_it_holds_on_a_line_too():
    found = plan_together(THREE, ALL, [Line(["Steady", "Wild"], 800, capacity_in={8: 0, 9: 0})])
    assert found.goal.feasible
    assert found.lines[0].cost > 0
    assert filled(found.plans) > 0.945


def test_a_backtest_deals_out_the_goal():
    cases = [Case(each, ALL, Blanks(), [each.dcs[0].forecast[:8]]) for each in THREE]
    steady, _, wild = backtest_together(cases, None)
    assert steady.promised_service > 0.97 > 0.93 > wild.promised_service
    assert (steady.plans["service"] > wild.plans["service"] + 0.04).all()


def test_shared_goals_must_agree():
    with pytest.raises(ValueError, match="must be the same"):
        plan_together(THREE, [ALL, ALL, replace(ALL, service_goal=0.9)])
