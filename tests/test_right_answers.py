"""The made-up cases, against an independent implementation of the model (see cases/README.md)."""

import json
import math
from dataclasses import replace

import pandas as pd
import pytest

from nsd_engine import compute_targets, plan, planner_for, simulate
from nsd_workbook.run import read_workbook
from support.books import CASES
from support.ledgers import assert_matches

EXPECTED = json.loads((CASES / "expected.json").read_text())
LEDGERS = json.loads((CASES / "ledgers.json").read_text())


def job(workbook):
    (only,) = read_workbook(CASES / workbook).jobs
    return only


def frame(by_location):
    return pd.DataFrame(by_location).rename(index=int).sort_index()


@pytest.mark.parametrize("name", LEDGERS)
def test_ledgers_match_to_rounding(name):
    ledger = LEDGERS[name]
    product, dcs = job(ledger["workbook"]).product, ledger["locations"]
    triggers = ledger["air_triggers"] and frame(dict(zip(dcs, ledger["air_triggers"], strict=True)))
    outcome = simulate(
        product, frame(ledger["targets"]), air_triggers=triggers, demand=ledger["demand"]
    )
    assert_matches(product, outcome, ledger)


@pytest.mark.parametrize("workbook", EXPECTED)
def test_targets_match_within_half_a_percent_or_one_unit(workbook):
    case = EXPECTED[workbook]
    targets = compute_targets(job(workbook).product, case["delta_dc"], case["delta_factory"])
    for location, by_week in case["targets"].items():
        expected = {int(week): units for week, units in by_week.items()}
        assert targets[location].dropna().to_dict() == pytest.approx(expected, rel=0.005, abs=1)


@pytest.mark.parametrize("workbook", EXPECTED)
def test_cost_and_service_match_within_sampling_error(workbook):
    case, product = EXPECTED[workbook], job(workbook).product
    targets = compute_targets(product, case["delta_dc"], case["delta_factory"])
    outcome, expected = simulate(product, targets, trials=32_768), case["simulated"]
    for measure, found in (("cost", outcome.cost), ("service", outcome.service)):
        error = math.hypot((found.high - found.mean) / 1.96, expected[f"{measure}_standard_error"])
        assert found.mean == pytest.approx(expected[measure], abs=3 * error)
    # The standard errors of the parts are not given. None can be far above the total's.
    for kind in ("holding", "depreciation", "freight", "obsolescence"):
        tolerance = min(0.03 * expected[kind], 4 * expected["cost_standard_error"])
        assert outcome.costs[kind].sum() == pytest.approx(expected[kind], abs=tolerance)
    by_location = outcome.service_by_location.to_dict()
    assert by_location == pytest.approx(expected["service_by_location"], abs=0.002)
    assert outcome.service_by_week.tolist() == pytest.approx(expected["service_by_week"], abs=0.007)


@pytest.fixture(scope="module")
def case_study():
    case = job("case_study.xlsx")
    return plan(case.product, case.settings)


def test_the_case_study_plans_to_the_known_cost(case_study):
    assert case_study.feasible
    assert case_study.outcome.cost.mean == pytest.approx(2_526_900, rel=0.01)
    assert case_study.outcome.service.mean == pytest.approx(0.95, abs=0.003)


def test_each_search_finds_the_full_grids_plan(case_study):
    product, settings = case_study.product, case_study.settings
    planner = planner_for(product, replace(settings, search="full"))
    full = planner.plan
    walked = planner_for(product, replace(settings, search="walk"), earlier=planner).plan
    assert case_study.targets.equals(full.targets)
    assert walked.targets.equals(full.targets)
    assert walked.frontier.to_numpy().tolist() == full.frontier.to_numpy().tolist()
    assert 20 * case_study.points_evaluated < full.points_evaluated
    assert 2 * walked.points_evaluated < full.points_evaluated


@pytest.mark.parametrize("best", EXPECTED["case_study.xlsx"]["best_by_mean_service_8192_trials"])
def test_the_frontier_passes_through_the_known_best_points(case_study, best):
    frontier = case_study.frontier
    cheapest = frontier.cost[frontier.service >= best["goal"]].min()
    assert cheapest == pytest.approx(best["cost"], rel=0.01)
    targets = compute_targets(case_study.product, best["delta_dc"], best["delta_factory"])
    sea_share = simulate(case_study.product, targets, trials=8192).sea_share
    assert sea_share == pytest.approx(best["sea_share"], abs=0.003)


@pytest.mark.parametrize(("policy", "saving"), [("tuned", 0), ("two-level", 0.14)])
def test_the_richer_policies_meet_every_floor_for_less(policy, saving):
    case = job("case_study.xlsx")
    found = plan(case.product, replace(case.settings, policy=policy))
    assert "Guadalajara" in [missed.location for missed in found.standard.missed_floors]
    assert (found.policy, found.missed_floors) == (policy, ())
    assert found.outcome.service.mean >= 0.95
    assert found.outcome.cost.mean <= (1 - saving) * found.standard.outcome.cost.mean
