"""What a planner is told of a product with opening stock, and of their planning system."""

import json
from datetime import datetime

import openpyxl
import pytest

from nsd_workbook.results import needs
from support.books import CASES, all_text, input_sheets, table_under, with_cells, write_book

RUNNING = CASES / "running.xlsx"


@pytest.fixture
def run(command, tmp_path):
    def run(path, *flags, task="run"):
        status, out, err = command(task, path, "-o", tmp_path / "out.xlsx", "--json", *flags)
        assert status == 0, err
        return json.loads(out), openpyxl.load_workbook(tmp_path / "out.xlsx")

    return run


def test_the_summary_gives_settled_service_beside_that_from_todays_stock(run):
    report, book = run(RUNNING)
    (product,), (row,) = report["products"], table_under(book["NSD Summary"], "Result")[:1]
    assert row["Settled service"] == pytest.approx(product["settled"]["service"]["mean"])
    assert row["Expected service"] == pytest.approx(product["service"]["mean"])
    assert 0.95 < row["Settled service"] < 0.96 < row["Expected service"]
    assert "air" not in product["other_modes"]["modes"].values()
    assert product["other_modes"]["share"] < 0.05


def test_a_workbook_that_does_not_say_when_it_orders_is_told_once(run, tmp_path):
    stock = [["Location", "Arrives in week", "Quantity"], ["North", 0, 900]]
    sheets = input_sheets(Inventory=stock)
    sheets["Forecast"].append(["Gadget", "North", *[50] * 6])
    path = write_book(tmp_path / "two.xlsx", sheets)

    def told(path, *flags):
        report, book = run(path, *flags)
        said = sum("Orders placed is not set" in warning for warning in report["warnings"])
        assert all_text(book["NSD Summary"]).count("Orders placed is not set") == said
        return said

    assert told(path) == 1
    assert told(path, "--set", "Orders placed=end of week") == 0
    assert told(path, "--set", "Orders placed=start of week") == 0
    assert told(write_book(tmp_path / "launch.xlsx", input_sheets())) == 0


def test_the_service_told_is_what_those_targets_give_when_ordering_first(run, command, tmp_path):
    (warning,) = run(RUNNING)[0]["warnings"]
    told = float(warning.split("sustain ")[1].split("%")[0]) / 100
    flags = "--targets", "NSD Targets", "--set", "Orders placed=start of week"
    assert command("simulate", tmp_path / "out.xlsx", *flags)[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["NSD Simulation"]
    end = datetime(2027, 3, 29)
    last = [row["Expected service"] for row in table_under(sheet, "Week") if row["Week"] == end]
    assert told == pytest.approx((100 * last[0] + 60 * last[1]) / 160, abs=0.015)
    assert told < 0.93


def test_a_certain_shortage_is_told_with_its_weeks_and_units(run, tmp_path):
    bare = [["Location", "Arrives in week", "Quantity"], ["South", 0, 900]]
    report, book = run(write_book(tmp_path / "bare.xlsx", input_sheets(Inventory=bare)))
    (product,) = report["products"]
    assert product["feasible"]
    assert product["shortages"] == [
        {"location": "North", "weeks": [1, 2, 3, 4, 5], "units": pytest.approx(660, rel=0.05)}
    ]
    units = f"{product['shortages'][0]['units']:,.0f}"
    assert (
        f"No plan can prevent a shortage of about {units} units" in book["NSD Summary"]["A2"].value
    )
    assert (
        f"{units} at North in the week of 4 Jan 2027 to the week of 1 Feb" in product["warnings"][0]
    )


def test_a_life_whose_last_weeks_are_lean_says_what_is_left(run):
    flags = ("End of life=yes", "Error strength=0.3", "Policy=tuned", "Trials=256")
    arguments = [word for flag in flags for word in ("--set", flag)]

    def told(*more):
        (product,) = run(RUNNING, *arguments, *more)[0]["products"]
        return any("last weeks of life run lean" in warning for warning in product["warnings"])

    assert told()
    assert not told("--set", "Week floor=0.94")


def test_scenarios_and_options_save_nothing_by_emptying_the_pipeline(run, tmp_path):
    book = openpyxl.load_workbook(RUNNING)
    sheet = book.create_sheet("Scenarios")
    for row in ["Scenario", "Modes"], ["Fly", "air"]:
        sheet.append(row)
    book.save(tmp_path / "fly.xlsx")
    report, book = run(tmp_path / "fly.xlsx", task="scenarios")
    base, fly = (scenario["products"][0] for scenario in report["scenarios"])
    assert fly["cost"]["mean"] < base["cost"]["mean"]
    assert table_under(book["NSD Scenarios"], "Result")[1]["Against the base"] > 0.15

    book = run(RUNNING, "--set", "Modes=air", "--set", "Trials=128", task="options")[1]
    assert table_under(book["NSD Options"], "Result")[1]["Against your settings"] < -0.15


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, [needs.FLY, needs.SHARE, needs.FRACTIONS, needs.UNITS]),
        ({"Settings!A6": "Policy", "Settings!B6": "two-level"}, [needs.TRIGGER, needs.SHARE]),
        ({"Settings!A6": "Modes", "Settings!B6": "sea"}, [needs.SHARE]),
    ],
)
def test_a_plan_says_what_it_needs_of_the_planning_system(run, tmp_path, cells, expected):
    sheets = with_cells(input_sheets(), {"Settings!B2": 0.98, "Locations!D2": 200} | cells)
    report, book = run(write_book(tmp_path / "needs.xlsx", sheets))
    said = report["products"][0]["needs"]
    assert said[: len(expected)] == expected
    assert all(need in all_text(book["NSD Summary"]) for need in said)


def test_an_export_says_what_to_load_where_weeks_of_supply_is_blank(command, book):
    flags = "--set", "Service goal=0.99"
    assert needs.UNITS in command("export", book, *flags)[1]
    assert needs.UNITS not in command("export", book, *flags, "--set", "End of life=no")[1]
