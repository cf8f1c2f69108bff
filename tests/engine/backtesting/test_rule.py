"""Weeks of supply, played beside the plans."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nsd_engine import (
    Blanks,
    Case,
    Line,
    Settings,
    Timeline,
    backtest,
    backtest_together,
    learn,
    prepare_cases,
    scoreboard,
)
from nsd_engine.backtesting.replay import Replayer, remaining
from nsd_engine.backtesting.rule import play_rule
from nsd_engine.simulation import read_levels
from support.histories import noisy, series
from support.networks import small_product, with_limits

QUICK = Settings(0.95, grid_steps=10, trials=64)
FORECAST = np.array([dc.forecast for dc in small_product().dcs])
ORDERS = 0.6 * FORECAST * np.random.default_rng(0).gamma(4, 0.25, FORECAST.shape)
HISTORY = pd.concat(
    noisy(30, 0.6, 0.5, seed, location=at) for seed, at in enumerate(["North", "South"])
)


def weeks_of_supply(product, weeks):
    """The next 4.3 weeks' mean, written out."""
    timeline = Timeline(product)
    drawn = np.vstack([timeline.forecast, timeline.factory_forecast()])
    padded = np.pad(drawn, ((0, 0), (0, 5)))
    ahead = [padded[:, at + 1 : at + 6] @ [1, 1, 1, 1, 0.3] / 4.3 for at in range(drawn.shape[1])]
    frame = pd.DataFrame(ahead, timeline.weeks, product.locations) * [weeks, weeks, 2]
    return read_levels(timeline, frame, None)


@pytest.mark.parametrize("limited", [False, True])
def test_the_rule_follows_each_reviews_forecast_as_a_replay_would(limited):
    product = with_limits(small_product(), 3, lots=False) if limited else small_product()
    case = Case(product, QUICK, Blanks.everything(product), ORDERS[:, :14])
    (prepared,) = prepare_cases([case], HISTORY)
    (rule,) = play_rule([prepared], None)
    typed = [remaining(product, elapsed) for elapsed in case.reviews]
    for prefix, outlooks in ("", typed), ("corrected_", prepared.outlooks):
        player = Replayer(product)
        for outlook, orders in zip(
            outlooks, np.hsplit(case.actuals, case.reviews[1:]), strict=True
        ):
            outlook = replace(outlook, inventory=player.inventory)
            player.play(outlook, weeks_of_supply(outlook, 1.5), orders)
        played = player.replay()
        found = rule.loc[1.5, [f"{prefix}filled", f"{prefix}cost"]].tolist()
        assert found == pytest.approx([played.service * played.demand, played.cost], rel=1e-4)


def test_a_biased_forecast_is_beaten_mostly_by_correcting_it():
    score = scoreboard([backtest(small_product(), QUICK, ORDERS, history=HISTORY)])
    assert score.from_correction > 0.1
    assert score.from_correction + score.from_targets == pytest.approx(score.saving)
    assert score.saving == pytest.approx(1 - score.cost / score.rule_cost)


def test_without_history_nothing_is_put_down_to_a_correction():
    assert scoreboard([backtest(small_product(), QUICK, ORDERS)]).from_correction == 0


def test_the_rule_is_read_off_between_its_points_and_never_beyond_them():
    played = backtest(small_product(), QUICK, ORDERS)
    rule = pd.DataFrame(
        [[80, 100] * 2, [90, 200] * 2, [98, 600] * 2], [0, 2, 4], played.rule.columns
    )

    def score(service):
        delivered = replace(played.delivered, service=service, cost=150, demand=100)
        found = scoreboard([replace(played, rule=rule, delivered=delivered)])
        return found.weeks_of_supply, found.rule_service, found.saving

    assert score(0.925) == pytest.approx((2.625, 0.925, 1 - 150 / 325))
    assert score(0.7) == pytest.approx((0, 0.8, -0.5))
    assert score(0.99) == pytest.approx((4, 0.98, 0.75))


def test_the_rule_shares_the_line_too():
    products = [small_product(), small_product(name="Twin")]
    cases = [Case(product, QUICK, Blanks(), FORECAST) for product in products]
    free, tight = (
        backtest_together(cases, None, [Line(["Widget", "Twin"], capacity)])[0].rule
        for capacity in (1e6, 500)
    )
    alone = backtest(products[0], QUICK, FORECAST).rule
    pd.testing.assert_frame_equal(free, alone, rtol=1e-5)
    assert tight.loc[0, "filled"] < 0.95 * free.loc[0, "filled"]


@pytest.mark.parametrize(
    ("lump", "usual", "lumpy"), [(9000, 10, True), (3, 0, False), (300, 100, False)]
)
def test_only_huge_lumps_are_called_beyond_a_target(lump, usual, lumpy):
    orders = np.where(np.arange(52) % 20 == 7, lump, usual)
    history = pd.concat(
        series([orders.mean()] * 52, orders, location=at) for at in ("North", "South")
    )
    assert learn(small_product(), history).lumpy == lumpy
