"""The next plan starts from the accepted one."""

from dataclasses import replace

import numpy as np
import pytest

from nsd_engine import POLICIES, Lane, Line, Settings, plan, plan_together
from nsd_engine.problem import over_weeks
from support.networks import level, small_product

QUICK = Settings(0.95, grid_steps=40, trials=256)
BEST = replace(QUICK, modes="best")


def after(found, product, demand=1.0, cv=1.0):
    dcs = [replace(dc, forecast=dc.forecast * demand, cv=dc.cv * cv) for dc in product.dcs]
    return replace(product, dcs=dcs, accepted=found.accept())


def moved(new, old):
    return (new.targets - old.targets).abs().sum().sum() / old.targets.sum().sum()


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("product", [level(), small_product()], ids=["under way", "launch"])
def test_a_new_seed_only_checks_the_plan_and_targets_follow_the_forecast(policy, product):
    settings = replace(BEST, policy=policy)
    first = plan(product, settings)
    reseeded = plan(after(first, product), replace(settings, seed=7))
    assert moved(reseeded, first) < 1e-4
    assert reseeded.review.reason is None
    assert reseeded.outcome.cost != first.outcome.cost
    assert reseeded.accept().seed == first.settings.seed
    # With the same CV, every spread is in proportion to the forecast.
    grown = plan(after(first, product, demand=1.01), replace(settings, seed=8))
    assert moved(grown, first) == pytest.approx(0.01, abs=0.001)


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_levels_go_when_they_miss_the_goal_or_a_change_pays(policy):
    settings = replace(QUICK, policy=policy)
    product = after(plan(small_product(), settings), small_product())
    higher, lower = (replace(settings, service_goal=goal) for goal in (0.98, 0.85))
    for changed, reason in (higher, "goal"), (lower, "saving"):
        found = plan(product, changed)
        assert found.review.reason == reason
        assert found.targets.equals(plan(small_product(), changed).targets)
    stubborn = plan(product, replace(lower, change_if_it_saves=found.review.saving + 0.001))
    assert stubborn.review.reason is None
    assert stubborn.service.mean > 0.94
    assert plan(product, replace(settings, policy="two-level")).review.reason == "policy"


def test_modes_stay_until_others_save_enough():
    def with_air_at(cost):
        return level(dcs=[replace(dc, air=Lane(1, cost)) for dc in level().dcs])

    first = plan(with_air_at(60), BEST)
    assert set(first.modes.values()) == {"sea"}
    cheap = after(first, with_air_at(10.5))
    changed = plan(cheap, BEST)
    assert changed.review.reason == "modes"
    assert changed.modes == plan(with_air_at(10.5), BEST).modes != first.modes
    kept = plan(cheap, replace(BEST, change_if_it_saves=changed.review.modes_saving + 0.01))
    assert kept.modes == first.modes
    assert moved(kept, first) == 0


def test_with_no_saving_asked_for_the_plan_is_made_afresh():
    settings = replace(QUICK, seed=5, change_if_it_saves=0)
    found = plan(after(plan(level(), QUICK), level()), settings)
    assert found.review is None
    assert found.targets.equals(plan(level(), settings).targets)


def test_tuned_targets_keep_their_calendar_weeks_as_a_life_runs_out():
    product = level(30, course=np.linspace(1.5, 0.4, 30), end_of_life=True)
    settings = replace(QUICK, policy="tuned", change_if_it_saves=0.05)
    first = plan(product, settings)
    later = plan(over_weeks(after(first, product), range(3, 31)), settings)
    assert later.review.reason is None
    assert later.targets.loc[8:].to_numpy() == pytest.approx(
        first.targets.loc[10:].to_numpy(), rel=0.03, abs=0.01
    )


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_one_goal_and_a_shared_line_are_kept_too(policy):
    wild = [replace(dc, cv=0.9) for dc in level().dcs]
    products, lines = [level(), level(name="Wild", dcs=wild)], [Line(["Level", "Wild"], 400)]
    settings = replace(QUICK, policy=policy, goal_for="all products")
    first = plan_together(products, settings, lines).plans
    assert any(found.accept().line_cover for found in first)
    again = list(map(after, first, products))
    reseeded = plan_together(again, replace(settings, seed=3), lines)
    assert max(map(moved, reseeded.plans, first)) < 1e-3
    raised = plan_together(again, replace(settings, service_goal=0.98), lines)
    assert raised.goal.service.mean > 0.975
