"""Least and most targets."""

from dataclasses import replace

import numpy as np
import pytest

from nsd_engine import FACTORY, POLICIES, Line, Settings, appraise, plan, plan_together, simulate
from support.networks import level, small_product

QUICK = Settings(0.95, grid_steps=40, trials=256)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("make", [small_product, lambda: level(16)])
def test_every_policy_keeps_the_bounds_and_its_promise(policy, make):
    product = make()
    first, second = (dc.name for dc in product.dcs)
    lock = np.full(16, np.nan)
    lock[5:8] = 444
    product = replace(
        product, least_target={first: lock, second: 170}, most_target={first: lock, FACTORY: 90}
    )
    found = plan(product, replace(QUICK, policy=policy, modes="best"))
    targets = found.targets
    assert (targets.loc[6:8, first] == 444).all()
    assert (targets.loc[[5, 9], first] != 444).all()
    assert targets[second].min() >= 170
    assert targets[FACTORY].max() <= 90
    assert not (found.air_triggers > targets).any().any()
    played = simulate(found.product, targets, air_triggers=found.air_triggers, trials=256)
    assert played.cost == found.outcome.cost
    assert found.feasible


def test_the_tuner_works_around_a_bound_instead_of_being_cut_by_it():
    settings = replace(QUICK, policy="tuned", dc_floor=0, week_floor=0)
    free = plan(small_product(), settings)
    capped = plan(small_product(most_target={"North": free.targets["North"].max() / 2}), settings)
    assert capped.policy == "tuned"
    assert capped.service.mean > 0.95
    assert capped.targets["South"].mean() > free.targets["South"].mean()
    assert free.outcome.cost.mean < capped.outcome.cost.mean < capped.standard.outcome.cost.mean


def test_the_cost_of_a_least_target_is_that_of_holding_it():
    """With an exact forecast, no other stock is wanted: 200 units at 50, at 25% for 13 weeks."""
    product = level(least_target={"West": 200})
    exact = replace(product, dcs=[replace(dc, cv=0) for dc in product.dcs])
    (cost,) = appraise(exact, QUICK).limit_costs
    assert cost.limit == "Least and most targets"
    assert cost.cost == pytest.approx(200 * 50 * 0.25 * 13 / 52, rel=0.01)


def test_a_most_target_can_be_the_obstacle():
    found = plan(small_product(most_target={"North": 5, "South": 5}), QUICK)
    assert found.obstacle == "most target"


def test_a_shared_line_keeps_the_bounds():
    capped = {FACTORY: 50, "South": 80}
    products = [small_product(name=name, most_target=capped) for name in ("Widget", "Other")]
    whole = plan_together(products, QUICK, [Line(["Widget", "Other"], 640)])
    assert max(whole.lines[0].built_ahead.values()) > 50
    for location, most in capped.items():
        assert max(each.targets[location].max() for each in whole.plans) == most


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"least_target": {"North": 9}, "most_target": {"North": 8}}, "above its most in week 1"),
        ({"least_target": {"Nowhere": 9}}, "no location"),
        ({"most_target": {"North": -1}}, "not negative"),
    ],
)
def test_bounds_that_make_no_sense_are_refused(bounds, message):
    with pytest.raises(ValueError, match=message):
        small_product(**bounds)
