"""Scenarios, edited targets, the backtest and the export, from the command line."""

import csv
import json
import re
from datetime import timedelta

import openpyxl
import pytest

import nsd_engine
from nsd_engine.search.grid import Grid
from nsd_workbook.run import read_workbook
from support.books import (
    WEEKS,
    all_text,
    assert_sound,
    input_sheets,
    needs_libreoffice,
    parts,
    saved_by_libreoffice,
    table_under,
    with_cells,
    write_book,
    write_parts,
)

SCENARIOS = [
    ["Scenario", "Product", "Service goal", "Demand factor", "Policy"],
    ["Higher", None, 0.98],
    ["Double", "Widget", None, 2],
    ["Tuned", "Widget", None, None, "two-level"],
]


def two_products(**changes):
    sheets = input_sheets(**changes)
    sheets["Forecast"].append(["Gadget", "North", 10, 20, 30, 30, 20, 10])
    return sheets


def report(command, *arguments):
    status, out, err = command(*arguments, "--json")
    assert status == 0, err
    return json.loads(out)


def test_each_scenario_is_the_plan_that_a_run_would_make(command, tmp_path):
    path = write_book(tmp_path / "book.xlsx", two_products(Scenarios=SCENARIOS))
    base, higher, double, tuned = report(command, "scenarios", path)["scenarios"]
    sheet = openpyxl.load_workbook(path)["NSD Scenarios"]
    for case, setting in (
        (base, "Seed=1"),
        (higher, "Service goal=98%"),
        (tuned, "Policy=two-level"),
    ):
        alone = report(command, "run", path, "--set", setting)["products"][0]
        assert case["products"][0].items() <= alone.items()
    # Costs are linear, and the CV stays, so twice the demand is twice the cost.
    (widget, gadget), (twice, same) = base["products"], double["products"]
    assert twice["cost"]["mean"] == pytest.approx(2 * widget["cost"]["mean"], rel=1e-6)
    assert same == gadget

    rows = table_under(sheet, "Against the base")
    assert [row["Scenario"] for row in rows] == ["Base", "Higher", "Double", "Tuned"]
    share = widget["cost"]["mean"] / (widget["cost"]["mean"] + gadget["cost"]["mean"])
    assert (rows[2]["Against the base"], len(sheet._charts)) == (pytest.approx(share), 1)


def test_scenarios_share_the_work_that_they_have_in_common(command, tmp_path, monkeypatch):
    built = []
    monkeypatch.setattr("nsd_engine.search.grid.Grid.__init__", counted(Grid.__init__, built))
    path = write_book(tmp_path / "book.xlsx", two_products(Scenarios=SCENARIOS[:3]))
    report(command, "scenarios", path)
    assert len(built) == 3  # Each product, and Widget doubled. Planned apart, there would be six.


def counted(function, calls):
    return lambda *arguments: calls.append(1) or function(*arguments)


@pytest.mark.parametrize("policy", ["standard", "two-level"])
def test_the_targets_sheet_simulates_to_the_plans_own_figures(command, book, policy):
    (plan,) = report(command, "run", book, "--set", f"Policy={policy}")["products"]
    again = report(command, "simulate", book, "--targets", "NSD Targets")
    assert (plan["policy"], again["warnings"]) == (policy, [])
    assert again["products"][0].items() <= plan.items()
    flown_later = [
        t
        for t in plan["targets"]
        if (t["air_trigger"] or 0) < t["units"] and t["location"] == "North"
    ]
    assert bool(flown_later) == (policy == "two-level")


def raise_first_target(book):
    """As a planner would, by typing over North's first target."""
    content = parts(book)
    part = next(name for name, xml in content.items() if b"Weekly stock targets" in xml)
    content[part] = re.sub(rb'(<c r="F5"[^>]*><v>)[^<]*', rb"\g<1>900", content[part])
    write_parts(book, content)


