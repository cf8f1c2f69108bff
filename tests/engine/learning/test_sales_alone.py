"""A history of sales, with no stored forecasts."""

import math

import numpy as np
import pandas as pd
import pytest

from nsd_engine import DC, Costs, Lane, Product, Settings, learn
from nsd_engine.backtesting import Case, prepare_cases
from nsd_engine.learning import Blanks, Learned, series_cv
from nsd_engine.learning.past_orders import past_orders
from nsd_engine.learning.sales_forecast import with_stand_ins
from support.histories import noisy, series


def widget(units=100, factory_lead_time=6):
    dc = DC("North", [units] * 20, 0, air=Lane(1), sea=Lane(4))
    return Product("Widget", [dc], Costs(1, holding_rate=0.2), factory_lead_time=factory_lead_time)


def steady(weeks, seed=0, cv=0.4):
    return series(np.nan, 100 * np.random.default_rng(seed).gamma(cv**-2, cv**2, weeks))


@pytest.mark.parametrize("persistent", [False, True])
def test_steady_sales_give_their_own_cv_and_leave_the_forecast_alone(persistent):
    found = learn(widget(units=300), steady(300), persistent=persistent)
    assert found.from_sales
    assert found.cv_used("North") == pytest.approx(0.4, abs=0.05)
    assert found.product.dcs[0].forecast == pytest.approx(300)
    assert math.isnan(found.bias)
    assert found.above_sales == pytest.approx(300 / steady(300)["actual"][-13:].mean() - 1)
    assert found.errors["North"].bias == 0


def test_a_stand_in_knows_only_the_sales_a_lead_time_before():
    history = series(np.nan, [10.0] * 30 + [50.0] * 20)
    forecast = with_stand_ins(past_orders(history), np.array([np.nan]), 7).forecast[0]
    assert forecast[16:37] == pytest.approx(10)
    assert forecast[37] > 10


def test_wandering_sales_are_harder_to_forecast_further_ahead():
    walk = 100 + 50 * np.sin(np.arange(150) / 15)
    near, far = (learn(widget(100, weeks), series(np.nan, walk)) for weeks in (1, 16))
    assert far.errors["North"].cv > 1.3 * near.errors["North"].cv
    assert far.persistence.strength > 1.3 * near.persistence.strength > 0


@pytest.mark.parametrize(
    ("sales", "usable"), [([5], False), ([5, 6], False), ([0] * 9, False), ([5, 6, 4, 7], True)]
)
def test_a_few_weeks_with_sales_are_needed(sales, usable):
    assert Learned(series(np.nan, sales)).usable == usable


def test_sales_give_way_to_enough_stored_forecasts():
    stored = noisy(30, 0.7, 0.5, seed=1)
    earlier = steady(20).assign(week=lambda rows: rows["week"] - 30)
    assert learn(widget(), pd.concat([earlier, stored]), persistent=False).errors == (
        learn(widget(), stored, persistent=False).errors
    )


def test_the_cell_function_leaves_out_a_blank_forecast():
    assert series_cv([np.nan] * 6 + [10] * 3, [90, 5, 70] * 2 + [9, 10, 11]) == pytest.approx(0.1)


def test_a_backtest_learns_the_bias_from_its_own_weeks():
    product = widget(units=200)
    actuals = [steady(20, seed=2, cv=0.1)["actual"]]
    case = Case(product, Settings(0.9), Blanks.everything(product), actuals)
    (prepared,) = prepare_cases([case], steady(40, cv=0.1))
    first, second, *_, last = (outlook.dcs[0].forecast[0] for outlook in prepared.outlooks)
    assert first == 200 > second > last == pytest.approx(100, rel=0.2)


@pytest.mark.parametrize("seed", range(40))
def test_any_ragged_mix_of_sales_and_forecasts_gives_a_sound_product(seed):
    rng = np.random.default_rng(seed)
    parts = [steady(6).assign(product="Other")]
    for name, at in [("Widget", "North"), ("Widget", "South"), ("Gadget", "North")]:
        weeks = rng.choice([1, 3, 9, 30])
        forecast = np.where(np.arange(weeks) < rng.integers(2 * weeks), np.nan, rng.choice([0, 8]))
        actual = [np.zeros(weeks), np.ones(weeks), rng.normal(5, 9, weeks), rng.poisson(0.3, weeks)]
        part = series(forecast, actual[rng.integers(4)], name, at)
        parts.append(
            part[rng.random(weeks) < 0.9].assign(week=lambda rows: rows["week"] - seed % 3)
        )
    found = learn(widget(), pd.concat(parts))
    assert np.isfinite([found.cv_used("North"), found.errors["North"].bias]).all()
