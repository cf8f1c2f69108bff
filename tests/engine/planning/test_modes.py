"""Choosing air, sea or both for each DC, and what is worked out beside a plan."""

from dataclasses import replace
from itertools import product as every

import numpy as np
import pytest

from nsd_engine import (
    DC,
    FACTORY,
    Costs,
    Factory,
    Inventory,
    Lane,
    Persistence,
    Product,
    Settings,
    appraise,
    compare,
    on_modes,
    one_core,
    options_for,
    plan,
    simulate,
)
from support.networks import small_product

QUICK = Settings(0.95, grid_steps=40, trials=256)
BEST = replace(QUICK, modes="best")
LIFE = 100 * np.sin(np.linspace(0.3, 2.8, 16))


def chain(unit_cost, *freight):
    dcs = [
        DC(f"DC {number}", LIFE * (1 + number), 0.4, air=Lane(1, air), sea=Lane(5, sea))
        for number, (air, sea) in enumerate(freight)
    ]
    costs = Costs(unit_cost, holding_rate=0.37, obsolescence_rate=0.5)
    return Product("Widget", dcs, costs, factory_lead_time=4)


DEAR, CHEAP = chain(5000, (15, 8), (15, 8)), chain(20, (40, 2), (40, 2))
MIXED = chain(600, (12, 10), (200, 5), (60, 12))


@pytest.mark.parametrize("policy", ["standard", "two-level"])
@pytest.mark.parametrize(("product", "mode"), [(DEAR, "air"), (CHEAP, "sea")])
def test_a_dear_product_flies_and_a_cheap_one_sails(product, mode, policy):
    found = plan(product, replace(BEST, policy=policy))
    assert set(found.modes.values()) == {mode}
    again = simulate(found.product, found.targets, trials=QUICK.trials)
    assert again.cost == found.outcome.cost


def test_the_best_modes_are_as_good_as_trying_every_combination():
    plans = [
        plan(on_modes(MIXED, dict(zip(MIXED.locations, modes, strict=False))), QUICK)
        for modes in every(("air", "sea", "both"), repeat=3)
    ]
    found = plan(MIXED, BEST)
    assert len(set(found.modes.values())) > 1
    assert found.outcome.cost.mean <= 1.005 * min(p.outcome.cost.mean for p in plans if p.feasible)


def test_a_pin_is_kept_and_draws_no_advice():
    pinned = replace(DEAR, dcs=[replace(DEAR.dcs[0], modes="both"), DEAR.dcs[1]])
    assert plan(pinned, BEST).modes == {"DC 0": "both", "DC 1": "air"}
    assert appraise(pinned, QUICK).other_modes.modes == {"DC 1": "air"}


def test_air_is_kept_where_the_goal_cannot_be_met_without_it():
    dcs = [replace(dc, sea=replace(dc.sea, on_time=0.2, delay=12)) for dc in CHEAP.dcs]
    late_ships = replace(CHEAP, dcs=dcs)
    assert not plan(late_ships, replace(QUICK, modes="sea")).feasible
    assert plan(late_ships, BEST).feasible
    assert appraise(late_ships, replace(QUICK, modes="sea")).other_modes.reaches_goal


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_the_saving_advised_is_what_the_best_modes_give(policy):
    today, best = (appraise(DEAR, replace(each, policy=policy)) for each in (QUICK, BEST))
    saving = today.plan.outcome.cost.mean - best.plan.outcome.cost.mean
    assert today.other_modes.saving == pytest.approx(saving, rel=0.01)
    assert best.other_modes is None
    assert appraise(DEAR, replace(QUICK, policy=policy, modes="air")).other_modes is None


def test_todays_targets_stay_on_both_modes_when_the_plan_leaves_them():
    habit = dict.fromkeys(DEAR.locations, 150)
    found = compare(DEAR, BEST, habit)
    assert found.today.cost == simulate(DEAR, habit, trials=QUICK.trials).cost
    assert found.matched.outcome.sea_share == 0 < found.today.sea_share


