"""Exceptions and the reasons for orders, as a planner is shown them."""

import json

import openpyxl
import pytest

from nsd_workbook.sample import build_starter
from support.books import all_text, parts, table_under, write_book
from support.weekly import MONDAYS, running


@pytest.fixture
def planned(tmp_path, command):
    def plan(sheets):
        book = write_book(tmp_path / "plan.xlsx", sheets)
        products = json.loads(command("run", book, "--json")[1])["products"]
        return products, openpyxl.load_workbook(book)

    return plan


def test_a_healthy_plan_has_none(planned):
    (product,), book = planned(running())
    assert product["exceptions"] == []
    assert "No exceptions" in book["NSD This Week"]["A2"].value


def test_they_lead_this_week_by_money_and_the_orders_keep_their_cells(planned):
    sheets = running(("First week", MONDAYS[1]), north=13_000)
    sheets["Inventory"][2][3] = -200
    (product,), book = planned(sheets)
    found = product["exceptions"]
    assert (found[0]["kind"], found[0]["location"], found[0]["week"]) == ("excess", "North", 1)
    assert [own["location"] for own in found if own["kind"] == "shortage"] == ["South"]
    assert [own["money"] for own in found] == sorted(300 * own["units"] for own in found)[::-1]
    overdue = {own["location"]: own["units"] for own in found if own["kind"] == "overdue"}
    assert overdue == {"North": 100, "South": 40, "Factory": 140}
    sheet = book["NSD This Week"]
    assert "1.  Excess worth 3," in sheet["A2"].value
    assert "Flying does not prevent it" in all_text(sheet)
    assert [cell.value for cell in sheet[4]][:4] == ["Product", "Location", "Action", "Units"]


def test_beside_each_order_stands_its_sum(planned):
    (product,), book = planned(running())
    rows = table_under(book["NSD This Week"], "Action")
    assert len(rows) == len(product["this_week"]) == 4
    for row in rows:
        needed = row["Target"] + row["Forecast"] - row["On hand"] - row["Due"]
        assert row["Note"] or row["Units"] == pytest.approx(max(0, needed), abs=1.01)
    assert (rows[2]["On hand"], rows[2]["Due"], rows[2]["Forecast"]) == (90, 80, 120)


def test_each_dcs_cover_is_explained(planned):
    sheets = running()
    sheets["Locations"][2][6] = 1.2
    sheets["Settings"][1][1] = 0.97
    (product,), book = planned(sheets)
    south = product["cover"]["South"]
    assert "forecast error of 120% over 2 weeks by air plus the week of ordering" in south
    assert "more than North" in south
    assert south.endswith("mainly since its forecast is less sure.")
    assert south in all_text(book["NSD Summary"])


def test_the_summary_says_what_the_bounds_cost(planned):
    (product,), book = planned(running(Variations=[["Location", "Least target"], ["South", 900]]))
    assert {t["units"] for t in product["targets"] if t["location"] == "South"} == {900}
    assert "Without least and most targets, the plan would cost" in all_text(book["NSD Summary"])


def test_stock_is_red_only_with_a_shortage(planned, tmp_path, command):
    (starter := tmp_path / "starter.xlsx").write_bytes(build_starter())
    command("run", starter)
    assert not any(b"F2B1B1" in part for part in parts(starter).values())
    planned(running(north=-300))
    assert any(b"F2B1B1" in part for part in parts(tmp_path / "plan.xlsx").values())
