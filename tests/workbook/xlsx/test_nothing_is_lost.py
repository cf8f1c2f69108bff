"""Writing into a planner's workbook keeps all of theirs."""

import errno
import os
import re
import subprocess
import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from nsd_workbook.basics.problems import InputError
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.graft import Guest, graft
from support.books import (
    SHARED,
    assert_sound,
    edit_part,
    input_sheets,
    needs_libreoffice,
    needs_shared,
    needs_validator,
    parts,
    plan_workbook,
    saved_by_libreoffice,
    table_under,
    validator_errors,
    write_book,
    write_parts,
)

MAY_CHANGE = {
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
    "[Content_Types].xml",
}
PUBLIC_WORKBOOKS = [
    pytest.param(path, id=path.name)
    for path in sorted(SHARED.glob("workbooks/*.xls?"))
    if path.name != "strict.xlsx"
]


def plan_in_place(path, **overrides):
    return plan_workbook(path, path, overrides)


def planners_extras(book):
    sheet = book.add_worksheet("Mine")
    sheet.add_table("A1:B3", {"name": "nsd_targets", "data": [[1, 2], [3, 4]]})
    sheet.write_formula("D1", "='NSD Summary'!G5", book.add_format({"num_format": "0.000 u"}), 42)
    sheet.write_comment("D2", "Ask finance")
    sheet.add_sparkline("D3", {"range": "A2:B2"})
    sheet.conditional_format(
        "A2:B3", {"type": "no_blanks", "format": book.add_format({"num_format": "0.0 x"})}
    )
    chart = book.add_chart({"type": "bar"})
    chart.add_series({"values": "=Mine!$A$2:$A$3"})
    sheet.insert_chart("F2", chart)
    book.define_name("Mine!Local", "=Mine!$A$2")


@pytest.fixture(params=[pytest.param(None, id="made up"), *PUBLIC_WORKBOOKS])
def rich_book(request, tmp_path):
    """A workbook full of a planner's own things, with input sheets among them."""
    if request.param is None:
        return write_book(tmp_path / "rich.xlsx", input_sheets(), planners_extras)
    host = Book(request.param.read_bytes())
    inputs = write_book(tmp_path / "inputs.xlsx", input_sheets(), date_1904=host.has_1904_dates)
    graft(host, Guest(Book(inputs.read_bytes()), defaultdict(list)))
    path = tmp_path / request.param.name
    path.write_bytes(host.to_bytes())
    assert_kept(parts(request.param), parts(path))
    return path


def assert_kept(before, after):
    assert {name for name in before if before[name] != after.get(name)} <= MAY_CHANGE


def looks(path):
    return {
        (sheet.title, cell.coordinate): repr((cell.font, cell.fill, cell.number_format))
        for sheet in openpyxl.load_workbook(path).worksheets
        if not sheet.title.startswith("NSD ")
        for row in sheet.iter_rows(max_row=12, max_col=12)
        for cell in row
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_their_parts_stay_byte_for_byte_and_a_second_run_changes_nothing(rich_book):
    before, looks_before = parts(rich_book), looks(rich_book)
    plan_in_place(rich_book)
    once = parts(rich_book)
    assert_kept(before, once)
    assert looks(rich_book) == looks_before
    for entry in re.findall(
        rb"<(?:sheet|definedName) [^>]*?name=\"[^\"]*\"", before["xl/workbook.xml"]
    ):
        assert entry in once["xl/workbook.xml"]

    plan_in_place(rich_book, Seed="5")
    assert_sound(rich_book)
    plan_in_place(rich_book)
    again = parts(rich_book)
    types = [sorted(content.pop("[Content_Types].xml").split(b"<")) for content in (once, again)]
    assert types[0] == types[1]
    assert again == once
    first = table_under(openpyxl.load_workbook(rich_book)["NSD Targets"], "Target units")[0]
    assert first["Week starting"] == datetime(2027, 1, 4)


@needs_validator
def test_the_open_xml_sdk_finds_nothing_new(rich_book):
    original = SHARED / "workbooks" / rich_book.name
    before = validator_errors(original if original.exists() else rich_book)
    plan_in_place(rich_book)
    plan_in_place(rich_book)
    assert validator_errors(rich_book) == before


@needs_shared
def test_a_strict_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="Strict Open XML"):
        plan_workbook(SHARED / "workbooks" / "strict.xlsx", tmp_path / "out.xlsx", {})


