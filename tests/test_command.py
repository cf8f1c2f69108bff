"""The xl-nsd command, the sample, and the examples in the docs."""

import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from nsd_workbook.run import read_workbook
from nsd_workbook.sample import build_sample, sample_path
from support.books import (
    RESULT_SHEETS,
    ROOT,
    all_text,
    assert_sound,
    input_sheets,
    with_cells,
    write_book,
)
from xl_nsd.functions.examples import placed, write_examples


def test_the_demo_plans_the_sample_beside_an_earlier_copy(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nsd-demo.xlsx").write_text("The planner's own by now.")
    status, out, _ = command("demo")
    assert status == 0
    assert "All 3 products meet their service goal" in out
    assert "Open nsd-demo-2.xlsx" in out
    assert Path("nsd-demo.xlsx").read_text() == "The planner's own by now."
    assert_sound("nsd-demo-2.xlsx")
    book = openpyxl.load_workbook("nsd-demo-2.xlsx")
    more = "Target Grid,This Week,Stock,Charts,Detail,Estimates,Inputs,Scenarios,Backtest"
    assert book.sheetnames[-12:] == [*RESULT_SHEETS, *(f"NSD {name}" for name in more.split(","))]
    assert len(book["NSD Charts"]._charts) == 9
    assert "made up" in all_text(book["How to"])
    assert any(rule.type == "list" for rule in book["Settings"].data_validations.dataValidation)


def test_the_monthly_sample_has_the_weekly_ones_weeks_and_totals(tmp_path):
    (tmp_path / "monthly.xlsx").write_bytes(build_sample(monthly=True))
    monthly, weekly = read_workbook(tmp_path / "monthly.xlsx"), read_workbook(sample_path())
    assert monthly.calendar == weekly.calendar
    for split, given in zip(monthly.jobs, weekly.jobs, strict=True):
        totals = [[sum(dc.forecast) for dc in job.typed.dcs] for job in (split, given)]
        assert totals[0] == pytest.approx(totals[1])


def test_the_stored_sample_is_what_the_code_builds(tmp_path):
    (tmp_path / "built.xlsx").write_bytes(build_sample(write_examples))
    built, stored = (
        {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
        for path in (tmp_path / "built.xlsx", sample_path())
    )
    # The examples' results may differ in their last digits from one processor to another.
    for sheets in (built, stored):
        sheets["Functions"] = [
            [v for v in row if isinstance(v, str)] for row in sheets["Functions"]
        ]
    assert built == stored, "Run: python -m xl_nsd.generate"


def test_the_samples_stored_results_are_what_its_functions_give():
    sheet = openpyxl.load_workbook(sample_path(), data_only=True)["Functions"]
    for _, row, answer in placed():
        for down, values in enumerate(answer.rows, start=row + 1):
            for along, value in enumerate(values, start=2):
                if isinstance(value, float):
                    live, stored = (
                        sheet.cell(r, along).value for r in (down, down + len(answer.rows))
                    )
                    assert live == stored == pytest.approx(value, rel=1e-4)


def test_json_has_the_documented_keys_and_is_the_same_each_time(command, book):
    before = book.read_bytes()
    status, out, err = command("run", book, "-o", book.with_name("out.xlsx"), "--json")
    assert (status, book.read_bytes()) == (0, before)
    assert "Wrote" in err
    assert command("run", book, "--json")[1] == out

    (product,) = json.loads(out)["products"]
    assert product.keys() == {
        *("exceptions", "cover"),
        *("product", "policy", "feasible", "service_goal", "delta_dc", "delta_factory"),
        *("points_evaluated", "service", "cost", "cost_parts", "sea_share", "average_stock"),
        *("service_by_location", "warnings", "targets", "frontier", "missed_floors", "constant"),
        *("modes", "units_filled", "season", "service_measure", "needs"),
    }
    assert product["service"].keys() == product["cost"].keys() == {"mean", "low", "high"}
    assert list(product["cost_parts"]) == [
        "holding",
        "depreciation",
        "freight",
        "obsolescence",
        "backlog",
        "lost_sales",
    ]
    assert list(product["frontier"][0]) == ["delta_dc", "delta_factory", "service", "cost"]
    north = product["targets"][5]
    assert north == {
        "location": "North",
        "week": 6,
        "week_start": "2027-02-08",
        "units": north["units"],
        "weeks_of_supply": None,
        "air_trigger": north["units"],
    }


def test_bad_input_lists_every_problem_and_touches_nothing(tmp_path):
    cells = {"Forecast!C2": "x", "Forecast!B3": "West", "Costs!B2": -1, "Locations!E2": "soon"}
    path = write_book(tmp_path / "bad.xlsx", with_cells(input_sheets(), cells | {"Settings!B2": 2}))
    before = path.read_bytes()
    arguments = [sys.executable, "-m", "xl_nsd", "run", path, "--json", "--set", "Sead=3"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    heading, *lines = done.stderr.splitlines()
    assert heading.startswith("6 problems")
    assert {line.split(": ")[0] for line in lines} == {*cells, "Settings!B2", '--set "Sead=3"'}
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("gone.xlsx", None, "no such file"),
        ("cut.xlsx", b"PK\x03\x04 and no more", "damaged or is not a workbook"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "encrypted"),
        ("table.csv", b"Location,1,2", "Give the folder"),
    ],
)
def test_a_file_that_is_no_workbook_gets_status_2(command, tmp_path, name, content, message):
    if content:
        (tmp_path / name).write_bytes(content)
    status, out, err = command("run", tmp_path / name)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("failure", [MemoryError, ZeroDivisionError])
def test_a_failure_cannot_pass_for_a_missed_goal(command, book, monkeypatch, failure):
    def plan(*_, **__):
        raise failure

    monkeypatch.setattr("nsd_workbook.results.plans.appraise", plan)
    assert command("run", book)[:2] == (3, "")


def test_results_too_long_for_a_sheet_are_refused_and_not_cut_off(command, book, monkeypatch):
    monkeypatch.setattr("nsd_workbook.report.document.EXCEL_ROWS", 20)
    status, _, err = command("run", book)
    assert status == 2
    assert "NSD Targets: The results need more rows" in err


def test_an_override_needs_a_value(command, book, capsys):
    with pytest.raises(SystemExit, match="2"):
        command("run", book, "--set", "Service goal")
    assert "Service goal=0.98" in capsys.readouterr().err


def test_the_python_examples_in_the_docs_run():
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text("utf-8"), re.S
    )
    names = {}
    exec("\n".join(blocks), names)
    assert names["best"].feasible
