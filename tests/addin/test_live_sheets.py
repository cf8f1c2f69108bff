"""Bringing result sheets into an open workbook: the shipped VBA, run on a made-up Excel."""

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._inventory import member_exists

from support import excel_model
from support.excel_model import Application, Workbook, Worksheet, interpreter
from support.office import machine_in
from xl_nsd.addin.sources import modules

TARGETS = "NSD Targets"


def targets_sheet(book, rows, header=4):
    values = {(1, 1): f"Title of {book.Name}", (header, 1): "Product", (header, 2): "Units"}
    values |= {(header + row, 2): f"{book.Name} {row}" for row in range(1, rows + 1)}
    sheet = Worksheet(book, TARGETS, values)
    sheet.add_table(f"A{header}:B{header + rows}")
    sheet.Names.Add(f"NSD_Span_A1_A{header + rows}", f"='{TARGETS}'!$A$1:$A${header + rows}", False)
    sheet.add_chart("NSD chart 1", header + 1, 30, TARGETS)
    return sheet


class Scene:
    def __init__(self, folder):
        excel_model.USED.clear()
        self.excel = Application()
        self.book, self.results = Workbook(self.excel, "Plan"), Workbook(self.excel, "nsd.xlsx")
        self.own = Worksheet(self.book, "Forecast", {(1, 1): "mine"}, ours=False)
        Worksheet(self.results, "Sheet1", {(1, 1): ""}, ours=False)
        self.excel.Workbooks.files["path"] = self.results
        shipped = {
            n: s
            for n, s in modules(machine_in(folder)).items()
            if n in ("NsdSheets", "NsdText", "NsdConfig")
        }
        self.vba = interpreter(shipped, application=self.excel, workbooks=self.excel.Workbooks)

    def bring(self, allowed=""):
        self.run("BringSheets", allowed)

    def run(self, macro, argument):
        before = self.excel.state()
        try:
            self.vba.interpreter.run(macro, ["path", self.book, argument])
        finally:
            assert self.excel.state() == before
            assert self.results.closed
            assert self.own.values == {(1, 1): "mine"}
            unknown = {used for used in excel_model.USED if not member_exists(*used, "excel")}
            assert unknown <= {("Workbooks", "Open")}  # Real, but missing from the inventory.


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


def test_new_sheets_go_last_and_nothing_else_comes_along(scene):
    Worksheet(scene.results, "NSD Summary", {(1, 1): "Stock plan"})
    targets_sheet(scene.results, rows=3)
    scene.bring()
    assert [sheet.Name for sheet in scene.book.Sheets] == ["Forecast", "NSD Summary", TARGETS]


@pytest.mark.parametrize(("old_rows", "new_rows", "old_header"), [(9, 3, 4), (3, 40, 4), (5, 5, 7)])
def test_a_rerun_keeps_the_very_sheet_and_table_that_formulas_point_at(
    scene, old_rows, new_rows, old_header
):
    old, fresh = (
        targets_sheet(scene.book, old_rows, old_header),
        targets_sheet(scene.results, new_rows),
    )
    (table,) = old.ListObjects
    table.AutoFilter.FilterMode = True
    table.Sort.SortFields.keys = ["Units"]
    old.Names.Add("NSD_Mine", "=2", True)
    fresh.Tab.ColorIndex, fresh.Tab.Color = 49, 0x5F3A1F
    planners = old.add_chart("My chart", 40, 50, "Forecast")
    old.add_chart("Chart 2", 60, 70, TARGETS)  # Ours, as openpyxl names it.
    fresh.Columns[1].ColumnWidth, fresh.PageSetup.PrintArea = 0, "$A$1:$K$30"
    scene.bring()

    assert scene.book.Sheets == [scene.own, old]
    assert (old.ListObjects, table.Range.Address) == ([table], f"$A$4:$B${4 + new_rows}")
    assert old.values == fresh.values
    assert (old.Columns[1].ColumnWidth, old.PageSetup.PrintArea) == (0, "$A$1:$K$30")
    assert old.Names.by_name() == fresh.Names.by_name() | {"NSD_Mine": "=2"}
    assert old.PageSetup.Zoom is False
    assert (old.Tab.Color, table.Sort.SortFields.keys) == (0x5F3A1F, [])
    kept, ours = old.ChartObjects
    assert (kept, ours.Name) == (planners, "NSD chart 1")
    wanted = [part.Formula for part in fresh.ChartObjects[0].formulas()]
    assert [part.Formula for part in ours.formulas()] == wanted


def test_a_sheet_without_a_table_is_refilled_too(scene):
    old = Worksheet(scene.book, "NSD Summary", {(1, 1): "old", (90, 3): "old"})
    old.filtered_out, old.AutoFilterMode = {90}, True
    Worksheet(scene.results, "NSD Summary", {(1, 1): "new"})
    scene.bring()
    assert (old.values, old.AutoFilterMode) == ({(1, 1): "new"}, False)


