"""Inputs that disagree with each other, and those that cannot affect the run."""

import pytest

from nsd_workbook.basics.cells import Marked, SheetRows
from nsd_workbook.sources.copy import copy_of
from nsd_workbook.sources.source import open_source
from nsd_workbook.xlsx.collector import Collector
from support.books import WEEKS, input_sheets
from support.reading import notes, read, refusal

A_WEEK = 165  # the small workbook's mean demand


def stock(units, location="North"):
    return [["Location", "Quantity"], [location, units]]


def setting(name, value):
    return {"Settings!A6": name, "Settings!B6": value}


def column(heading, value):
    return {"Locations!I1": heading, "Locations!I2": value}


def test_stock_far_above_demand_warns_then_is_refused_until_the_planner_vouches_for_it():
    assert not read(Inventory=stock(50 * A_WEEK)).notes
    assert "is 150 weeks of its forecast" in notes(read(Inventory=stock(150 * A_WEEK)))
    assert "is 500 weeks of its forecast" in refusal(Inventory=stock(500 * A_WEEK))
    vouched = [["Sheet", "Yours", "Ours", "Unit"], ["Inventory", None, None, "units"]]
    assert "500 weeks" in notes(read(Inventory=stock(500 * A_WEEK), Input_Map=vouched))


def test_orders_in_money_stop_a_backtest_and_are_kept_from_a_plan():
    head, *rows = input_sheets()["Forecast"]
    actuals = [head, *([*row[:2], *(300 * units for units in row[2:])] for row in rows)]
    assert "300 times their forecast" in refusal(Actuals=actuals, needs=["Actuals"])
    inputs = read(Actuals=actuals)
    assert "300 times their forecast" in notes(inputs)
    assert inputs.jobs[0].actuals is None


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"Locations!E2": 28}, 'read as 28 weeks. If it is in days, write "28 days"'),
        ({"Settings!B3": 56}, "The factory's lead time is read as 56 weeks"),
        ({"Locations!D2": 6000}, "air cost is 20 times the unit cost"),
        ({"Locations!D2": 2}, "both faster and cheaper"),
        ({"Locations!C2": 0, "Locations!D2": 0}, "read as having no air"),
        (column("Sails every", 14), "Sails every is read as 14 weeks"),
        (column("Sea minimum", 130 * 200), "Sea minimum is 200 weeks"),
        (setting("Minimum order", 200 * A_WEEK), "200 weeks of Widget's forecast"),
        (setting("Factory capacity", A_WEEK / 10), "10% of Widget's mean weekly forecast"),
        (setting("Re-plan every", 2), "Re-plan every is not used"),
        (setting("DC floor", 0.9), "does not move the standard policy's targets"),
    ],
)
def test_a_doubtful_or_idle_figure_gets_one_warning(cells, warning):
    (note,) = read(cells).notes
    assert warning in note.text


@pytest.mark.parametrize("cells", [setting("Re-plan every", 4), setting("DC floor", None)])
def test_a_setting_at_its_default_gets_none(cells):
    assert not read(cells).notes


@pytest.mark.parametrize(
    ("heading", "value", "overrides"),
    [
        ("Re-plan every", 2, {}),
        ("Week floor", 0.9, {}),
        ("Obsolescence rate", 0.9, {"End of life": "no"}),
        ("Sea cost", 3, {"Modes": "air"}),
    ],
)
def test_a_scenario_column_that_can_change_nothing_is_reported(heading, value, overrides):
    rows = [["Scenario", heading], ["What if", value]]
    assert f"Scenarios!B2: {heading} " in notes(read(None, overrides, Scenarios=rows))


def test_the_factory_may_have_its_own_name_on_every_sheet():
    targets = [["Location", "Units"], ["North", 1], ["South", 2], ["Works", 3]]
    assert '"Factory name"' in refusal(Inventory=stock(9, "Works"))
    assert '"Factory name"' in notes(read(Current_Targets=targets))
    named = {"Factory name": "works"}
    (job,) = read(None, named, Inventory=stock(9, "Works"), Current_Targets=targets).jobs
    assert job.product.inventory.on_hand == {"Factory": 9}
    assert job.current.targets["Factory"].max() == 3
    assert "is a DC on Locations" in refusal(None, {"Factory name": "North"})


def test_a_row_of_the_map_that_finds_nothing_is_reported():
    inputs = read(Input_Map=[["Yours", "Ours"], ["ZQTY", "Forecast"]])
    assert 'Input Map!A2: Nothing that was read is called "ZQTY"' in notes(inputs)


def test_a_mapped_heading_keeps_its_own_unit():
    mapped = [["Yours", "Ours"], ["Voyage days", "Sea lead time"]]
    (job,) = read({"Locations!E1": "Voyage days", "Locations!E2": 35}, Input_Map=mapped).jobs
    assert job.product.dcs[0].sea.lead_time == 5
    long = [["Location", "Week", "Takings (USD)"], *(["North", week, 5] for week in WEEKS)]
    assert "is money" in refusal(Forecast=long, Input_Map=[mapped[0], [long[0][2], "Forecast"]])
    across = [["Week", "North (USD)"], *([week, 5] for week in WEEKS)]
    assert "is money" in refusal(Forecast=across)


def test_renaming_is_not_advised_where_the_unit_differs():
    targets = [["Location", "Months of supply"], ["North", 1]]
    assert "Rename" not in refusal(Current_Targets=targets, needs=["Current Targets"])
    long = [["Location", "Bucket", "Forecast"], *(["North", week, 5] for week in WEEKS)]
    assert refusal(Forecast=long).startswith('Forecast!B1: No column is headed "Week". If "Bucket"')


@pytest.mark.parametrize(
    ("code", "mark"),
    [
        ('0 "days"', "days"),
        (r"0\ \d", "d"),
        ("[$€-407] #,##0.00", "€"),
        ('_("$"* #,##0_);_("$"* (#,##0)', "$"),
        ("0.0%", "%"),
        ('0"%"', "percent"),
        ('#,##0,"k"', None),
        ("_(* #,##0_);_(* (#,##0)", None),
        ("[Red][$-409]#,##0", None),
    ],
)
def test_a_number_format_gives_its_unit(code, mark):
    assert getattr(Collector([]).number_reader(164, code)(28.0), "mark", None) == mark


def test_a_copy_of_the_inputs_keeps_those_units(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(
        copy_of({"Costs": SheetRows({1: {1: Marked(28, "days"), 2: Marked(0.5, "%")}})})
    )
    row = open_source(path, ["Costs"]).sheets["Costs"][1]
    assert [(value, value.mark) for value in row.values()] == [(28, "days"), (0.5, "%")]
