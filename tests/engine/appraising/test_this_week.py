"""The figures behind the exceptions, and behind each order."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from nsd_engine import (
    FACTORY,
    POLICIES,
    Inventory,
    Lane,
    Settings,
    alerts_for,
    buffers_of,
    plan,
    reasons_for,
)
from nsd_engine.appraising import this_week
from support.networks import level, random_product, seeds, with_limits

QUICK = Settings(0.95, grid_steps=20, trials=256)


def alerts(product, **changes):
    found = plan(product, replace(QUICK, **changes))
    return {
        (each.kind, each.location): each for each in alerts_for(found, product, this_week(found))
    }


def restocked(product, on_hand=None, **arrivals):
    old = product.inventory
    new = Inventory({**old.on_hand, **(on_hand or {})}, {**old.arrivals, **arrivals})
    return replace(product, inventory=new)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("modes", ["both", "sea"])
def test_a_chain_that_runs_as_planned_raises_nothing(policy, modes):
    assert not alerts(level(26), policy=policy, modes=modes)
    assert not alerts(level(26, end_of_life=True), policy=policy, modes=modes)


def test_a_gap_in_the_pipeline_is_a_shortage_that_flying_prevents_if_the_factory_has_stock():
    gap = restocked(level(), {FACTORY: 2000}, East={1: 100, 2: 100})
    short = alerts(gap, modes="sea")["shortage", "East"]
    # 350 units last three and a half weeks, and a ship sent now lands in week 7.
    assert set(short.weeks) >= {4, 5, 6}
    assert 200 < short.units < 330
    assert short.money == short.units * 50
    assert short.prevented > 0.8 * short.units
    assert short.fly_in < short.weeks[0]
    assert ("shortage", "East") not in alerts(gap, modes="both")

    empty = restocked(gap, {FACTORY: 0}, Factory={})
    late = alerts(empty, modes="sea")["shortage", "East"]
    assert late.fly_in == 5  # when the first new order comes out
    assert late.units - late.prevented > 100


def test_nothing_flies_in_time_for_this_weeks_shortage():
    short = alerts(restocked(level(), {"East": -100, FACTORY: 900}))["shortage", "East"]
    assert (short.weeks, short.by_air, short.prevented) == ((1,), 0, 0)
    assert short.units == pytest.approx(100, rel=0.1)


def test_excess_is_what_a_lead_time_and_a_quarter_leave_over():
    """East needs 20 weeks of 100, and two standard deviations of 40 × √20 on top."""
    excess = alerts(restocked(level(), {"East": 13_300}))["excess", "East"]
    assert excess.units == pytest.approx(13_300 + 600 - 2000 - 2 * 40 * 20**0.5)
    assert (excess.week, excess.through, excess.still_due) == (1, 20, 600)
    assert ("excess", FACTORY) in alerts(restocked(level(), Factory={3: 9000}))


def test_the_last_order_of_a_life_is_told_a_month_ahead():
    """By sea alone, an order in week 3 is the last that reaches West by week 12."""
    last = alerts(level(12, end_of_life=True), modes="sea")["last order", FACTORY]
    assert last.week <= last.latest == 3
    assert last.units > 0
    # The same life, in a workbook whose other products go on for longer.
    padded = level(30, course=np.arange(30) < 12, end_of_life=True)
    assert alerts(padded, modes="sea")["last order", FACTORY].latest == 3


@settings(max_examples=25, deadline=None)
@given(seeds)
def test_each_order_is_its_sum_unless_a_reason_is_given(seed):
    product = random_product(seed)
    product = replace(product, inventory=product.inventory or Inventory({FACTORY: 1e5}))
    found = plan(product, Settings(0.9, grid_steps=4, trials=16))
    actions = this_week(found)
    sent = sum(action.units for action in actions[:-1])
    stock = product.inventory.on_hand[FACTORY] + product.inventory.arrivals.get(FACTORY, {}).get(
        1, 0
    )
    for action, reason in zip(actions, reasons_for(found, actions), strict=True):
        assert reason.departure in (None, "factory short", "flown later", "too late")
        if reason.departure == "factory short":
            assert stock < 1e5
            assert sent > stock - 2 or action.action == "Ship by sea"

    limited = plan(with_limits(product, seed), Settings(0.9, grid_steps=4, trials=16))
    actions = this_week(limited)
    for reason in reasons_for(limited, actions):
        assert reason.departure != "capacity" or limited.product.factory.limited


def test_a_sailing_is_the_target_and_the_voyages_forecast_less_stock_and_arrivals():
    found = plan(restocked(level(), {FACTORY: 900}), replace(QUICK, modes="sea"))
    actions = this_week(found)
    reason = reasons_for(found, actions)[0]
    assert reason == (150, 600, 700, found.targets.loc[7, "East"], 7, None)
    assert actions[0].units == pytest.approx(reason.target + 700 - 750, abs=1)


def test_a_buffer_tells_what_the_target_faces():
    east, west = level().dcs
    late = replace(west, sea=Lane(5, 10, on_time=0.5, delay=2), air=None)
    found = plan(level(dcs=[east, late], least_target={"East": 500}), QUICK)
    ours, theirs = buffers_of(found)
    assert (ours.cover, ours.exposed, ours.late, ours.bound) == (5, 6, 0, "least")
    assert np.allclose([ours.error, theirs.error], [0.4, 0.5])
    assert theirs.late > 0.2
    assert theirs.flown == 0
