"""A shared line and one goal for all, through every door."""

import json
import math

import openpyxl
import pytest

from nsd_engine import compute_targets, simulate_together
from nsd_workbook.results.together import lines_of
from nsd_workbook.run import read_workbook
from support.books import (
    CASES,
    WEEKS,
    all_text,
    assert_sound,
    table_under,
    write_book,
)
from support.lines import two_on_a_line

ONE_LINE = CASES / "one_line.xlsx"
EXPECTED = json.loads((CASES / "weekly.json").read_text("utf-8"))
ONE_GOAL = "--set", "Goal for=all products"


@pytest.fixture
def run(command, tmp_path):
    def run(path, *flags, task="run", status=0):
        if isinstance(path, dict):
            path = write_book(tmp_path / "book.xlsx", path)
        ended, out, err = command(task, path, "-o", tmp_path / "out.xlsx", "--json", *flags)
        assert ended == status, err
        return json.loads(out), openpyxl.load_workbook(tmp_path / "out.xlsx")

    return run


@pytest.mark.parametrize("capacity", [4546, 3864])
def test_means_on_the_line_match_an_independent_implementation(capacity):
    expected = EXPECTED[f"one_line.xlsx, capacity {capacity}"]
    jobs = read_workbook(ONE_LINE, {"Shared capacity": str(capacity)}).jobs
    products, (line,) = [job.product for job in jobs], lines_of(jobs)
    targets = [compute_targets(product, 0.7, 0.7) for product in products]
    for number, outcome in enumerate(simulate_together(line, products, targets, trials=4096)):
        for measure, found in ("service", outcome.service), ("cost", outcome.cost):
            error = (found.high - found.mean) / 1.96 * math.sqrt(1 + 4096 / expected["trials"])
            assert found.mean == pytest.approx(expected[measure][number], abs=3.5 * error)


@pytest.mark.parametrize(("capacity", "most"), [(4546, 0.04), (3864, 0.28)])
def test_the_standard_plan_meets_the_goal_on_the_line_at_a_fair_cost(run, tmp_path, capacity, most):
    free, _ = run(ONE_LINE, "--set", "Shared capacity=none")
    report, book = run(ONE_LINE, "--set", f"Shared capacity={capacity}")
    assert min(product["service"]["high"] for product in report["products"]) > 0.95
    (line,), cost = report["lines"], sum(p["cost"]["mean"] for p in report["products"])
    assert line["cost_without"] < cost < (1 + most) * line["cost_without"]
    assert cost - line["cost_without"] == pytest.approx(line["cost"], abs=0.01 * cost)
    assert free["lines"][0]["cost"] > 0  # The shutdown is left.

    rows = table_under(book["NSD Lines"], "Expected load")
    assert [row["Capacity"] for row in rows].count(0) == 2
    assert all(row["Expected load"] <= row["Capacity"] + 0.01 for row in rows)
    assert len(book["NSD Lines"]._charts) == 1
    assert f"The limit costs {line['cost']:,.0f}" in all_text(book["NSD Summary"])
    assert_sound(tmp_path / "out.xlsx")


def test_simulating_the_planned_targets_gives_the_promise_again(run, tmp_path):
    planned, _ = run(two_on_a_line())
    (tmp_path / "out.xlsx").rename(tmp_path / "planned.xlsx")
    again, _ = run(tmp_path / "planned.xlsx", "--targets", "NSD Targets", task="simulate")
    for promised, simulated in zip(planned["products"], again["products"], strict=True):
        assert simulated["cost"] == pytest.approx(promised["cost"])


def test_a_line_that_cannot_meet_demand_names_the_weeks_and_the_shortfall(run):
    report, book = run(two_on_a_line(), "--set", "Shared capacity=100", status=1)
    (line,) = report["lines"]
    behind = max(week["behind"] for week in line["weeks"])
    assert (line["feasible"], behind > 500) == (False, True)
    assert f"and by {behind:,.0f} in the week of" in all_text(book["NSD Summary"])


