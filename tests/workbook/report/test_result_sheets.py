"""The result sheets say what the plan is."""

import html
import json
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from lxml import etree

from nsd_workbook.sources.source import open_source
from nsd_workbook.xlsx.values import escaped
from support.books import (
    CASES,
    RESULT_SHEETS,
    SHARED,
    all_text,
    assert_sound,
    edit_part,
    input_sheets,
    needs_shared,
    parts,
    plan_workbook,
    table_under,
    with_cells,
    write_book,
)
from support.networks import random_product, seeds


@pytest.fixture
def planned(command, tmp_path):
    """Plans a workbook, and gives the result and the JSON."""

    def run(source, *arguments, status=0):
        if isinstance(source, dict):
            source = write_book(tmp_path / "in.xlsx", source)
        found, out, _ = command("run", source, "-o", tmp_path / "out.xlsx", "--json", *arguments)
        assert found == status
        assert_sound(tmp_path / "out.xlsx")
        return openpyxl.load_workbook(tmp_path / "out.xlsx"), json.loads(out)["products"]

    return run


def chart_series(book, path):
    """For each chart, each series' name, and its x and y values as they stand in the cells."""

    def values(series, *tags):
        reference = next(f.text for tag in tags for f in series.iterfind(f"{{*}}{tag}//{{*}}f"))
        sheet, cells = reference.split("!")
        return [
            cell.value
            for (cell,) in book[sheet.strip("'")][cells if ":" in cells else f"{cells}:{cells}"]
        ]

    return [
        {
            series.findtext("{*}tx//{*}v"): (
                values(series, "xVal", "cat"),
                values(series, "yVal", "val"),
            )
            for series in etree.fromstring(data).iter("{*}ser")
        }
        for name, data in parts(path).items()
        if name.startswith("xl/charts/")
    ]


def test_the_summary_gives_the_plans_figures_warnings_and_settings(planned):
    book, (product,) = planned(CASES / "case_study.xlsx", "--set", "Trials=256")
    sheet = book["NSD Summary"]
    assert sheet["A2"].value.startswith("MOD0-A meets its service goal of 95%.")
    (row,) = table_under(sheet, "Result")
    expected = {
        "Service goal": 0.95,
        "Expected service": product["service"]["mean"],
        "Service, low": product["service"]["low"],
        "Service, high": product["service"]["high"],
        "Total cost": sum(product["cost_parts"].values()),
        "Plus or minus": product["cost"]["high"] - product["cost"]["mean"],
        "Sea share": product["sea_share"],
        "Average stock": product["average_stock"],
        **{kind.capitalize(): cost for kind, cost in product["cost_parts"].items() if cost},
    }
    assert {heading: row[heading] for heading in expected} == pytest.approx(expected)
    (by_dc,) = table_under(sheet, "Roseville")
    assert by_dc["Grenoble"] == pytest.approx(product["service_by_location"]["Grenoble"])
    assert "far below the goal of 95% at Guadalajara" in all_text(sheet)
    (settings,) = table_under(sheet, "Grid steps")
    assert (settings["Trials"], settings["Factory lead time"]) == (256, 8)
    assert "in place of the sheet: Trials" in all_text(sheet)


def test_the_targets_table_and_chart_hold_every_target(planned, tmp_path):
    book, (product,) = planned(input_sheets())
    sheet = book["NSD Targets"]
    rows = table_under(sheet, "Target units")
    assert len(rows) == 6 + 6 + 13  # The factory starts 4 + 3 weeks early.
    for row, target in zip(rows, product["targets"], strict=True):
        assert (row["Location"], row["Week"]) == (target["location"], target["week"])
        assert row["Week starting"].date().isoformat() == target["week_start"]
        assert row["Target units"] == pytest.approx(target["units"])
        assert row["Weeks of supply"] == pytest.approx(target["weeks_of_supply"])
    assert (rows[0]["Week starting"], rows[0]["Forecast units"]) == (datetime(2027, 1, 4), 100)
    assert (rows[12]["Phase"], rows[12]["Week starting"]) == ("Lead-in", datetime(2026, 11, 16))

    table = sheet.tables["NSD_Targets"]
    assert table.ref == table.autoFilter.ref == "A4:K29"
    assert sheet.column_dimensions["J"].hidden  # Air trigger, which only two-level plans fill.
    assert sheet.freeze_panes == "A5"
    weeks, units = chart_series(book, tmp_path / "out.xlsx")[0]["North"]
    assert weeks[7].date() == date(2027, 1, 4)
    assert units == [None] * 7 + [pytest.approx(row["Target units"]) for row in rows[:6]]


