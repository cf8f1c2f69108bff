"""A backtest leads with weeks of supply."""

import json

import numpy as np
import openpyxl
import pytest

from nsd_engine import prepare_cases
from nsd_engine.backtesting.rule import play_rule
from nsd_workbook.run import read_workbook
from support.books import SHARED, input_sheets, needs_shared, write_book


@needs_shared
@pytest.mark.parametrize("name", ["dell_launch", "giftware", "juice"])
def test_the_rules_curve_is_an_independent_implementations(name):
    expected = json.loads((SHARED / "cases/rule_curves.json").read_text("utf-8"))[name]
    inputs = read_workbook(SHARED / f"cases/{name}.xlsx", {"Re-plan every": "0"})
    cases = [job.backtest_case() for job in inputs.jobs]
    curve = sum(play_rule(prepare_cases(cases, inputs.history), None))
    curve /= sum(np.nansum(case.actuals.clip(min=0)) for case in cases)
    assert curve.index.tolist() == list(map(float, expected["weeks_of_supply"]))
    found, wanted = curve[["filled", "cost"]], list(expected["weeks_of_supply"].values())
    np.testing.assert_allclose(found, wanted, rtol=1e-4)


def test_when_the_rule_wins_it_is_said_first_with_its_weeks(command, tmp_path):
    """Orders that are just as forecast need no stock at the DCs."""
    sheets = input_sheets(Actuals=input_sheets()["Forecast"])
    sheets["Settings"][1][1] = 0.995
    path = write_book(tmp_path / "book.xlsx", sheets)
    report = json.loads(command("backtest", path, "--json")[1])
    rule = report["against_rule"]
    assert next(iter(report)) == "against_rule"
    assert (rule["weeks_of_supply"], rule["rule_service"]) == (0, pytest.approx(1))
    assert rule["saving"] == report["products"][0]["against_rule"]["saving"] < 0
    assert rule["text"].startswith("On these orders, the simple rule wins: 0 weeks of supply")

    sheet = openpyxl.load_workbook(path)["NSD Backtest"]
    assert sheet["A2"].value.startswith(rule["text"])
    assert len(sheet._charts) == 3
    assert command("backtest", path)[1].startswith(rule["text"])


@needs_shared
def test_orders_in_huge_lumps_are_warned_of(command, tmp_path):
    flags = "--set", "Re-plan every=0", "--set", "Trials=32", "--set", "Grid steps=5"
    for task in "run", "backtest":
        err = command(task, SHARED / "cases/aid.xlsx", "-o", tmp_path / "out.xlsx", *flags)[2]
        assert "No stock target can promise much" in err