def test_edited_targets_are_simulated_and_recorded(command, book):
    (plan,) = report(command, "run", book)["products"]
    raise_first_target(book)
    (edited,) = report(command, "simulate", book, "--targets", "NSD Targets")["products"]
    assert edited["cost"]["low"] > plan["cost"]["high"]
    assert edited["service"]["mean"] > plan["service"]["mean"]
    assert_sound(book)
    sheet = openpyxl.load_workbook(book)["NSD Simulation"]
    assert table_under(sheet, "Target units")[0]["Target units"] == 900


def exported(command, book, *options):
    status, out, err = command("export", book, *options)
    assert status == 0, err
    with book.with_name("book-targets.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file)), out


def test_the_export_plans_a_new_workbook_and_then_takes_the_sheet_as_edited(command, book):
    before = book.read_bytes()
    rows, out = exported(command, book)
    assert ("planned anew" in out, book.read_bytes()) == (True, before)
    assert list(rows[0]) == ["Item", "Location", "Week start", "Units", "Weeks of supply"]
    (plan,) = report(command, "run", book)["products"]
    for row, target in zip(rows, plan["targets"], strict=True):
        assert (row["Location"], row["Week start"]) == (target["location"], target["week_start"])
        assert float(row["Units"]) == pytest.approx(target["units"], abs=1e-4)
        assert float(row["Weeks of supply"] or 0) == pytest.approx(
            target["weeks_of_supply"] or 0, abs=1e-4
        )

    raise_first_target(book)
    (first, *rest), out = exported(command, book)
    assert (first["Units"], rest, "NSD Targets" in out) == ("900", rows[1:], True)


def test_a_two_level_plan_is_exported_with_its_air_triggers(command, book):
    (plan,) = report(command, "run", book, "--set", "Policy=two-level")["products"]
    rows, _ = exported(command, book)
    triggers = [float(row["Air trigger"]) for row in rows if row["Location"] != "Factory"]
    wanted = [t["air_trigger"] for t in plan["targets"] if t["location"] != "Factory"]
    assert triggers == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("dd/mm/yyyy", "04/01/2027"),
        ("M/D/YY", "1/4/27"),
        ("yyyymmdd", "20270104"),
        ("%G-W%V", "2027-W01"),
    ],
)
def test_columns_and_dates_come_from_the_sheet_or_the_flags(command, tmp_path, typed, shown):
    form = [["Setting", "Value"], ["Item", "MATNR"], ["Units", "QTY"], ["Forecast", "FC"]]
    book = write_book(tmp_path / "book.xlsx", input_sheets(Export_Format=form))
    rows, _ = exported(command, book, "--column", "units=SS", "--date-format", typed)
    assert list(rows[0]) == ["MATNR", "Location", "Week start", "SS", "Weeks of supply", "FC"]
    assert (rows[0]["Week start"], rows[0]["FC"]) == (shown, "100")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--date-format", "mm/yyyy"), "yyyy-mm-dd"),
        (("--column", "Unit=Q"), 'Did you mean "Units"'),
        (("-o", "book.xlsx"), ".csv"),
        (("--targets", "Nowhere"), "no such sheet"),
    ],
)
def test_a_bad_export_writes_nothing(command, book, monkeypatch, options, message):
    monkeypatch.chdir(book.parent)
    status, _, err = command("export", book, *options)
    assert (status, message in err, list(book.parent.iterdir())) == (2, True, [book])


@needs_libreoffice
def test_a_name_like_a_formula_stays_text_in_a_spreadsheet(command, tmp_path):
    names = {"Forecast!A2": "=1+1", "Forecast!A3": '-Zoë,"x";=2+2'}
    book = write_book(tmp_path / "book.xlsx", with_cells(input_sheets(), names))
    rows, _ = exported(command, book, "--column", "Units=@SUM(1)")
    assert {row["Item"] for row in rows} == {"'=1+1", "'-Zoë,\"x\";'=2+2"}
    sheet = openpyxl.load_workbook(saved_by_libreoffice(tmp_path / "book-targets.csv")).active
    assert {cell.data_type for cell in (*sheet["A"], *sheet[1])} == {"s"}


