"""Planners keep workbooks for years. Every one in tests/cases/stored must go on working."""

import shutil

import openpyxl
import pytest

from nsd_engine import simulate
from nsd_workbook.basics.problems import InputError
from nsd_workbook.inputs.reader import INPUT_SHEETS
from nsd_workbook.run import accept_plan
from nsd_workbook.sources.source import open_source
from nsd_workbook.xlsx.book import LAYOUT_VERSION, Book
from support.books import (
    CASES,
    assert_sound,
    edit_part,
    input_sheets,
    parts,
    plan_workbook,
    table_under,
)
from support.formats import write_xlsb
from support.reading import read_path

STORED = sorted((CASES / "stored").iterdir())


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_plan_still_gives_the_figures_on_its_summary(path):
    summary = openpyxl.load_workbook(path, read_only=True)["NSD Summary"]
    reported = {row["Product"]: row for row in table_under(summary, "Expected service")}
    summary.parent.close()
    inputs = read_path(path, targets_sheet="NSD Targets")
    assert [note for note in inputs.notes if "is planned as" not in note.text] == []
    assert sum(not job.estimates for job in inputs.jobs) > 1
    for job in inputs.jobs:
        row = reported[job.product.name]
        outcome = simulate(job.today, job.current.targets, air_triggers=job.current.air_triggers)
        assert job.settings.service_goal == row["Service goal"]
        if job.estimates:
            continue  # What is learned from History changes as the method is corrected.
        assert outcome.cost.mean == pytest.approx(row["Total cost"], abs=row["Plus or minus"])
        assert row["Service, low"] <= outcome.service.mean <= row["Service, high"]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_workbook_can_be_planned_again(path, tmp_path):
    copy = tmp_path / path.name
    shutil.copyfile(path, copy)
    plan_workbook(copy, copy, {"Grid steps": "4", "Trials": "32"})
    assert_sound(copy)


def test_the_layout_is_marked_once_and_a_later_one_is_refused(book):
    marked = Book(book.read_bytes())
    marked.mark_layout()
    marked.mark_layout()
    book.write_bytes(marked.to_bytes())
    mark = b'<definedName name="NSD_Layout" hidden="1">%d<'
    assert parts(book)["xl/workbook.xml"].count(mark % LAYOUT_VERSION) == 1
    read_path(book)

    edit_part(book, "xl/workbook.xml", mark % LAYOUT_VERSION, mark % 99)
    binary = write_xlsb(book.with_suffix(".xlsb"), input_sheets(), version=99)
    on_sheet = shutil.copyfile(STORED[0], book.with_name("results.xlsx"))
    edit_part(on_sheet, "xl/workbook.xml", b'hidden="1">1<', b'hidden="1">99<')
    for path in (book, binary, on_sheet, *(CASES / "formats").glob("later.*")):
        with pytest.raises(InputError, match=r"layout 99\. .* Update xl-nsd"):
            open_source(path, INPUT_SHEETS)


def test_a_stored_accepted_plan_is_still_in_force(tmp_path):
    """It was accepted in three weeks running. In the first two, Widget had orders of 285."""
    path = CASES / "stored" / "0.4.0-accepted.xlsx"
    # The method may come to find cheaper plans. What was accepted must still mean the same.
    results, _ = plan_workbook(path, tmp_path / path.name, {"Change if it saves": "50%"})
    assert results.changes.keys() == {"Widget", "Fader", "Launch"}
    for change in results.changes.values():
        assert (change.accepted_in, change.kept, change.modes) == (1, True, {})
        assert change.moved < 0.005
        assert [difference.name for difference in change.inputs] == ["Change if it saves"]
    track = results.tracks["Widget"]
    assert (track.forecast, track.orders, track.delivered) == (280, 285, 1)
    assert accept_plan(path, tmp_path / path.name)[0].notes == []