def test_1904_dates_are_respected(tmp_path):
    path = write_book(tmp_path / "mac.xlsx", input_sheets(), date_1904=True)
    plan_in_place(path)
    first = table_under(openpyxl.load_workbook(path)["NSD Targets"], "Target units")[0]
    assert first["Week starting"] == datetime(2027, 1, 4)


def resave(path, change):
    """Stands in for a planner's edit. openpyxl keeps our mark, and drops nothing that matters."""
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def test_a_rerun_keeps_the_tab_order_the_selection_and_the_macro_name(book):
    def rearrange(workbook):
        workbook.move_sheet("NSD Targets", -5)
        workbook["NSD Targets"].sheet_properties.codeName = "Sheet9"
        workbook["Forecast"].sheet_view.tabSelected = False
        workbook["NSD Targets"].sheet_view.tabSelected = True

    plan_in_place(book)
    resave(book, rearrange)
    plan_in_place(book)
    assert_sound(book)
    sheet = openpyxl.load_workbook(book).worksheets[0]
    assert (sheet.title, sheet.sheet_properties.codeName) == ("NSD Targets", "Sheet9")
    assert sheet.sheet_view.tabSelected
    assert b'fullCalcOnLoad="1"' in parts(book)["xl/workbook.xml"]


def test_a_renamed_result_sheet_is_the_planners_to_keep(book):
    plan_in_place(book)
    edit_part(book, "xl/workbook.xml", b"NSD Targets", b"Last month")
    kept = {name: data for name, data in parts(book).items() if "sheet6" in name or "table" in name}
    plan_in_place(book, Seed="9")
    assert_sound(book)
    assert kept.items() <= parts(book).items()


@pytest.mark.parametrize(("sheet_id", "dropped"), [(b"5", True), (b"1", False)])
def test_a_calculation_chain_goes_only_if_it_names_a_replaced_sheet(book, sheet_id, dropped):
    plan_in_place(book)
    chain = b'<calcChain xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    chain += b'<c r="Z1" i="%s"/></calcChain>' % sheet_id
    write_parts(book, parts(book) | {"xl/calcChain.xml": chain})
    link = (
        b'<Relationship Id="rId99" Target="calcChain.xml" Type="http://schemas.openxmlformats.org'
    )
    link += b'/officeDocument/2006/relationships/calcChain"/></Relationships>'
    edit_part(book, "xl/_rels/workbook.xml.rels", b"</Relationships>", link)
    plan_in_place(book)
    assert ("xl/calcChain.xml" not in parts(book)) == dropped
    assert (b"calcChain" not in parts(book)["xl/_rels/workbook.xml.rels"]) == dropped


@needs_libreoffice
def test_another_program_can_open_and_save_the_result_and_we_can_plan_that(book):
    first, _ = plan_in_place(book)
    saved = saved_by_libreoffice(book)
    ours, theirs = (sum("xl/charts/chart" in name for name in parts(at)) for at in (book, saved))
    assert theirs == ours >= 10
    second, _ = plan_in_place(saved)
    assert_sound(saved)
    assert second.products[0].plan.targets.equals(first.products[0].plan.targets)


def assert_refused(path, message, **arguments):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(InputError, match=message):
        plan_workbook(path, arguments.pop("destination", path), {}, **arguments)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def test_a_planners_sheet_with_our_name_is_never_overwritten(tmp_path):
    path = write_book(tmp_path / "book.xlsx", input_sheets(nsd_summary=[["Mine"]]))
    assert_refused(path, "nsd summary: .* this one is yours")