def test_the_frontier_chart_marks_the_envelope_the_others_and_the_choice(planned, tmp_path):
    book, (product,) = planned(input_sheets(), "--set", "Grid steps=40")
    series = chart_series(book, tmp_path / "out.xlsx")[1]
    service, cost = series["Efficient frontier"]
    assert service == pytest.approx([point["service"] for point in product["frontier"]])
    assert cost == pytest.approx([point["cost"] for point in product["frontier"]])
    others = list(zip(*series["Other plans tried"], strict=True))
    assert len(others) > 10
    for other_service, other_cost in others:
        beaten = (c <= other_cost for s, c in zip(service, cost, strict=True) if s >= other_service)
        assert any(beaten) or not service[0] <= other_service <= service[-1]

    menu = table_under(book["NSD Frontier"], "For a goal of")
    (chosen,) = [row for row in menu if row["Against chosen"] == "chosen"]
    ((service,), (cost,)) = series["Chosen plan"]
    assert (service, cost) == pytest.approx((chosen["Service"], chosen["Total cost"]))
    assert (chosen["For a goal of"], chosen["DC level"]) == (0.93, product["delta_dc"])
    # The table's other rows are what a run with that goal chooses.
    dearer = menu[menu.index(chosen) + 2]
    goal = f"Service goal={dearer['For a goal of']}"
    _, (again,) = planned(input_sheets(), "--set", "Grid steps=40", "--set", goal)
    assert (again["delta_dc"], again["delta_factory"]) == (
        dearer["DC level"],
        dearer["Factory level"],
    )


def test_charts_leave_no_option_to_the_readers_default(planned, tmp_path):
    planned(input_sheets())
    charts = [data for name, data in parts(tmp_path / "out.xlsx").items() if "charts/" in name]
    assert len(charts) == 13
    for chart in charts:
        option = b'<c:varyColors val="0"/>' if b"barChart" in chart else b'<c:smooth val="0"/>'
        lines = chart.split(b"</c:areaChart>")[-1].count(b"<c:ser>")
        assert chart.count(option) == (1 if b"barChart" in chart else lines)
        assert chart.count(b'<c:delete val="0"/>') == 2
        assert b'<c:dispBlanksAs val="gap"/>' in chart


def test_each_products_targets_start_a_printed_page(planned):
    forecast = input_sheets()["Forecast"]
    book, _ = planned(input_sheets(Forecast=[*forecast, ["Gadget", *forecast[1][1:]]]))
    sheet = book["NSD Targets"]
    (page_break,) = sheet.row_breaks.brk
    assert [sheet.cell(page_break.id + n, 1).value for n in (0, 1)] == ["Widget", "Gadget"]

    # With fewer rows than its chart, Gadget would have that cut by a break before Widget.
    book, _ = planned(
        input_sheets(Forecast=[forecast[0], ["Gadget", *forecast[1][1:]], *forecast[1:]])
    )
    assert not book["NSD Targets"].row_breaks.brk


def test_numbered_weeks_keep_the_planners_numbers_on_the_sheet(planned):
    numbers = {f"Forecast!{column}1": 53 + n for n, column in enumerate("CDEFGH")}
    book, (product,) = planned(with_cells(input_sheets(), numbers), "--set", "End of life=no")
    rows = table_under(book["NSD Targets"], "Target units")
    assert (rows[0]["Week"], product["targets"][0]["week"]) == (53, 1)
    assert (rows[6]["Week"], rows[6]["Phase"]) == (59, "Look-ahead")


def test_an_unreachable_goal_is_explained_and_the_other_products_are_planned(planned):
    forecast = input_sheets()["Forecast"]
    sheets = input_sheets(
        Forecast=[*forecast, ["Starved", *forecast[1][1:]], ["Idle", "North", *[0] * 6]],
    )
    sheets["Settings"].append(["Factory capacity", 50, "Starved"])
    book, products = planned(sheets, status=1)
    assert [product["feasible"] for product in products] == [True, False, True]
    text = all_text(book["NSD Summary"])
    assert "met for 2 of 3 products, but not for Starved" in text
    assert f" {products[1]['service']['mean']:.1%}" in text
    assert "The cause is the factory's capacity" in text
    assert "nothing to plan" in text


