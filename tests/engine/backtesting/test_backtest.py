"""The backtest: no look at the future, and the same rules as one unbroken simulation."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from nsd_engine import (
    DC,
    FACTORY,
    Costs,
    Lane,
    Persistence,
    Product,
    Settings,
    backtest,
    plan,
    simulate,
)
from nsd_engine.backtesting import Case, play_case, prepare_cases
from nsd_engine.backtesting.replay import Replayer, remaining
from nsd_engine.learning.learned import Blanks
from nsd_engine.problem import Timeline
from nsd_engine.simulation import read_levels
from nsd_engine.simulation.demand_paths import draw_paths
from support.histories import noisy
from support.networks import (
    random_demand,
    random_levels,
    random_product,
    small_product,
    with_limits,
)

QUICK = Settings(0.9, grid_steps=8, trials=32)
BOTH = Blanks(["North", "South"], persistent=True)


def orders(seed=0, weeks=16):
    return random_demand(small_product(), seed, 1)[0, :, :weeks]


def history():
    places = [(name, at) for name in ("Widget", "Gadget") for at in ("North", "South")]
    return pd.concat(
        noisy(8, 0.7, 0.5, seed, product=name, location=at)
        for seed, (name, at) in enumerate(places)
    )


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_periods_stitch_into_one_unbroken_simulation(seed, limits):
    product = random_product(seed)
    if limits:
        # Spare lots go to the DC with most forecast still to come. Here that is always the same.
        ranked = np.sort([dc.forecast for dc in product.dcs], axis=0)[::-1]
        dcs = [replace(dc, forecast=units) for dc, units in zip(product.dcs, ranked, strict=True)]
        product = with_limits(replace(product, dcs=dcs), seed)
    targets, triggers = random_levels(product, seed), random_levels(product, seed + 1)
    demand = random_demand(product, seed, 1)[0]
    reviews = Case(product, QUICK, Blanks(), demand, replan_every=1 + seed % 4).reviews
    player = Replayer(product)
    for elapsed, period in zip(reviews, np.hsplit(demand, reviews[1:]), strict=True):
        shifted = (frame.set_axis(frame.index - elapsed) for frame in (targets, triggers))
        left = replace(remaining(product, elapsed), inventory=player.inventory)
        player.play(left, read_levels(Timeline(left), *shifted), period)

    stitched = player.replay()
    whole = simulate(product, targets, air_triggers=triggers, demand=demand)
    pd.testing.assert_frame_equal(stitched.weekly[whole.weekly.columns], whole.weekly, atol=1e-6)
    pd.testing.assert_frame_equal(stitched.costs, whole.costs, atol=1e-6)
    assert (stitched.service, stitched.cost) == pytest.approx((whole.service.mean, whole.cost.mean))


def backtest_all(cases, past):
    return [play_case(prepared) for prepared in prepare_cases(cases, past)]


def test_later_actuals_change_no_earlier_decision():
    def ledgers(factor):
        scale = np.where(np.arange(1, 17) >= 10, factor, 1)
        cases = [
            Case(small_product(name=name), QUICK, BOTH, orders(seed) * scale)
            for name, seed in (("Widget", 0), ("Gadget", 3))
        ]
        return [result.delivered.weekly for result in backtest_all(cases, history())]

    for before, after in zip(ledgers(1), ledgers(5), strict=True):
        week = before.index.get_level_values("week")
        pd.testing.assert_frame_equal(before[week < 10], after[week < 10], check_exact=True)
        assert not before["forecast"][week > 12].equals(after["forecast"][week > 12])


def test_the_promise_is_the_first_plan_s_and_current_targets_play_unbroken():
    product, current = small_product(), {"North": 300, "South": 100, FACTORY: 200}
    [result] = backtest_all(
        [Case(product, QUICK, Blanks(), orders(), current_targets=current)], None
    )
    first = plan(product, QUICK).outcome
    assert result.promised_service == pytest.approx(first.service.mean)
    assert result.promised_cost == pytest.approx(first.cost.mean)
    assert result.plans.index.tolist() == [1, 5, 9, 13]
    assert result.current.cost == pytest.approx(
        simulate(product, current, demand=orders()).cost.mean
    )
    expected = simulate(product, current, trials=QUICK.trials).service.mean
    assert result.current_promised_service == pytest.approx(expected)


def test_returns_missing_weeks_and_a_short_run_by_hand():
    dc = DC("DC", [10] * 6, 0, air=Lane(1, cost=1))
    product = Product("Flat", [dc], Costs(1, holding_rate=0), factory_lead_time=1)
    [result] = backtest_all([Case(product, QUICK, Blanks(), [[-4, np.nan, 30]], 2)], None)
    # Ten units land for week 1 and four come back. Nothing more is sent until the 30 are ordered.
    ledger = result.delivered.weekly.loc["DC"].loc[1:]
    assert ledger["on_hand"].tolist() == [14, 14, 0]
    assert ledger["filled"].tolist() == [0, 0, 14]
    assert (result.weeks, result.missing_weeks, result.delivered.demand) == (3, 1, 30)
    assert result.delivered.service == pytest.approx(14 / 30)
    assert (result.promised_service, result.promised_cost) == (1, 40)  # Weeks 0 to 3 fly 10 each.


@pytest.mark.parametrize("orders_placed", ["end of week", "start of week"])
def test_a_review_plans_as_a_planner_would_that_day(orders_placed):
    product, flood = small_product(orders_placed=orders_placed), 4 * orders(weeks=8)
    [result] = backtest_all([Case(product, QUICK, Blanks(), flood)], None)
    player = Replayer(product)
    levels = read_levels(Timeline(product), plan(product, QUICK).targets, None)
    player.play(product, levels, flood[:, :4])
    later = replace(remaining(product, 4), inventory=player.inventory)
    in_force = result.delivered.weekly.loc["North", "target"].loc[5:]
    assert in_force.tolist() == pytest.approx(plan(later, QUICK).targets.loc[1:4, "North"].tolist())


def test_one_failure_spares_the_rest_wherever_they_are_played():
    good = Case(small_product(), QUICK, Blanks(), orders(weeks=2), replan_every=1)
    bad = replace(good, product=small_product(name="No history"), blanks=BOTH)
    failed, sound = pickle.loads(pickle.dumps(prepare_cases([bad, good], None)))
    with pytest.raises(ValueError, match="too short"):
        play_case(failed)
    shares = []
    result = pickle.loads(pickle.dumps(play_case(sound, shares.append)))
    assert result.delivered.cost == backtest_all([good], None)[0].delivered.cost
    assert shares == [0.5, 1]


@pytest.mark.parametrize("actuals", [[[1] * 16], [[1] * 17] * 2, [[], []]])
def test_actuals_must_fit_the_product(actuals):
    with pytest.raises(ValueError, match="2 DCs by at most 16 weeks"):
        Case(small_product(), QUICK, Blanks(), actuals)


def test_the_best_modes_are_chosen_once_and_played_throughout():
    """Flying is free to North, and ruinous to South."""
    north, south = small_product().dcs
    north = replace(north, air=Lane(1, 0), sea=Lane(4, 50))
    south = replace(south, air=Lane(1, 1e5), sea=Lane(3, 1))
    product, settings = small_product(dcs=[north, south]), replace(QUICK, modes="best")
    result = backtest(product, settings, orders())
    assert result.modes == {"North": "air", "South": "sea"}
    shipped = result.delivered.weekly.groupby("location")[["air", "sea"]].sum()
    assert shipped.loc["North", "sea"] == shipped.loc["South", "air"] == 0
    pinned = small_product(dcs=[replace(north, modes="air"), replace(south, modes="sea")])
    assert result.delivered.cost == pytest.approx(backtest(pinned, QUICK, orders()).delivered.cost)


def test_ranges_hold_for_eight_seasons_in_ten_if_the_model_is_right():
    product = small_product(persistence=Persistence(0.3))
    settings = replace(QUICK, trials=512)
    result = backtest(product, settings, orders(), replan_every=0)
    targets = plan(product, settings).targets
    held = []
    for demand in draw_paths(product, 120, seed=7):
        season = simulate(product, targets, demand=demand)
        delivered = replace(result.delivered, service=season.service.mean, cost=season.cost.mean)
        played = replace(result, delivered=delivered)
        held.append((played.service_in_range, played.cost_in_range))
    assert np.mean(held, axis=0) == pytest.approx([0.8, 0.8], abs=0.11)  # Three standard errors.


def test_later_plans_widen_the_range_of_cost_by_the_revision():
    dc = DC("DC", [10] * 8, 0, air=Lane(1, cost=1))
    drift = Persistence(0, revision=0.3)
    product = Product(
        "Flat", [dc], Costs(1, holding_rate=0), factory_lead_time=1, persistence=drift
    )
    once, rolling = (backtest(product, QUICK, [[10] * 8], replan_every=every) for every in (0, 4))
    assert (once.season.cost.p10, once.season.cost.p90) == (80, 80)
    factor = stats.lognorm(np.log(1.09) ** 0.5, scale=1.09**-0.5)
    found = rolling.season.cost.p10, rolling.season.cost.p90
    assert found == pytest.approx(80 * factor.ppf([0.1, 0.9]), rel=0.01)
    assert rolling.promised_cost == rolling.promised_demand == 80
