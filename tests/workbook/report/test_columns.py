"""Formulas read result sheets by address, so no input may move a heading."""

import openpyxl
import pytest

from nsd_workbook import tasks
from nsd_workbook.basics.problems import InputError
from nsd_workbook.run import result_sheets, run_task
from nsd_workbook.workers.batches import Workers
from support.books import (
    CASES,
    WEEKS,
    input_sheets,
    plan_workbook,
    with_cells,
    write_book,
)
from support.formats import write_xlsb

QUICK = {"Grid steps": "4", "Trials": "32"}
LOST_SALES = {
    "Costs!F1": "Lost sales",
    "Costs!F2": 0.5,
    "Costs!G1": "Lost sale cost",
    "Costs!G2": 9,
}
STOCK = [["Location", "Units"], ["North", 300], ["South", 100], ["Factory", 2000]]
SCENARIOS = [["Scenario", "Service goal"], ["Higher", 0.95]]
INPUTS = {
    "lost sales": (LOST_SALES, {}, {}),
    "opening stock": ({}, {"Inventory": STOCK}, {}),
    "two-level": ({}, {}, {"Policy": "two-level"}),
    "best modes": ({}, {}, {"Modes": "best"}),
    "limits": ({}, {}, {"Order multiple": "50", "Service measure": "units"}),
    "one goal": ({}, {}, {"Goal for": "all products"}),
}
ECHOES = {"Factory lead time", "Target units"}  # Tables of inputs, which follow the warnings.


def headings(path):
    """Those over results, by sheet and cell."""
    found = {}
    for sheet in openpyxl.load_workbook(path):
        for row in sheet.rows if sheet.title not in ("NSD Inputs", "NSD Target Grid") else ():
            cells = [cell for cell in row if cell.fill.fgColor.rgb == "FF1F3A5F"]
            texts = {cell.value for cell in cells}
            if row[0].row < 6 or not (texts & ECHOES or sheet.title == "NSD Scenarios"):
                found |= {(sheet.title, cell.coordinate): cell.value for cell in cells}
    return found


def every_sheet(folder, cells, sheets, overrides):
    inputs = with_cells(input_sheets(Scenarios=SCENARIOS, **sheets), cells)
    path = write_book(folder / "book.xlsx", inputs)
    for task in (tasks.PLAN, tasks.SCENARIOS, tasks.simulation("NSD Targets")):
        run_task(task, path, path, QUICK | overrides)
    return headings(path)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return every_sheet(tmp_path_factory.mktemp("plain"), {}, {}, {})


@pytest.mark.parametrize("change", INPUTS)
def test_no_input_moves_a_heading(plain, tmp_path, change):
    changed = every_sheet(tmp_path, *INPUTS[change])
    # A policy other than the standard one has no levels, at the right end of its frontier.
    kept = {place: text for place, text in plain.items() if not text.endswith(" level")}
    assert {place: changed.get(place) for place in kept} == kept
    assert plain["NSD Summary", "N4"] == "Sea share"


def first_tables(path):
    book = openpyxl.load_workbook(path, read_only=True)
    names = {"NSD Summary", "NSD Detail", "NSD Scenarios", "NSD Simulation"} & {*book.sheetnames}
    found = {(name, c.column): c.value for name in names for c in book[name][4] if c.value}
    book.close()
    return found


def with_inputs_of(stored, other, path):
    """A release's result sheets, beside other inputs."""
    book = openpyxl.load_workbook(stored)
    for sheet in book:
        sheet._charts.clear()  # openpyxl would lose the names by which they are ours.
        if not sheet.title.startswith("NSD "):
            book.remove(sheet)
    for name, rows in other.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("release", "cells", "sea_share"), [("0.2.0", LOST_SALES, "N"), ("0.3.0", {}, "O")]
)
def test_a_released_workbook_keeps_the_order_that_it_has(tmp_path, release, cells, sea_share):
    own = {
        "Mine": [[f"='NSD Summary'!{sea_share}5", "=SUM('NSD Detail'!P:P)"]],
        "Scenarios": SCENARIOS,
    }
    stored = CASES / "stored" / f"{release}-sample.xlsx"
    path = with_inputs_of(stored, with_cells(input_sheets(**own), cells), tmp_path / "book.xlsx")
    before = first_tables(path)
    for task in (tasks.PLAN, tasks.SCENARIOS, tasks.simulation("NSD Targets"), tasks.PLAN):
        run_task(task, path, path, QUICK)
    assert before.items() <= first_tables(path).items()
    assert headings(path)["NSD Summary", f"{sea_share}4"] == "Sea share"


def test_so_does_one_whose_formulas_cannot_be_read(tmp_path):
    old = [["Stock plan"], [], [], ["Product", "Backlog", "Lost sales", "Sea share"]]
    path = write_xlsb(tmp_path / "book.xlsb", input_sheets(NSD_Summary=old))
    (tmp_path / "nsd.xlsx").write_bytes(result_sheets(path, tasks.PLAN, Workers()))
    assert headings(tmp_path / "nsd.xlsx")["NSD Summary", "O4"] == "Sea share"


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    path = write_book(tmp_path_factory.mktemp("planned") / "book.xlsx", input_sheets())
    plan_workbook(path, path, QUICK)
    return path


@pytest.mark.parametrize(
    ("formula", "heading"),
    [
        ("='NSD Summary'!B10", '"Service in a bad season" in B9'),
        ("=SUM('NSD Summary'!$E$9:$E$10)", '"Units filled" in E9'),
        ("=SUM('NSD Summary'!10:10)", '"Product" in A9'),
        ("='NSD Summary'!N5+VLOOKUP(1,'NSD Summary'!A:R,7,0)+SUM('NSD Summary'!G5:G99)", None),
    ],
)
def test_a_run_stops_before_it_moves_a_table_from_under_a_formula(
    planned, tmp_path, formula, heading
):
    sheets = input_sheets(Mine=[[formula]])
    sheets["Forecast"].append(["Gadget", "North", *[50] * len(WEEKS)])
    path = with_inputs_of(planned, sheets, tmp_path / "book.xlsx")
    if heading:
        with pytest.raises(InputError, match=f"move the heading {heading}, .* in Mine!A1"):
            plan_workbook(path, path, QUICK)
    else:
        plan_workbook(path, path, QUICK)
