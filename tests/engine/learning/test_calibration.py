"""What keeps the error model from being too sure of itself, on made-up histories."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from nsd_engine import DC, Costs, Lane, Persistence, Product, Settings, Timeline, learn
from nsd_engine.targets.skewed import skewed_safety
from nsd_engine.tuning.floors import week_floors
from support.histories import drifting, series


def chain(name="P0", forecast=(200,) * 20, **options):
    dcs = [DC("DC 0", forecast, 0.5, air=Lane(1), sea=Lane(4))]
    return Product(name, dcs, Costs(1, holding_rate=0.2), factory_lead_time=6, **options)


def test_the_weekly_noise_survives_a_strong_drift():
    """Noise with a CV of 0.3, on a drift of 0.6."""
    cv = np.sqrt(1.09 * 1.36 - 1)
    found = learn(chain(), drifting(20, 52, Persistence(0.6, 30), seed=1, cv=cv))
    assert Timeline(found.product).noise_cv.mean() == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize("surge", [0, 0.5])
def test_what_moves_all_dcs_for_one_week_is_a_surge_and_no_drift(surge):
    history = drifting(20, 52, Persistence(0.2, surge=surge), seed=1, cv=0.8)
    found = learn(chain(), history).persistence
    assert found.surge == pytest.approx(surge, abs=0.15)
    assert found.strength < 0.4


def test_one_product_s_spike_counts_for_less_among_others_like_it():
    history = drifting(12, 52, Persistence(0.3), seed=1, dcs=1)
    history.loc[(history["product"] == "P0") & (history["week"] == -30), "actual"] = 3000
    spiked, other = (learn(chain(name), history) for name in ("P0", "P1"))
    own = spiked.errors["DC 0"].cv / other.errors["DC 0"].cv
    assert 1 < spiked.cv_used("DC 0") / other.cv_used("DC 0") < 0.75 * own


@pytest.mark.parametrize(("ratio", "least", "most"), [(0.9, 0.95, 1), (0.3, 0.29, 0.33)])
def test_a_thin_history_corrects_only_a_clear_bias(ratio, least, most):
    history = series(200, 200 * ratio * np.array([0.7, 1.3, 1.3, 0.7]), "P0", "DC 0")
    assert least < 1 + learn(chain(), history).recent_bias < most


def test_a_product_s_own_clear_bias_is_corrected_though_the_others_have_none():
    history = drifting(4, 78, Persistence(0.2), seed=1, cv=0.3)
    history["actual"] *= np.where(history["product"] == "P0", 0.4, 1) / 0.6
    biased, other = (1 + learn(chain(name), history).recent_bias for name in ("P0", "P1"))
    assert (biased, other) == pytest.approx((0.4, 1), rel=0.2)


@pytest.mark.parametrize("weeks", [4, 11])
def test_a_short_history_does_not_rule_out_drift(weeks):
    found = learn(chain(), drifting(3, weeks, None, seed=1, cv=0.4))
    assert found.persistence.strength > 0.3
    assert found.cv_used("DC 0") > found.errors["DC 0"].cv


def test_steady_orders_are_not_charged_for_the_usual_drift():
    assert learn(chain(), drifting(3, 11, None, seed=1, cv=0.05)).persistence.strength < 0.1


def test_a_forecast_that_has_caught_up_is_not_corrected_again():
    """Orders step to a new level each quarter, and the planner follows a quarter later."""
    rng = np.random.default_rng(0)
    levels = 100 * rng.lognormal(0, 0.25, (30, 6)).cumprod(axis=1)
    levels[0] = [100, 100, 100, 100, 100, 160]
    weekly = np.repeat(levels, 12, axis=1)
    history = pd.concat(
        series(level[:-12], level[12:] * rng.gamma(100, 0.01, 60), f"P{number}", "DC 0")
        for number, level in enumerate(weekly)
    )
    found = learn(chain(forecast=[160] * 20), history)
    assert abs(found.recent_bias) < 0.12  # Its last quarter ran 60% above forecast.


@pytest.mark.parametrize(("noise", "drift"), [(0.1, 0.5), (0.4, 0.3), (0.7, 0.6)])
def test_skewed_quantiles_are_those_of_a_gamma_times_a_lognormal(noise, drift):
    gamma = stats.gamma(noise**-2, scale=noise**2).rvs(200_000, random_state=1)
    sigma = np.sqrt(np.log1p(drift**2))
    sums = gamma * np.random.default_rng(2).lognormal(-(sigma**2) / 2, sigma, len(gamma))
    moments = np.array([[1], [noise**2], [drift**2 * (1 + noise**2)]])
    levels = [0.7, 0.9, 0.99]
    (safety,) = skewed_safety(*moments, np.array([levels]))
    assert [np.mean(sums <= 1 + units) for units in safety] == pytest.approx(levels, abs=0.01)


def test_only_the_default_week_floor_spares_the_last_order_s_weeks_and_only_under_drift():
    drift, default = Persistence(0.4), Settings(0.95)
    assert (
        week_floors(default, Timeline(chain(persistence=drift))).tolist() == [0.9] * 10 + [0] * 10
    )
    for settings, product in [
        (Settings(0.95, week_floor=0.9), chain(persistence=drift)),
        (default, chain(persistence=drift, end_of_life=False)),
        (default, chain(persistence=Persistence(0))),
        (default, chain()),
    ]:
        assert week_floors(settings, Timeline(product)).tolist() == [0.9] * 20
