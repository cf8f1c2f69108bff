"""The Python side of the ribbon, with the test in VBA's place."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from io import BytesIO

import openpyxl
import pytest

from nsd_workbook.basics.problems import Problem
from support.books import all_text, input_sheets, plan_workbook, with_cells, write_book
from support.office import AWKWARD
from support.weekly import running
from xl_nsd import wire
from xl_nsd.addin import job, steps
from xl_nsd.addin.buttons import BUTTONS
from xl_nsd.addin.machine import JOB_ARGUMENTS
from xl_nsd.functions import FUNCTIONS


@pytest.fixture
def prepared(tmp_path):
    def prepare(button, sheets=None, **options):
        folder = tmp_path / AWKWARD / f"{button}-1-2-3"
        (folder / "wanted").mkdir(parents=True)
        write_book(folder / "book.xlsx", sheets or input_sheets(), **options)
        return folder

    return prepare


def replied(folder):
    job.main(folder)
    assert not list(folder.glob("book.*"))
    lines = (folder / "reply.txt").read_text("ascii").splitlines()
    return [tuple(map(wire.unescaped, line.split("\t"))) for line in lines]


def values(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@pytest.mark.parametrize("date_1904", [False, True])
def test_optimize_gives_the_sheets_that_the_command_writes(prepared, tmp_path, date_1904):
    folder = prepared("optimize", date_1904=date_1904)
    plan_workbook(folder / "book.xlsx", tmp_path / "headless.xlsx", {})
    (verb, name), defined, landing = replied(folder)
    assert (verb, landing) == ("sheets", ("go", "NSD Summary", "A1"))
    assert defined[:3] == ("define", "NSD_PLANNED", "NSD Targets")
    assert "NSD_PLANNED" not in openpyxl.load_workbook(folder / name).defined_names
    ribbon, headless = (
        {title: rows for title, rows in values(path).items() if title.startswith("NSD")}
        for path in (folder / name, tmp_path / "headless.xlsx")
    )
    assert len(ribbon) >= 3
    assert ribbon == headless
    assert "Forecast" not in values(folder / name)


def test_check_brings_in_what_was_read_and_then_gives_its_verdict(prepared):
    folder = prepared("check")
    (_, name), landing, (_, verdict, _) = replied(folder)
    assert (landing[1], "NSD Inputs" in values(folder / name)) == ("NSD Inputs", True)
    assert verdict.startswith("Ready to plan 1 product")


def test_accept_brings_the_sheet_that_the_command_writes(prepared, command, tmp_path):
    sheets = running(("Shared capacity", 400))
    sheets["Forecast"].append(["Gadget", *sheets["Forecast"][1][1:]])
    folder = prepared("accept", sheets)
    book = (folder / "book.xlsx").replace(tmp_path / "mine.xlsx")
    command("run", book)
    command("accept", book)
    command("run", book, "-o", folder / "book.xlsx")
    command("accept", folder / "book.xlsx", "-o", headless := tmp_path / "headless.xlsx")
    (_, name), landing, (_, text, _) = replied(folder)
    assert landing == ("go", "NSD Accepted", "A1")
    assert text.startswith("The plan for the week of 4 Jan 2027 is in force, for 2 products.")
    assert values(folder / name)["NSD Accepted"] == values(headless)["NSD Accepted"]

    headless.replace((folder := prepared("add Inventory")) / "book.xlsx")
    (_, name, added), _, (_, text, _) = replied(folder)
    assert (added, "left as it is" in text) == ("Next Inventory", True)
    assert ("Widget", "North", "on hand", 160) in [row[:4] for row in values(folder / name)[added]]


def test_frontier_leaves_the_targets_alone(prepared):
    folder = prepared("frontier")
    (_, name), _ = replied(folder)
    assert [title for title in values(folder / name) if "NSD" in title] == [
        "NSD Frontier",
        "NSD Charts",
        "NSD Inputs",
    ]


def test_export_hands_over_a_file_and_says_what_is_in_it(prepared):
    folder = prepared("export")
    (verb, name), (_, text, _) = replied(folder)
    heading, *rows = (folder / name).read_text("utf-8").splitlines()
    assert (verb, heading) == ("save", "Item,Location,Week start,Units,Weeks of supply")
    assert f"Exported {len(rows)} targets" in text


def test_an_added_sheet_is_not_marked_as_ours_and_its_drop_downs_need_no_other(prepared):
    sheet = "Current Targets"
    folder = prepared(f"add {sheet}")
    (verb, name, added), landing = replied(folder)
    assert (verb, added, landing) == ("add", sheet, ("go", sheet, "A1"))
    made = openpyxl.load_workbook(folder / name)[sheet]
    lists = [rule.formula1 for rule in made.data_validations.dataValidation if rule.type == "list"]
    assert ("NSD_Result_Sheet" in made.defined_names, "North" in all_text(made)) == (False, True)
    assert lists
    assert not any("!" in source for source in lists)


def test_a_sheet_that_the_planner_has_under_another_spelling_is_not_added(prepared):
    reply = replied(prepared("add Service Shape", input_sheets(service_shapes=[["Week"]])))
    assert [step[:2] for step in reply] == [
        ("go", "service shapes"),
        ("say", "This workbook has that sheet already: service shapes."),
    ]


def test_simulating_without_targets_says_which_sheet_to_add(prepared):
    ((verb, text, _),) = replied(prepared("current"))
    assert verb == "say"
    assert "Current Targets: The workbook has no such sheet" in text


def test_problems_come_a_page_at_a_time_each_over_its_first_cell(prepared):
    cells = {f"Forecast!{column}{row}": "x" * 60 for row in (2, 3) for column in "CDEFGH"}
    reply = replied(prepared("check", with_cells(input_sheets(), cells)))
    assert len(reply) > 2
    named = []
    for (_, sheet, cell), (_, text, _) in zip(reply[::2], reply[1::2], strict=True):
        assert len(text) <= 1000
        named += [where for where in cells if f"{where}:" in text]
        assert text.startswith(f"12 problems found.\n\n{sheet}!{cell}:")
    assert named == list(cells)
    assert [style for _, _, style in reply[1::2]][-2:] == ["49", "48"]


def test_the_planner_never_hears_of_the_copy(tmp_path):
    ((_, text, _),) = steps.listed(
        [Problem(str(tmp_path / "book.xlsx"), "No.")], "problem", tmp_path
    )
    assert text.endswith("This workbook: No.")


def test_a_fault_of_our_own_is_a_plain_message_and_a_log(prepared, monkeypatch):
    monkeypatch.setitem(BUTTONS, "optimize", lambda *_: 1 / 0)
    folder = prepared("optimize")
    ((_, text, _),) = replied(folder)
    assert "the workbook is as it was" in text
    assert "ZeroDivisionError" in (folder.parent / job.LOG_NAME).read_text("utf-8")


def test_a_job_shows_progress_stops_when_cancelled_and_imports_nothing_from_its_folder(prepared):
    slow = with_cells(input_sheets(), {"Settings!B4": 1000, "Settings!B5": 20000})
    folder = prepared("optimize", slow)
    for trap in ("numpy.py", "xl_nsd.py"):
        folder.with_name(trap).write_text("raise SystemExit('imported')", "ascii")
    environment = os.environ | {"PYTHONPATH": str(folder.parent)}
    command = [sys.executable, *JOB_ARGUMENTS, folder]
    with subprocess.Popen(command, cwd=folder.parent, env=environment) as process:
        progress = folder / "progress.txt"
        while True:
            with suppress(OSError):  # It is absent, or Windows bars it while it is replaced.
                if "Planning Widget" in progress.read_text("ascii"):
                    break
            assert process.poll() is None
            time.sleep(0.05)
        (folder / "wanted").rmdir()
    assert (process.returncode, folder.exists()) == (0, False)


def test_a_job_clears_away_old_leftovers_only(prepared):
    old, recent = prepared("optimize"), prepared("frontier")
    os.utime(old, (0, 0))
    replied(prepared("check"))
    assert (old.exists(), recent.exists()) == (False, True)


def test_help_covers_the_buttons_and_the_functions(prepared):
    folder = prepared("help")
    ((verb, name),) = replied(folder)
    book = openpyxl.load_workbook(BytesIO((folder / name).read_bytes()))
    assert verb == "open"
    assert "Simulate current targets" in all_text(book["Buttons"])
    assert all(f.signature in all_text(book["Cell functions"]) for f in FUNCTIONS.values())