def test_this_weeks_orders_fit_the_line(run):
    stock = [["Product", "Location", "Quantity"], ["Widget", "North", 9], ["Gadget", "North", 9]]
    sheets = two_on_a_line(Inventory=stock)
    out, book = run(sheets, "--set", "End of life=no", status=1)
    orders = [
        row for row in table_under(book["NSD This Week"], "Action") if "order" in row["Action"]
    ]
    assert 298 <= sum(row["Units"] for row in orders) <= 300
    assert [p["this_week"][-1]["units"] for p in out["products"]] == [r["Units"] for r in orders]


def test_one_goal_gives_the_wholes_service_each_products_share_and_a_frontier(run, tmp_path):
    sheets = two_on_a_line()
    sheets["Settings"].pop()
    report, book = run(sheets, *ONE_GOAL)
    whole, values = report["all_products"], [300 * 990, 300 * 600]
    filled = [product["units_filled"] for product in report["products"]]
    assert whole["service"]["mean"] == pytest.approx(
        sum(value * share for value, share in zip(values, filled, strict=True)) / sum(values)
    )
    each, _ = run(sheets, "--set", "Service measure=units")
    costs = [sum(p["cost"]["mean"] for p in plans["products"]) for plans in (each, report)]
    assert whole["saving"] == pytest.approx(costs[0] - costs[1])
    assert "all_products" not in each
    assert "lines" not in each

    rows = table_under(book["NSD Summary"], "Share of the sacrifice")
    assert rows[-1]["Share of the sacrifice"] == pytest.approx(1)
    assert "All products together meet their service goal of 93%" in all_text(book["NSD Summary"])
    assert len(table_under(book["NSD Portfolio"], "For a goal of")) == len(whole["frontier"]) > 5
    assert len(book["NSD Portfolio"]._charts) == 2


def test_each_scenario_is_what_a_run_would_give(run):
    rows = [
        ["Scenario", "Shared capacity", "Goal for"],
        ["Roomy", "none"],
        ["One", None, "all products"],
    ]
    sheets = two_on_a_line(Scenarios=rows)
    scenarios = run(sheets, task="scenarios")[0]["scenarios"]
    for scenario, flags in zip(
        scenarios, [(), ("--set", "Shared capacity=none"), ONE_GOAL], strict=True
    ):
        alone, _ = run(sheets, *flags)
        assert [p["cost"] for p in scenario["products"]] == [p["cost"] for p in alone["products"]]
        assert scenario.keys() & {"lines", "all_products"} == alone.keys() & {
            "lines",
            "all_products",
        }


def test_a_backtest_shares_the_line_and_the_goal(run):
    sheets = two_on_a_line()
    doubled = [[*row[:2], *(2 * units for units in row[2:])] for row in sheets["Forecast"][1:]]
    sheets["Actuals"] = [["Product", "Location", *WEEKS], *doubled]
    flags = (*ONE_GOAL, "--set", "End of life=no", "--set", "Factory lead time=1")
    tight, free = (
        run(sheets, *flags, "--set", f"Shared capacity={capacity}", task="backtest")[0]["overall"]
        for capacity in (330, "none")
    )
    assert tight["delivered_value_filled"] < free["delivered_value_filled"] - 0.03
    assert free["promised_value_filled"] == pytest.approx(0.94, abs=0.02)


def test_an_export_has_the_targets_of_a_run(run, command, tmp_path):
    report, _ = run(two_on_a_line(), *ONE_GOAL)
    assert command("export", tmp_path / "book.xlsx", *ONE_GOAL)[0] == 0
    lines = (tmp_path / "book-targets.csv").read_text().splitlines()[1:]
    planned = [target["units"] for product in report["products"] for target in product["targets"]]
    assert [float(line.split(",")[3]) for line in lines] == pytest.approx(planned, abs=1e-4)


def test_options_say_that_they_leave_the_line_out(run):
    report, _ = run(two_on_a_line(), task="options")
    assert "for each product alone" in report["warnings"][0]