def test_a_refill_renews_the_filter_the_printing_and_the_frozen_panes(scene):
    old, fresh = (
        Worksheet(book, "NSD Grid", {(4, 1): "A"}) for book in (scene.book, scene.results)
    )
    for sheet, last in ((old, 9), (fresh, 20)):
        sheet.Range(f"A4:F{last}").AutoFilter()
        sheet.HPageBreaks.Add(sheet.Cells(last - 2, 1))
    printing = {"PrintTitleRows": "$4:$4", "PrintTitleColumns": "$A:$C", "FitToPagesWide": 3}
    vars(fresh.PageSetup).update(printing, Orientation=1)
    vars(fresh.window).update(FreezePanes=True, SplitRow=4, SplitColumn=3)
    scene.bring()
    assert (old.AutoFilterMode, old.AutoFilter.Range.Address) == (True, "$A$4:$F$20")
    assert (vars(old.PageSetup), vars(old.window)) == (vars(fresh.PageSetup), vars(fresh.window))
    assert [found.Location.Row for found in old.HPageBreaks.items] == [18]


def test_err_outlives_calls_as_in_excel():
    source = """
Function Plain()
    Plain = Err.Number
End Function
Sub Tolerant()
    On Error Resume Next
    Err.Raise 9
End Sub
Function Seen()
    Seen = Err.Number
    Tolerant
    Seen = Seen & Plain() & Err.Number
End Function"""
    vba = interpreter({"Probe": source})
    assert [vba.run("Seen"), vba.run("Seen")] == ["099", "099"]


def insert_column(sheet):
    sheet.values |= {(4, 2): "Mine", (4, 3): "Units"}
    sheet.ListObjects[0].Range = sheet.Range("A4:C7")


def insert_row(sheet):
    sheet.Names.items[-1].RefersTo = f"='{TARGETS}'!$A$1:$A$8"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (insert_column, "columns were changed"),
        (lambda sheet: sheet.values.update({(4, 2): "Stock"}), "columns were changed"),
        (lambda sheet: sheet.values.update({(4, 1): "Units", (4, 2): "Product"}), "were changed"),
        (lambda sheet: sheet.add_table("H4:J9"), "holds a table"),
        (insert_row, "inserted or deleted"),
    ],
)
def test_an_edit_that_would_mislead_formulas_stops_every_sheet(scene, edit, message):
    summary = Worksheet(scene.book, "NSD Summary", {(1, 1): "old"})
    Worksheet(scene.results, "NSD Summary", {(1, 1): "new"})
    edit(old := targets_sheet(scene.book, rows=3))
    targets_sheet(scene.results, rows=3)
    before = dict(old.values)
    with pytest.raises(VBARuntimeError, match=f"Nothing was written.\\s+.* {TARGETS} .*{message}"):
        scene.bring()
    assert (summary.values, old.values) == ({(1, 1): "old"}, before)


def test_a_move_that_python_has_seen_and_allowed_stops_nothing(scene):
    insert_row(old := targets_sheet(scene.book, rows=3))
    fresh = targets_sheet(scene.results, rows=3)
    scene.bring(scene.vba.interpreter.run("Moves", [scene.book]))
    assert old.values == fresh.values
    assert scene.vba.interpreter.run("Moves", [scene.book]) == ""


def test_an_input_sheet_is_added_beside_the_planners_own_and_never_over_one(scene):
    Worksheet(scene.book, "NSD Summary", {(1, 1): "results"})
    Worksheet(scene.results, "Inventory", {(1, 1): "Location"}, ours=False)
    scene.run("AddSheet", "Inventory")
    with pytest.raises(VBARuntimeError, match="Inventory already"):
        scene.run("AddSheet", "Inventory")
    assert [sheet.Name for sheet in scene.book.Sheets] == ["Forecast", "Inventory", "NSD Summary"]


def test_a_sheet_that_cannot_be_added_is_told_of(scene):
    with pytest.raises(VBARuntimeError, match="could not be added: Subscript"):
        scene.run("AddSheet", "Inventory")


@pytest.mark.parametrize(("ours", "message"), [(False, "is yours"), (True, "is protected")])
def test_a_failure_is_told_plainly_and_excel_is_left_as_it_was(scene, ours, message):
    old = Worksheet(scene.book, "NSD Summary", {(1, 1): "old"}, ours)
    old.ProtectContents = True
    Worksheet(scene.results, "NSD Summary", {(1, 1): "new"})
    with pytest.raises(VBARuntimeError, match=message):
        scene.bring()
    assert old.values == {(1, 1): "old"}
