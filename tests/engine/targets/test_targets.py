"""Distributions, convolution and targets against closed forms."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from nsd_engine import DC, FACTORY, Costs, Lane, Product, compute_targets, weeks_of_supply
from nsd_engine.demand.distributions import DISTRIBUTIONS, WeekDemand, draw_demand, fit_error
from nsd_engine.targets.convolution import safety_stock
from support.networks import small_product

LEVELS = np.array([0.05, 0.3, 0.7, 0.9, 0.99])


def one_dc(forecast, cv, lead_time, **options):
    dc = DC("DC", forecast, cv, sea=Lane(lead_time), distribution="gamma")
    return Product("One", [dc], Costs(1, holding_rate=0.1), factory_lead_time=2, **options)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("cv", [0.02, 0.4, 1.0, 2.0])
def test_every_distribution_keeps_the_mean_and_cv(distribution, cv):
    error = fit_error(distribution, cv)

    def expectation(function):
        def at(z):
            return function(error.quantile(stats.norm.cdf(z))) * stats.norm.pdf(z)

        return integrate.quad(at, -7.5, 7.5, limit=200, epsabs=1e-7)[0]

    assert expectation(lambda x: x) == pytest.approx(1, rel=1e-4)
    assert expectation(lambda x: (x - 1) ** 2) ** 0.5 == pytest.approx(cv, rel=1e-3)
    assert error.excess(np.array([1.0])) == pytest.approx(
        expectation(lambda x: max(0, x - 1)), rel=1e-3
    )
    draws = error.draw(np.random.default_rng(0), 100_000)
    assert draws.min() >= 0
    for level in (0.7, 0.9):
        assert np.mean(draws <= error.quantile(np.array(level))) == pytest.approx(level, abs=0.005)


def test_zero_forecast_or_zero_cv_gives_exactly_the_forecast():
    demand = draw_demand(
        np.array([0, 7.0]), np.array([0.5, 0]), "weibull", 9, np.random.default_rng(0)
    )
    assert (demand == [0, 7]).all()


@pytest.mark.parametrize("forecast", [0.003, 40, 5e8])
@pytest.mark.parametrize("cv", [0.001, 0.1, 0.6, 2.0])
@pytest.mark.parametrize("weeks", [1, 2, 8, 200])
def test_a_sum_of_like_gammas_is_a_gamma(forecast, cv, weeks):
    exact = stats.gamma(weeks / cv**2, scale=forecast * cv**2)
    found = safety_stock([WeekDemand(forecast, cv, "gamma")] * weeks, LEVELS)
    assert found == pytest.approx(exact.ppf(LEVELS) - exact.mean(), abs=0.003 * exact.std())


@pytest.mark.parametrize("weeks", [2, 4, 32])
def test_a_bell_is_not_widened_by_its_coarse_grid(weeks):
    forecast = np.linspace(20, 100, weeks)
    found = safety_stock([WeekDemand(units, 0.08, "normal") for units in forecast], LEVELS)
    deviation = 0.08 * np.linalg.norm(forecast)
    assert found == pytest.approx(stats.norm.ppf(LEVELS) * deviation, rel=4e-4)


def test_tiny_demands_beside_a_large_one_keep_their_weight():
    # Gammas of one scale add their shapes.
    shapes = [400, *[0.05] * 30]
    demands = [WeekDemand(3 * shape, shape**-0.5, "gamma") for shape in shapes]
    exact = stats.gamma(sum(shapes), scale=3)
    assert safety_stock(demands, LEVELS) == pytest.approx(
        exact.ppf(LEVELS) - exact.mean(), rel=1e-3
    )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("cv", [0.0001, 0.3, 2.0, 10.0])
def test_sums_match_sampling(distribution, cv):
    forecast = np.array([10.0, 250, 90, 1])
    generator = np.random.default_rng(1)
    sums = draw_demand(forecast, np.full(4, cv), distribution, 200_000, generator).sum(axis=1)
    levels = np.array([0.8, 0.99])
    found = forecast.sum() + safety_stock(
        [WeekDemand(f, cv, distribution) for f in forecast], levels
    )
    slack = 0.02 * forecast.sum() * min(cv, 1)
    assert ((sums[:, None] <= found + slack).mean(axis=0) > levels - 0.002).all()
    assert ((sums[:, None] <= found - slack).mean(axis=0) < levels + 0.002).all()


def test_targets_cover_the_lead_time_that_ends_in_their_week():
    targets = compute_targets(one_dc([0, 0, 100, 0, 0, 0, 0], 1.0, lead_time=3), 0.9, 0.8)
    # With a CV of 1 demand is exponential, and its quantile is -mean × ln(1 - level).
    at_dc, at_factory = 100 * (np.log(10) - 1), 100 * (np.log(5) - 1)
    assert targets["DC"].loc[1:].tolist() == pytest.approx([0, 0, at_dc, at_dc, at_dc, 0, 0])
    assert targets[FACTORY].loc[-1:2].tolist() == pytest.approx([0, at_factory, at_factory, 0])


def test_the_shape_scales_the_dc_level_alone():
    shaped = compute_targets(small_product(service_shape=0.9), 0.9, 0.7)
    assert shaped.to_numpy() == pytest.approx(
        compute_targets(small_product(), 0.81, 0.7).to_numpy(), nan_ok=True
    )


def test_a_shape_above_one_stops_short_of_certainty():
    targets = compute_targets(one_dc([100], 1.0, lead_time=1, service_shape=1.2), 0.99, 0.5)
    assert targets.loc[1, "DC"] == pytest.approx(100 * (np.log(10_000) - 1))


def test_negative_targets_are_raised_to_zero_unless_asked_for():
    product = one_dc([100], 1.0, lead_time=1)
    assert compute_targets(product, 0.2, 0.2).loc[1, "DC"] == 0
    assert compute_targets(product, 0.2, 0.2, negative_targets=True).loc[1, "DC"] == pytest.approx(
        100 * (-np.log(0.8) - 1)
    )


def test_weeks_of_supply_look_at_the_next_month():
    product = one_dc([5, 10, 20, 30, 40, 100], 0.5, lead_time=1)
    supply = weeks_of_supply(product, {"DC": 130, FACTORY: 190})
    assert supply.loc[1, "DC"] == pytest.approx(4.3)  # 10 + 20 + 30 + 40 + 0.3 × 100 = 130
    assert supply.loc[1, FACTORY] == pytest.approx(4.3)  # a week earlier: 20 + 30 + 40 + 100
    assert np.isnan(supply.loc[6, "DC"])
    living_on = weeks_of_supply(replace(product, end_of_life=False), {"DC": 95, FACTORY: 0})
    assert living_on["DC"].loc[6:].tolist() == pytest.approx([2] * 4)  # the last four average 47.5


def test_a_cell_that_asks_for_a_target_loads_no_simulation():
    script = (
        "import sys; from xl_nsd.functions.blocks import to_wire;"
        "from xl_nsd.functions.calls import reply_to;"
        "arguments = [[[100, 140, 180]], [[0.4]], [[2]], [[0.8]]];"
        "print(reply_to('\\n'.join(['NSD_TARGET', *map(to_wire, arguments)])).split()[2][0]);"
        "print({'numba', 'pandas', 'lxml', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "n",
        "set()",
    ]