@pytest.mark.parametrize(
    "name",
    ["=1+1", "=Costs!$A$1", "{=A1}", "@SUM(A1)", "007", "http://a.example", "<r>&'\"é中</r>"],
)
def test_the_planners_text_stays_text(planned, tmp_path, name):
    cells = {"Forecast!A2": name, "Forecast!A3": name, "Forecast!B2": name, "Locations!B2": name}
    book, (product,) = planned(with_cells(input_sheets(), cells))
    assert product["product"] == name
    assert table_under(book["NSD Summary"], "Result")[0]["Product"] == name
    assert table_under(book["NSD Targets"], "Target units")[0]["Location"] == name
    assert name in chart_series(book, tmp_path / "out.xlsx")[0]


def test_many_dcs_all_show_their_service(planned):
    sheets, names = input_sheets(), [f"DC {number}" for number in range(20)]
    sheets["Forecast"][1:] = [["Widget", name, 10, 20, 30, 20, 10, 5] for name in names]
    sheets["Locations"][1:] = [[None, name, 1, 9, 3, 2, 0.4] for name in names]
    book, (product,) = planned(sheets)
    for name in names:
        service = table_under(book["NSD Summary"], name)[0][name]
        assert service == pytest.approx(product["service_by_location"][name])


@needs_shared
def test_all_52_real_products_run_through(planned, tmp_path):
    source = SHARED / "cases" / "intel_plan.xlsx"
    book, products = planned(
        source, "--set", "Grid steps=12", "--set", "Trials=128", "--set", "Service goal=0.9"
    )
    *rows, total = table_under(book["NSD Summary"], "Product")[:53]
    assert [row["Product"] for row in rows] == [product["product"] for product in products]
    assert total["Total cost"] == pytest.approx(sum(p["cost"]["mean"] for p in products))
    assert [len(book[name]._charts) for name in RESULT_SHEETS] == [0, 52, 52]


@settings(max_examples=16, suppress_health_check=list(HealthCheck))
@given(seeds)
def test_any_valid_network_gives_sound_sheets(command, tmp_path, seed):
    rng = np.random.default_rng(seed)
    product, size = random_product(seed), rng.choice([1e-3, 1, 1e7])
    weeks = range(1, product.weeks + 1)
    dates = [date(2027, 1, 4) + timedelta(weeks=week) for week in weeks]
    sheets = input_sheets(Inventory=[["Location", "Arrives in week", "Quantity"]])
    sheets["Forecast"] = [["Location", *(dates if seed % 2 else weeks)]]
    del sheets["Locations"][1:]
    for dc in product.dcs:
        lanes = [(lane.lead_time, lane.cost) if lane else (None, None) for lane in (dc.air, dc.sea)]
        cv = rng.choice([0, 0.05, 0.5, 4])
        sheets["Forecast"].append([dc.name, *(size * dc.forecast)])
        sheets["Locations"].append([None, dc.name, *lanes[0], *lanes[1], cv, dc.distribution])
        if product.inventory:
            sheets["Inventory"].append([dc.name, 0, size * product.inventory.on_hand[dc.name]])
    sheets["Settings"][1:] = [
        ["Service goal", rng.choice([0.05, 0.6, 0.95, 0.9999])],
        ["Factory lead time", product.factory_lead_time],
        ["End of life", product.end_of_life],
        ["Negative targets", bool(rng.random() < 0.3)],
        ["Grid steps", int(rng.choice([2, 7, 20]))],
        ["Trials", int(rng.choice([2, 100]))],
    ]
    path = write_book(tmp_path / "random.xlsx", sheets)
    status, out, err = command("run", path, "--json")
    assert out, err
    assert status == (0 if json.loads(out)["products"][0]["feasible"] else 1)
    assert_sound(path)


@pytest.mark.parametrize("name", ["A\x1aB\x01", "_x0041_\ufffe", "<r>&</r>"])
def test_any_name_comes_through_as_it_was_typed(tmp_path, name):
    sheets = input_sheets()
    for row in (*sheets["Forecast"], *sheets["Locations"]):
        row[:2] = ({"Widget": "NAME", "North": "NAME"}.get(cell, cell) for cell in row[:2])
    path = write_book(tmp_path / "book.xlsx", sheets)
    edit_part(path, "xl/sharedStrings.xml", b"NAME", html.escape(escaped(name)).encode())
    plan_workbook(path, path, {"Grid steps": "4", "Trials": "32"})
    written = open_source(path, ["NSD Summary", "NSD Targets", "NSD Stock"]).sheets
    assert written["NSD Summary"][5][1] == written["NSD Targets"][5][2] == name
    stock = [str(value) for row in written["NSD Stock"].values() for value in row.values()]
    titles = [text for text in stock if text.startswith(name) and text != name]
    assert len(titles) == 2 * len(set(titles)) > 0  # Each is stored, and is a formula's result.
