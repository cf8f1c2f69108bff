"""Products that share a factory line."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import optimize

from nsd_engine import (
    DC,
    FACTORY,
    POLICIES,
    Blanks,
    Case,
    Costs,
    Factory,
    Inventory,
    Lane,
    Line,
    Product,
    Settings,
    Timeline,
    backtest_together,
    plan,
    plan_together,
    simulate_together,
)
from nsd_engine.portfolio.building_ahead import built_ahead
from nsd_engine.portfolio.shared_line import share_line
from nsd_engine.simulation import LinePlay, Simulator, Trials, draw_delays, read_levels
from support.networks import random_demand, random_levels, random_product, seeds, with_limits
from support.plain_simulation import play_line

QUICK = Settings(0.95, grid_steps=40, trials=256)
PEAK = np.where(np.arange(24) // 6 == 2, 200.0, 100.0)


def product(name, unit_cost, forecast=PEAK, **changes):
    dc = DC("DC", forecast, 0.3, air=Lane(1, unit_cost / 10), sea=Lane(3, unit_cost / 50))
    costs = Costs(unit_cost, holding_rate=0.3, obsolescence_rate=0.5)
    return Product(name, [dc], costs, **{"factory_lead_time": 3} | changes)


def stocked(name, unit_cost, weeks=24):
    due = dict.fromkeys((1, 2, 3), 100)
    inventory = Inventory({"DC": 50}, {"DC": due, FACTORY: due})
    return product(name, unit_cost, [100] * weeks, end_of_life=False, inventory=inventory)


PAIR = [product("Cheap", 10), product("Dear", 1000)]


def line(capacity, **more):
    return Line(["Cheap", "Dear"], capacity, **more)


@settings(max_examples=40)
@given(seeds)
def test_products_played_together_follow_the_plain_rules(seed):
    rng = np.random.default_rng(seed)
    products = [
        replace(with_limits(random_product(seed + n), seed + n, lots=False), name=str(n))
        for n in range(3)
    ]
    products[0] = replace(products[0], factory=replace(products[0].factory, multiple=25))
    shared = Line({"0": 1, "1": 2, "2": 0.5}, rng.uniform(100, 900), capacity_in={3: 0, 5: 60})
    timelines = list(map(Timeline, products))
    targets = [random_levels(each, seed) for each in products]
    levels = [read_levels(t, given, None) for t, given in zip(timelines, targets, strict=True)]
    trials = [Trials(random_demand(t.product, seed, 1), draw_delays(t, 1, seed)) for t in timelines]
    trials = [
        own if own.delays is None else own._replace(delays=own.delays & False) for own in trials
    ]

    played = LinePlay(timelines, trials).play(shared, levels)
    ledgers = play_line(shared, products, targets, [own.demand[0] for own in trials])
    for timeline, own, part, given_levels, ledger in zip(
        timelines, trials, played, levels, ledgers, strict=True
    ):
        alone = Simulator(timeline, own._replace(shares=part.shares)).outcome(*given_levels)
        orders = alone.weekly["ordered"].loc[FACTORY]
        expected = [ledger["ordered"][FACTORY, week] for week in orders.index]
        assert orders.tolist() == pytest.approx(expected, abs=0.02)
        cost = sum(ledger["cost"].values())
        assert (alone.cost.mean, part.cost[0]) == pytest.approx((cost, cost), rel=1e-4, abs=1)


@given(seeds)
def test_building_ahead_costs_what_the_linear_program_does(seed):
    rng, products, weeks = np.random.default_rng(seed), 3, 8
    wanted, dearness = rng.uniform(0, 10, (products, weeks)), rng.uniform(1, 9, products)
    capacity = rng.uniform(0, 25, weeks)
    capacity[0] = 1000
    ahead = built_ahead(wanted, np.full_like(wanted, np.inf), capacity, dearness)

    made_by = np.kron(np.eye(products), np.tri(weeks))
    by_week = np.tile(np.eye(weeks), products)
    rates, due = np.repeat(dearness, weeks), wanted.cumsum(axis=1).ravel()
    best = optimize.linprog(rates @ made_by, np.vstack([by_week, -made_by]), [*capacity, *-due])
    assert dearness @ ahead.sum(axis=1) == pytest.approx(best.fun - rates @ due, abs=1e-6)


@pytest.mark.parametrize("policy", POLICIES)
def test_the_cheap_product_builds_ahead_and_the_promise_holds_on_other_trials(policy):
    found = plan_together(PAIR, replace(QUICK, policy=policy), [line(300)])
    (load,), plans = found.lines, found.plans
    assert load.feasible
    # Six weeks want 400 of 300, and their safety stock.
    assert 600 < load.built_ahead["Cheap"] < 900
    assert load.built_ahead.get("Dear", 0) < 200
    assert (load.weekly["load"] <= 300 + 1e-3).all()
    assert load.weekly["wanted"].max() > 390
    others = simulate_together(
        line(300),
        [each.product for each in plans],
        [each.targets for each in plans],
        air_triggers=[each.air_triggers for each in plans],
        trials=4096,
        seed=7,
    )
    for promised, truth in zip(plans, others, strict=True):
        assert promised.feasible
        assert truth.service.mean == pytest.approx(promised.service.mean, abs=0.01)
        assert truth.service.mean > 0.948


def test_a_unit_that_takes_more_of_the_line_is_the_one_to_build_ahead():
    twins = [product("Small", 100), product("Large", 100)]
    (load,) = plan_together(twins, QUICK, [Line({"Small": 1, "Large": 3}, 650)]).lines
    assert max(load.built_ahead, key=load.built_ahead.get) == "Large"


def test_a_line_with_room_to_spare_changes_no_target_and_costs_nothing():
    found = plan_together([*PAIR, product("Apart", 50)], QUICK, [line(1e5)])
    for together in found.plans:
        assert together.targets.equals(plan(together.product, QUICK).targets)
    assert (found.lines[0].cost, found.lines[0].built_ahead, found.goal) == (0, {}, None)


def test_a_line_that_cannot_meet_demand_says_when_and_by_how_much():
    exact = [replace(each, dcs=[replace(each.dcs[0], cv=0)]) for each in PAIR]
    found = plan_together(exact, QUICK, [line(200)])
    assert [each.obstacle for each in found.plans] == ["shared capacity"] * 2
    # The line starts three weeks before the first ship. The peak then wants 1,200 more than it has.
    behind = found.lines[0].weekly["behind"]
    assert (behind.max(), behind.idxmax()) == (pytest.approx(1200), 15)
    assert behind.loc[:9].max() == pytest.approx(0, abs=1e-3)


def test_this_weeks_orders_fit_what_earlier_orders_have_left_of_the_line():
    slow = stocked("Dear", 1000)
    slow = replace(slow, inventory=Inventory({}, {FACTORY: {4: 90}}), factory=Factory(multiple=10))
    plans = [plan(each, QUICK) for each in (stocked("Cheap", 10), slow)]
    _, parts = share_line((line(260), plans))
    orders = [part.actions[-1] for part in parts]
    assert [order.arrives for order in orders] == [4, 4]
    assert 170 - 11 <= sum(order.units for order in orders) <= 170
    assert orders[1].units % 10 == 0


def test_a_short_forecast_on_a_busy_line_is_planned_for_what_it_can_sustain():
    found = plan_together([stocked("Cheap", 10, 8), stocked("Dear", 1000, 8)], QUICK, [line(215)])
    years = simulate_together(
        line(215),
        [stocked("Cheap", 10, 150), stocked("Dear", 1000, 150)],
        [each.targets.mean().to_dict() for each in found.plans],
    )
    for promised, truth in zip(found.plans, years, strict=True):
        assert truth.units_filled.mean == pytest.approx(promised.settled.service.mean, abs=0.015)
        assert truth.units_filled.mean > 0.94


def test_a_backtest_plays_a_lines_orders_together():
    habit = {"DC": 40, FACTORY: 0}
    cases = [Case(each, QUICK, Blanks(), [1.1 * PEAK], current_targets=habit) for each in PAIR]
    free, shared = (backtest_together(cases, None, lines) for lines in ([], [line(320)]))

    def load(replays):
        return sum(replay.weekly["ordered"].loc[FACTORY] for replay in replays).max()

    assert load(each.delivered for each in free) > 400
    assert load(each.delivered for each in shared) == pytest.approx(320)
    assert load(each.current for each in shared) == pytest.approx(320)
    assert min(each.delivered.service for each in shared) > max(e.current.service for e in shared)
    promised = plan_together(PAIR, QUICK, [line(320)]).plans
    assert [each.promised_service for each in shared] == pytest.approx(
        [each.service.mean for each in promised]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Line([], 5), "list of its products"),
        (lambda: Line(["A"], -1), "0 or more"),
        (lambda: Line({"A": 0}, 5), "above 0"),
        (lambda: plan_together(PAIR, QUICK, [Line(["Other"], 5)]), "'Other', which is no product"),
        (lambda: plan_together(PAIR, QUICK, [line(5), line(9)]), "on two lines"),
        (lambda: plan_together(PAIR[:1] * 2, QUICK), "name of two products"),
        (lambda: plan_together(PAIR, [QUICK]), "one for each of the 2"),
        (lambda: plan_together([], QUICK), "no products"),
        (lambda: simulate_together(line(5), PAIR[:1], [{}]), "exactly the products"),
    ],
)
def test_bad_arguments_say_what_is_wrong(call, message):
    with pytest.raises(ValueError, match=message):
        call()
