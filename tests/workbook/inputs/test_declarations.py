"""A field is declared once, and is understood on any sheet where it makes sense."""

import inspect

import pytest

import nsd_engine as engine
from nsd_workbook.inputs import parameters
from nsd_workbook.sample.manual import with_tables
from support.books import ROOT, WEEKS, input_sheets
from support.reading import notes, problem, read, refusal

PARTS = {
    "settings": engine.Settings,
    "product": engine.Product,
    "costs": engine.Costs,
    "factory": engine.Factory,
    "line": engine.Line,
    "blanks": engine.Blanks,
    "backtest": engine.Case,
    "dc": engine.DC,
    "air": engine.Lane,
    "sea": engine.Lane,
}
MAP = ["Sheet", "Yours", "Ours"]


@pytest.mark.parametrize("field", [field for field in parameters.FIELDS if field.goes], ids=str)
def test_a_field_goes_to_an_argument_that_the_engine_has(field):
    assert field.argument in inspect.signature(PARTS[field.part]).parameters
    assert 0 < len(field.note) <= 255  # Excel's limit for a cell's note


def test_the_manuals_tables_are_up_to_date():
    page = (ROOT / "docs/reference/input-sheets.md").read_text("utf-8")
    assert "| `Sails every` |" in page
    assert with_tables(page) == page, "Run python -m xl_nsd.generate."


def beside(sheet, heading, value):
    """The small workbook's sheet, or a list of stock, with one more column."""
    head, *rows = {**input_sheets(), "Inventory": [["Location", "Quantity"], ["North", 9]]}[sheet]
    return {
        sheet: [
            [*head, heading],
            *([*row, *[None] * (len(head) - len(row)), value] for row in rows),
        ]
    }


@pytest.mark.parametrize("sheet", ["Forecast", "Costs", "Locations", "Inventory"])
def test_a_setting_or_a_cost_may_stand_on_another_sheet(sheet):
    product = read(**beside(sheet, "Order multiple", 25)).jobs[0].product
    assert product.factory.multiple == 25
    assert read(**beside(sheet, "Backlog cost", 3)).jobs[0].product.costs.backlog_cost == 3


def test_a_guest_that_changes_or_contradicts_a_figure_gives_both():
    inputs = read(**beside("Forecast", "Unit cost", 80))
    assert inputs.jobs[0].product.costs.unit_cost == 80
    assert "80, in place of 300 at Costs!B2" in inputs.doubts[0].text
    inputs = read(**beside("Locations", "Unit cost", 80))
    assert inputs.jobs[0].product.costs.unit_cost == 300
    assert "80 here, but 300 at Costs!B2" in inputs.doubts[0].text


@pytest.mark.parametrize(
    ("heading", "value"), [("Factory lead time", "TBD"), ("Lead time (months)", 2), ("Seed", -1)]
)
def test_a_guest_that_cannot_be_read_only_warns(heading, value):
    inputs = read(**beside("Costs", heading, value))
    assert problem(inputs) == problem(read())
    assert "not used" in notes(inputs)


def test_a_cost_that_differs_by_dc_is_asked_about_and_the_advice_picks_one():
    rows = [["Location", "Unit cost", "Holding rate"], ["North", 300, 0.1], ["South", 320, 0.1]]
    assert '(Sheet: "Costs"; Yours: "Location"; Keep: "South")' in notes(read(Costs=rows))
    keep = [["Sheet", "Yours", "Ours", "Keep"], ["Costs", "Location", None, "South"]]
    assert read(Costs=rows, Input_Map=keep).jobs[0].product.costs.unit_cost == 320


def test_one_warehouse_needs_no_name_and_one_sheet_may_be_all_but_the_forecast():
    items = [
        ["SKU", "Unit cost", "Holding rate", "Service goal", "Factory lead time", "On hand"],
        ["A", 10, 0.2, 0.9, 3, 50],
        ["B", 20, 0.2, 0.8, 5, 60],
    ]
    lane = [["Sea lead time", "Sea cost", "CV"], [4, 1, 0.3]]
    forecast = [["SKU", *WEEKS], ["A", *[5] * 6], ["B", *[7] * 6]]
    roles = [MAP, *([None, "Items", role] for role in ("Costs", "Settings", "Inventory"))]
    for sheets in ({"Costs": items}, {"Costs": None, "Items": items, "Input_Map": roles}):
        inputs = read(Forecast=forecast, Locations=lane, Settings=None, **sheets)
        found = [
            (j.settings.service_goal, j.product.factory_lead_time, j.product.inventory.on_hand)
            for j in inputs.jobs
        ]
        assert found == [(0.9, 3, {"Warehouse": 50}), (0.8, 5, {"Warehouse": 60})]
        assert "Columns not used" not in notes(inputs)


def test_with_two_dcs_a_table_still_needs_its_locations():
    assert 'No column is headed "Location"' in refusal(
        Inventory=[["SKU", "On hand"], ["Widget", 5]]
    )
    inputs = read(**beside("Costs", "On hand", 5))
    assert inputs.jobs[0].product.inventory is None
    assert "the stock here is not used" in notes(inputs)
