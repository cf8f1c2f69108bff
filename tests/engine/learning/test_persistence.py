"""Errors that persist: the trials, the targets, and estimates from made-up histories."""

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
    compute_targets,
    plan,
)
from nsd_engine.learning.learned import Blanks, Learned, series_cv
from nsd_engine.simulation.demand_paths import draw_paths
from support.histories import drifting, noisy, series
from support.networks import small_product

NAMES = [f"DC {number}" for number in range(4)]
ALL = Blanks(NAMES, persistent=True)


def chain(name="P0", forecast=(200,) * 20, cv=0.0, persistence=None, **options):
    dcs = [DC(at, forecast, cv, air=Lane(1, 90), sea=Lane(4, 18), **options) for at in NAMES]
    costs = Costs(600, holding_rate=0.3, obsolescence_rate=0.7)
    return Product(name, dcs, costs, factory_lead_time=8, persistence=persistence)


@pytest.mark.parametrize(
    ("distribution", "mean", "cv"), [("weibull", 200, 0.6), ("negative binomial", 2, 1.0)]
)
def test_trials_keep_the_mean_and_cv_and_have_the_stated_correlations(distribution, mean, cv):
    product = chain("P", [mean] * 7, cv, Persistence(0.4, 6, 0.3), distribution=distribution)
    errors = draw_paths(product, 60_000, 1) / mean
    assert (errors.mean(), errors.std()) == pytest.approx((1, cv), abs=0.005)

    def covariance(dc, week):
        return np.cov(errors[:, 0, 0], errors[:, dc, week])[0, 1]

    found = [covariance(0, 1), covariance(0, 6), covariance(1, 0), covariance(1, 6)]
    correlations = np.array([np.exp(-1 / 6), np.exp(-1), 0.3, 0.3 * np.exp(-1)])
    assert found == pytest.approx(1.16**correlations - 1, abs=0.012)


def test_a_surge_is_part_of_the_cv_and_ties_dcs_together_for_one_week():
    product = chain("P", [200] * 2, 0.7, Persistence(0, surge=0.5))
    errors = draw_paths(product, 60_000, 1) / 200
    assert (errors.mean(), errors.std()) == pytest.approx((1, 0.7), abs=0.007)
    covariances = np.cov([errors[:, 0, 0], errors[:, 1, 0], errors[:, 0, 1]])[0, 1:]
    assert covariances == pytest.approx([0.5**2, 0], abs=0.012)


@pytest.mark.parametrize(("cv", "surge"), [(0, 0), (0.45, 0), (1.2, 0), (0.9, 0.5)])
@pytest.mark.parametrize("level", [0.7, 0.95])
def test_targets_are_quantiles_of_the_trials(cv, surge, level):
    forecast = np.linspace(50, 400, 14)
    strengths = dict(zip(NAMES, (0.4, 0.3, 0.5, 0.2), strict=True))
    product = chain("P", forecast, cv, Persistence(strengths, 8, 0.4, surge=surge))
    targets, paths = compute_targets(product, level, level), draw_paths(product, 20_000, 1)
    at_dc, at_factory = paths[:, 0, 6:10].sum(axis=1), paths[:, :, 6:14].sum(axis=(1, 2))
    covered = [
        np.mean(at_dc <= forecast[6:10].sum() + targets.loc[10, "DC 0"]),
        np.mean(at_factory <= 4 * forecast[6:14].sum() + targets.loc[10, FACTORY]),
    ]
    assert covered == pytest.approx([level, level], abs=0.012)


def test_drift_alone_in_one_week_is_lognormal():
    dc = DC("DC", [100], 0, air=Lane(1))
    product = small_product(dcs=[dc], service_shape=1, persistence=Persistence(0.5))
    exact = stats.lognorm(np.log(1.25) ** 0.5, scale=100 / 1.25**0.5).ppf(0.9) - 100
    assert compute_targets(product, 0.9, 0.5).loc[1, "DC"] == pytest.approx(exact)


@pytest.mark.parametrize("strength", [0, 1e-4])
def test_no_strength_is_the_paper_s_model(strength):
    plain, weak = small_product(), small_product(persistence=Persistence(strength))
    assert draw_paths(weak, 9, 1) == pytest.approx(draw_paths(plain, 9, 1), rel=1e-3)
    targets = [compute_targets(product, 0.9, 0.9) for product in (weak, plain)]
    pd.testing.assert_frame_equal(*targets, rtol=0.01)


