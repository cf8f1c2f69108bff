"""The made-up case with every limit, against an independent implementation (cases/README.md)."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nsd_engine import POLICIES, Factory, Timeline, plan, simulate
from nsd_engine.simulation import Simulator, Trials, read_levels
from nsd_workbook.run import read_workbook
from support.books import CASES
from support.ledgers import assert_matches

EXPECTED = json.loads((CASES / "supply.json").read_text("utf-8"))
WEEKLY = json.loads((CASES / "weekly.json").read_text("utf-8"))
TARGETS = pd.DataFrame(EXPECTED["targets"]).rename(index=int).sort_index()


@pytest.fixture(scope="module")
def job():
    return read_workbook(CASES / "real_supply.xlsx").jobs[0]


@pytest.mark.parametrize("orders_placed", ["end of week", "start of week"])
def test_the_ledger_matches_to_rounding(job, orders_placed):
    product = replace(job.product, orders_placed=orders_placed)
    ledger = EXPECTED["ledger"] | WEEKLY.get(f"{orders_placed}, ledger", {})
    timeline = Timeline(product)
    weeks, dcs = np.array(ledger["week"]), ledger["locations"]
    delays = np.zeros((1, len(weeks), 2, len(dcs) + 1), dtype=bool)
    for name, held_up in ledger["weeks_held_up"].items():
        at = job.product.locations.index(name)
        delays[0, :, 0, at] = np.isin(weeks, held_up)
        delays[0, :, 1, at] = ~np.isin(weeks, ledger["weeks_overdue_comes"][name])
    simulator = Simulator(timeline, Trials(np.array([ledger["demand"]]), delays))
    outcome = simulator.outcome(*read_levels(timeline, TARGETS, None))
    assert_matches(product, outcome, ledger)


def case_study_with(given):
    product = read_workbook(CASES / "case_study.xlsx").jobs[0].product

    def terms(late, lot):
        values = (*given.get(late, (1, 1)), *given.get(lot, (0, 0)))
        return dict(zip(("on_time", "delay", "minimum", "multiple"), values, strict=True))

    sea = terms("sea_late", "sea_lot") | {"sails_every": given.get("sails_every", 1)}
    dcs = [
        replace(dc, air=replace(dc.air, **terms(None, "air_lot")), sea=replace(dc.sea, **sea))
        if dc.air and dc.sea
        else dc
        for dc in product.dcs
    ]
    factory = Factory(
        **terms("factory_late", "order_lot"),
        capacity=given.get("capacity", math.inf),
        capacity_in={int(week): units for week, units in given.get("capacity_in", {}).items()},
    )
    costs = replace(
        product.costs,
        lost_sales=given.get("lost_share", 0),
        lost_sale_cost=given.get("lost_cost", 0),
    )
    return replace(product, dcs=dcs, costs=costs, factory=factory)


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "given" in case])
def test_means_match_within_sampling_error(name):
    assert_means(case_study_with(EXPECTED[name]["given"]), EXPECTED[name])


def test_means_match_with_orders_at_the_start_of_the_week():
    product = replace(case_study_with({}), orders_placed="start of week")
    assert_means(product, WEEKLY["start of week, case_study.xlsx"])


def assert_means(product, expected):
    outcome = simulate(product, TARGETS, trials=16_384)
    for measure, found in (("cost", outcome.cost), ("service", outcome.service)):
        error = math.hypot((found.high - found.mean) / 1.96, expected[f"{measure}_standard_error"])
        assert found.mean == pytest.approx(expected[measure], abs=3 * error)
    assert outcome.costs["freight"].sum() == pytest.approx(expected["freight"], rel=0.01)
    assert outcome.service_by_location.to_dict() == pytest.approx(
        expected["service_by_location"], abs=0.004
    )


@pytest.mark.parametrize("orders_placed", ["end of week", "start of week"])
def test_every_policy_plans_to_the_goal(job, orders_placed):
    product = replace(job.product, orders_placed=orders_placed)
    plans = {policy: plan(product, replace(job.settings, policy=policy)) for policy in POLICIES}
    for found in plans.values():
        assert found.feasible
        assert found.service.high >= 0.95
    assert plans["two-level"].outcome.cost.mean <= plans["standard"].outcome.cost.mean