def test_each_option_is_the_plan_for_its_settings_and_is_stressed_as_it_stands():
    options = options_for(CHEAP, QUICK)
    assert len(options) == 6
    sea = plan(CHEAP, BEST)
    stressed = replace(sea.product, persistence=Persistence(0.3))
    assert options[1].outcome.cost == sea.outcome.cost
    assert options[1].stressed.service == simulate(stressed, sea.targets, trials=256).service
    assert options[1].stressed.service.high < options[1].outcome.service.low


def test_a_limit_costs_what_planning_without_it_saves():
    limited = small_product(factory=Factory(minimum=1500))
    (found,) = appraise(limited, QUICK).limit_costs
    with_it, without = (plan(each, QUICK).outcome.cost.mean for each in (limited, small_product()))
    assert (found.limit, found.cost) == ("Factory order lots", pytest.approx(with_it - without))
    assert found.cost > 0


def test_limits_cost_the_same_when_they_are_planned_side_by_side():
    limited = small_product(factory=Factory(minimum=1500, on_time=0.7, capacity=2000))
    with one_core():
        in_turn = appraise(limited, QUICK).limit_costs
    assert len(in_turn) == 3
    assert appraise(limited, QUICK).limit_costs == in_turn


def test_targets_build_ahead_of_a_shutdown():
    exact = [replace(dc, cv=0) for dc in small_product().dcs]
    product = small_product(dcs=exact, factory=Factory(capacity_in={5: 0, 6: 0, 7: 0}))
    assert simulate(product, dict.fromkeys(product.locations, 0), trials=2).service.mean < 0.95
    assert plan(product, QUICK).outcome.service.mean == pytest.approx(1)


def test_a_goal_out_of_reach_is_offered_a_lower_one():
    product = small_product(factory=Factory(capacity=270))
    found = appraise(product, replace(QUICK, service_goal=0.99))
    lower = plan(product, replace(QUICK, service_goal=found.lower_goal.goal))
    assert 0 < found.plan.service.mean - found.lower_goal.goal < 0.03
    assert lower.feasible
    assert found.lower_goal.cost == pytest.approx(lower.outcome.cost.mean, rel=0.002)
    assert found.lower_goal.cost < found.plan.outcome.cost.mean


def test_units_filled_weighs_seasons_by_their_demand():
    # The DC starts with 10 and gets no more: all of 10 units are filled, and 10 of 30.
    dc = DC("DC", [10], 0, air=Lane(1))
    product = Product(
        "One", [dc], Costs(52, holding_rate=1), factory_lead_time=1, inventory=Inventory({"DC": 10})
    )
    outcome = simulate(product, {"DC": 0, FACTORY: 0}, demand=[[[10]], [[30]]])
    assert (outcome.service.mean, outcome.units_filled.mean) == pytest.approx((2 / 3, 1 / 2))
    outcome = simulate(product, {"DC": 0, FACTORY: 0}, demand=[[[units]] for units in range(11)])
    assert (outcome.season.cost.p10, outcome.season.cost.p90) == pytest.approx((1, 9))


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_the_goal_can_mean_units_filled(policy):
    product = small_product(persistence=Persistence(0.6))
    settings = Settings(0.9, trials=2048, policy=policy, dc_floor=0, week_floor=0)
    by_season, by_units = (
        plan(product, replace(settings, service_measure=m)) for m in ("season", "units")
    )
    assert by_season.outcome.units_filled.high < 0.9 < by_units.service.high


def test_the_week_floor_is_named_with_its_cost_only_where_that_is_over_two_percent():
    dcs = [DC("DC", [100] * 16, 0.6, sea=Lane(4, 1))]
    settings = replace(QUICK, policy="tuned", week_floor=0.945)
    dear = small_product(dcs=dcs, costs=Costs(300, holding_rate=0.1, obsolescence_rate=1))
    found, free = appraise(dear, settings), plan(dear, replace(settings, week_floor=0))
    ((limit, cost, *_),) = (vars(each).values() for each in found.limit_costs)
    assert limit == "The week floor"
    assert cost == pytest.approx(found.plan.outcome.cost.mean - free.outcome.cost.mean)
    assert cost > 0.02 * found.plan.outcome.cost.mean
    assert appraise(dear, replace(settings, week_floor=0.5)).limit_costs == []