def test_whole_units_stay_whole():
    product = chain("P", [1.5] * 6, 0, Persistence(0.5), distribution="poisson")
    assert not (draw_paths(product, 200, 1) % 1).any()
    target = compute_targets(product, 0.95, 0.5).loc[6, "DC 0"]
    assert target % 1 == 0
    assert target > stats.poisson.ppf(0.95, 6) - 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Persistence(30), "strength is 30. It must be from 0 to 3"),
        (lambda: Persistence(float("nan")), "from 0 to 3"),
        (lambda: Persistence(0.3, weeks=0), "from 1 to 104"),
        (lambda: Persistence(0.3, shared=50), "from 0 to 1"),
        (lambda: small_product(persistence=Persistence({"North": 0.3})), "North, South"),
        (lambda: Learned(None).apply(chain(), Blanks(["West"])), "no DC West"),
    ],
)
def test_bad_arguments_say_what_is_wrong(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_estimates_move_toward_the_truth():
    short, long = (
        Learned(drifting(60, 108, truth, seed=1)).lessons(chain("New"), ALL)
        for truth in (Persistence(0.7, 4, 0.1), Persistence(0.3, 12, 0.8))
    )
    assert short.estimated
    # Each lies between the truth and the default.
    assert 0.3 < long.persistence.strength < 0.42 < 0.52 < short.persistence.strength < 0.7
    assert 2 < short.persistence.weeks < 7 < long.persistence.weeks < 24
    assert short.persistence.shared < 0.3 < 0.5 < long.persistence.shared


@pytest.mark.parametrize(("products", "seed"), [(1, 1), (1, 2), (20, 3)])
def test_independent_errors_show_little_persistence_and_cost_no_more(products, seed):
    learned = Learned(drifting(products, 52, None, seed))
    assert learned.lessons(chain(), ALL).persistence.strength < 0.1
    settings = Settings(0.95, grid_steps=25, trials=128)
    persistent, independent = (
        plan(learned.apply(chain(), blanks), settings).outcome.cost.mean
        for blanks in (ALL, Blanks(NAMES))
    )
    assert persistent <= 1.03 * independent


def test_drift_is_stronger_far_from_the_volumes_of_history():
    learned = Learned(drifting(5, 52, Persistence(0.4), seed=1))
    small, usual, large = (
        learned.lessons(chain(forecast=[units] * 20), ALL).persistence.strength
        for units in (10, 200, 4000)
    )
    assert (small, large) == pytest.approx((1.5 * usual, 1.5 * usual), rel=0.01)


def test_a_bias_that_has_shifted_is_followed():
    history = drifting(3, 52, None, seed=1, cv=0.3)
    history["actual"] *= np.where(history["week"] > -10, 1.5, 1)
    found = Learned(history).lessons(chain(), ALL)
    assert found.bias == pytest.approx(0.6 * 1.1 - 1, abs=0.03)
    # Most of the way, since the shift may not last.
    assert (found.bias + 0.6 * 1.5 - 1) / 2 < found.recent_bias < 0.6 * 1.5 - 1


@pytest.mark.parametrize("orders_follow", [True, False])
def test_a_spike_is_toned_down_only_if_orders_never_followed_one(orders_follow):
    rng = np.random.default_rng(0)
    spiky = 100 * rng.lognormal(0, 0.6, (200, 52))
    actual = (spiky if orders_follow else 100) * rng.gamma(16, 1 / 16, spiky.shape)
    products = np.repeat([f"P{number}" for number in range(50)], 4)
    learned = Learned(pd.concat(map(series, spiky, actual, products, NAMES * 50)))
    product = chain(forecast=[100] * 5 + [300] + [100] * 5)
    forecast = learned.apply(product, ALL).dcs[0].forecast
    assert learned.lessons(product, ALL).smoothed != orders_follow
    assert forecast[5] / forecast[0] == pytest.approx(3 if orders_follow else 1, abs=0.25)


def test_with_independent_errors_the_cv_is_the_cell_function_s_under_either_model():
    history = noisy(40, 0.7, 0.5, seed=1, product="P0", location="DC 0")
    for blanks in (Blanks(["DC 0"]), Blanks(["DC 0"], persistent=True)):
        cv = Learned(history).apply(chain(), blanks).dcs[0].cv
        assert cv == pytest.approx(series_cv(history["forecast"], history["actual"]))


def test_typed_figures_win_and_need_no_history():
    stress = Blanks(persistent=True, strength=0.6, shared=0)
    assert Learned(None).apply(chain(), stress).persistence == Persistence(0.6, 10, 0)
    assert not Learned(None).lessons(chain(), stress).estimated
    learned = Learned(drifting(2, 30, Persistence(0.3), seed=1))
    found = learned.apply(chain(), replace(ALL, weeks=3)).persistence
    assert found == replace(learned.apply(chain(), ALL).persistence, weeks=3)


@pytest.mark.parametrize("seed", range(60))
def test_any_ragged_history_gives_a_sound_product(seed):
    """Few weeks, gaps, returns, orders without a forecast, exact forecasts and dead DCs."""
    rng = np.random.default_rng(seed)
    parts = [series([5, 5], [4, 7], "Other", "DC 1")]
    for name in ("P0", "P1")[: rng.integers(1, 3)]:
        for at in NAMES[: rng.integers(5)]:
            weeks = rng.choice([1, 3, 9, 30])
            forecast = 10.0 ** rng.uniform(-3, 6) * (rng.random(weeks) > rng.choice([0, 0.5, 1]))
            actual = [forecast, 0 * forecast, rng.normal(5, 9, weeks), rng.poisson(0.3, weeks)]
            part = series(forecast, actual[rng.integers(4)], name, at)
            parts.append(part.assign(week=part["week"] - rng.choice([0, 0, 5, 100_000])))
    learned, product = Learned(pd.concat(parts)), chain(forecast=[0, 40, 0, 900, 0])
    for blanks in (ALL, Blanks(NAMES)):
        assert set(learned.lessons(product, blanks).errors) == set(NAMES)
        targets = compute_targets(learned.apply(product, blanks), 0.9, 0.9)
        assert np.isfinite(targets.loc[1:]).all(axis=None)