def test_a_backtest_on_orders_that_equal_the_forecast_delivers_everything(command, tmp_path):
    current = [["Location", "Units"], ["North", 0], ["South", 0], ["Factory", 0]]
    sheets = input_sheets(Actuals=input_sheets()["Forecast"], Current_Targets=current)
    path = write_book(tmp_path / "book.xlsx", sheets)
    (plan,) = report(command, "run", path)["products"]
    (product,) = report(command, "backtest", path)["products"]
    assert (
        product["delivered_service"] == product["current"]["delivered_service"] == pytest.approx(1)
    )
    assert product["promised_service"] == pytest.approx(plan["service"]["mean"], abs=0.01)
    assert product["demand"] == 780 + 210

    assert_sound(path)
    sheet = openpyxl.load_workbook(path, data_only=True)["NSD Backtest"]
    (row,) = table_under(sheet, "Delivered cost")
    assert row["Delivered cost"] == pytest.approx(product["delivered_cost"])
    picked = [cell.value for cell in sheet["P"]]
    assert picked[picked.index("Orders") + 1 :][:6] == [130, 160, 190, 200, 170, 140]
    assert len(sheet._charts) == 3


def test_a_backtest_plays_a_two_level_plans_air_triggers(command, tmp_path):
    heading, *rows = input_sheets()["Forecast"]
    swings = [1.3, 0.7, 1.3, 0.7, 1.3, 0.7]
    orders = [[*row[:2], *(a * b for a, b in zip(row[2:], swings, strict=True))] for row in rows]
    path = write_book(tmp_path / "book.xlsx", input_sheets(Actuals=[heading, *orders]))
    options = ("--set", "Policy=two-level", "--set", "Re-plan every=0")
    (job,) = read_workbook(path, {"Policy": "two-level"}).jobs
    best = nsd_engine.plan(job.product, job.settings)
    with_triggers, without = (
        nsd_engine.simulate(
            job.product, best.targets, air_triggers=levels, demand=job.actuals
        ).cost.mean
        for levels in (best.air_triggers, None)
    )
    (product,) = report(command, "backtest", path, *options)["products"]
    assert without != product["delivered_cost"] == pytest.approx(with_triggers)


@pytest.mark.parametrize(("name", "sheet"), [("backtest", "Actuals"), ("scenarios", "Scenarios")])
def test_a_command_names_the_sheet_that_it_lacks(command, book, name, sheet):
    status, _, err = command(name, book)
    assert (status, f"{sheet}: The workbook has no such sheet" in err) == (2, True)


def test_the_summary_says_what_history_showed_and_what_covering_it_costs(command, tmp_path):
    history = [["Location", "Week", "Forecast", "Actual"]]
    for back in range(1, 53):
        level = 62 + 25 * (-1) ** ((back - 1) // 13) + 10 * (-1) ** back
        history += [[dc, WEEKS[0] - timedelta(weeks=back), 100, level] for dc in ("North", "South")]
    sheets = with_cells(input_sheets(History=history), {"Locations!G2": None, "Locations!G3": None})
    path = write_book(tmp_path / "book.xlsx", sheets)
    (product,) = report(command, "run", path)["products"]
    book = openpyxl.load_workbook(path)
    said = all_text(book["NSD Summary"])
    assert "orders ran 38% below forecast" in said
    assert re.search(r"rrors last about \d+ weeks.*Covering that costs", said)
    assert product["forecast_error"]["persistence"]["service_if_ignored"] < 0.93
    north, _ = table_under(book["NSD Estimates"], "Own bias")
    assert (north["Own bias"], north["Weeks of history"]) == (pytest.approx(-0.38), 52)