@pytest.mark.parametrize("addition", ["comment", "chart"])
def test_a_planners_additions_to_a_result_sheet_stop_the_run(book, addition):
    def add(workbook):
        if addition == "comment":
            workbook["NSD Summary"]["A1"].comment = openpyxl.comments.Comment("Agreed", "")
        else:
            workbook["NSD Summary"].add_chart(openpyxl.chart.BarChart())

    plan_in_place(book)
    resave(book, add)
    assert_refused(book, f"NSD Summary: This sheet holds .*{addition}")


def test_a_protected_structure_is_respected(book):
    locked = b'<workbookProtection lockStructure="1"/><bookViews>'
    edit_part(book, "xl/workbook.xml", b"<bookViews>", locked)
    assert_refused(book, "Workbook protection")


def test_an_in_place_write_keeps_one_backup_of_the_file_as_it_was(book):
    book.chmod(0o600)
    mode = book.stat().st_mode
    for seed in "123":
        before = book.read_bytes()
        _, backup = plan_in_place(book, Seed=seed)
        assert backup.read_bytes() == before != book.read_bytes()
    assert sorted(os.listdir(book.parent)) == ["book.nsd-backup.xlsx", "book.xlsx"]  # noqa: PTH208
    assert book.stat().st_mode == backup.stat().st_mode == mode


@pytest.mark.parametrize("lock", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_an_open_workbook_is_refused_but_can_be_planned_into_another(book, lock):
    book.with_name(lock).touch()
    assert_refused(book, "open in Excel.*Close it")
    plan_workbook(book, book.with_name("other.xlsx"), {})
    assert_sound(book.with_name("other.xlsx"))


def test_a_file_that_windows_locks_gets_a_clear_message(book, monkeypatch):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", denied)
    assert_refused(book, "open in Excel, close it")


def test_a_failure_in_mid_write_leaves_the_original_whole(book, monkeypatch):
    before, writes = book.read_bytes(), iter(["workbook", "backup"])

    def fsync(_):
        if next(writes) == "backup":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left"):
        plan_in_place(book)
    assert [file.read_bytes() for file in book.parent.iterdir()] == [before]


@pytest.mark.parametrize("runs_before", [0, 1])
def test_nothing_was_written_is_true_of_the_backup_too(book, monkeypatch, runs_before):
    def replace(draft, path):
        if path == book.resolve():
            raise PermissionError(errno.EACCES, "Access is denied")
        return usual(draft, path)

    for _ in range(runs_before):
        plan_in_place(book)
    before, usual = {file: file.read_bytes() for file in book.parent.iterdir()}, Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="cannot be written"):
        plan_in_place(book)
    assert {file: file.read_bytes() for file in book.parent.iterdir()} == before


SAVE = """
import os, sys
from pathlib import Path
from nsd_workbook.xlsx import files
{}
files.save(Path(sys.argv[1]), bytes(1 << 20))
"""
KILLED = """
fsync = os.fsync
os.fsync = lambda file: os._exit(9) if os.fstat(file).st_size == 1 << 20 else fsync(file)
"""
NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))"


@pytest.mark.parametrize(("mishap", "status"), [(KILLED, 9), (NO_ROOM, 1)], ids=["kill", "full"])
def test_a_process_that_dies_or_runs_out_of_room_leaves_the_original_whole(book, mishap, status):
    if mishap is NO_ROOM:
        pytest.importorskip("resource")
    before = book.read_bytes()
    command = [sys.executable, "-B", "-c", SAVE.format(mishap), book]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == status
    assert (b"The file cannot be written" in done.stderr) == (mishap is NO_ROOM)
    assert book.read_bytes() == before


def test_edits_saved_during_the_run_are_not_overwritten(book):
    edited = write_book(book.with_name("edited.xlsx"), input_sheets(Mine=[[1]])).read_bytes()
    with pytest.raises(InputError, match="saved again"):
        plan_workbook(book, book, {}, progress=lambda *_: book.write_bytes(edited))
    assert book.read_bytes() == edited


@pytest.mark.parametrize(
    ("name", "message"), [("out.xlsm", "End its name in .xlsx"), ("no/out.xlsx", "no such folder")]
)
def test_a_destination_that_cannot_work_is_refused(book, name, message):
    assert_refused(book, message, destination=book.parent / name)
