"""The installed add-in's own VBA, calling xlwings' real DLL and server, and starting real jobs."""

import os
import re
import time
from datetime import datetime
from pathlib import Path

import openpyxl
import psutil
import pytest
from lxml import etree

from nsd_workbook.sample import sample_path
from support.books import input_sheets, parts, with_cells, write_book
from support.excel_model import Thing
from support.vba_host import Host
from xl_nsd.addin.build import RIBBON_PART, read_project
from xl_nsd.cli import main
from xl_nsd.functions import FUNCTIONS, examples

# Each button, with a sheet that it must bring or open, or words that it must show.
OUTCOMES = {
    "NsdNewWorkbook": "Forecast",
    "NsdExample": "Scenarios",
    "NsdNewMonthlyWorkbook": "Fiscal Calendar",
    "NsdAddSheet": "Inventory",
    "NsdHelp": "Cell functions",
    "NsdCheckInputs": "Ready to plan 1 product",
    "NsdOptimize": "NSD Targets",
    "NsdAccept": "is in force",
    "NsdFrontier": "NSD Frontier",
    "NsdSimulateCurrent": "NSD Simulation",
    "NsdSimulateEdited": "NSD Simulation",
    "NsdScenarios": "NSD Scenarios",
    "NsdOptions": "NSD Options",
    "NsdBacktest": "NSD Backtest",
    "NsdExport": "Exported",
    "NsdCancel": "Nothing is running",
    "NsdExplainError": "Select a cell",
}


@pytest.fixture(scope="module")
def installed(addin_path):
    assert main(["addin", "install"]) == 0
    yield read_project(addin_path)
    assert main(["addin", "remove"]) == 0
    assert not addin_path.exists()


def as_stored(value):
    return pytest.approx(value, rel=1e-4) if isinstance(value, int | float) else value or ""


def test_every_cell_function_gives_the_numbers_stored_in_the_sample(installed, book):
    stored = openpyxl.load_workbook(sample_path(), data_only=True)[examples.SHEET]
    with Host(installed, book) as host:
        sheet = host.vba.sheet(1)
        for cell in (cell for row in stored["B4:H30"] for cell in row if cell.value is not None):
            is_date = isinstance(cell.value, datetime)
            sheet.set_value(cell.coordinate, f"{cell.value:%Y-%m-%d}" if is_date else cell.value)
        called = {"NSD_WHY"}
        for example, row, answer in examples.placed():
            call = re.sub(r"\b[A-Z]\d+(:[A-Z]\d+)?\b", r'Range("\g<0>")', example.formula[1:])
            if example is examples.MISTAKE:
                assert host.vba.evaluate(f"CStr({call})") == "Error 2015"
                assert '"four"' in host.vba.evaluate('NSD_WHY(Range("Z1"))')
                continue
            height, width = len(answer.rows), len(answer.rows[0])
            area = stored.iter_rows(row + height + 1, row + 2 * height, 2, width + 1, True)
            shown = host.vba.evaluate(call)
            for found, wanted in zip(shown if height * width > 1 else [[shown]], area, strict=True):
                assert found == [as_stored(value) for value in wanted]
            called.add(example.function)
        assert (called, host.wait()) == (FUNCTIONS.keys(), "")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A workbook that every button can work on."""
    sheets = input_sheets(
        Current_Targets=[["Location", "Units"], ["North", 50], ["South", 20], ["Factory", 10]],
        Actuals=input_sheets()["Forecast"],
        Scenarios=[["Scenario", "Seed"], ["Other", 3]],
    )
    folder = tmp_path_factory.mktemp("books")
    write_book(folder / "fresh.xlsx", sheets)
    assert main(["run", str(folder / "fresh.xlsx"), "-o", str(folder / "planned.xlsx")]) == 0
    return folder


def test_no_button_is_left_out(installed, addin_path):
    buttons = etree.fromstring(parts(addin_path)[RIBBON_PART]).iter("{*}button")
    assert {button.get("onAction") for button in buttons} == OUTCOMES.keys()


@pytest.mark.parametrize("macro", OUTCOMES)
def test_a_button_does_its_job(installed, planned, tmp_path, macro):
    book = planned / (
        "planned.xlsx" if macro in ("NsdSimulateEdited", "NsdAccept") else "fresh.xlsx"
    )
    with Host(installed, book) as host:
        host.excel.chosen, before = [str(tmp_path / "Cibles été")], host.book.sheet_names()
        told = host.press(macro, Thing(Tag="Inventory"))
        books = [host.book, *host.excel.Workbooks.added]
        new = [name for opened in books for name in opened.sheet_names()][len(before) :]
        assert OUTCOMES[macro] in new or OUTCOMES[macro] in told, told
        assert OUTCOMES[macro] in told or not told
        assert ("NSD_PLANNED" in host.book.Names.by_name()) == (macro == "NsdOptimize")
        assert (tmp_path / "Cibles été.csv").exists() == (macro == "NsdExport")


def test_cancel_ends_the_job_and_its_workers_and_leaves_nothing(installed, tmp_path):
    sheets = with_cells(input_sheets(), {"Settings!B4": 200, "Settings!B5": 4000})
    sheets["Forecast"] += [[f"服务器 {n}", "North", *range(n, n + 6)] for n in range(10, 210)]
    with Host(installed, write_book(tmp_path / "long.xlsx", sheets)) as host:
        host.vba.run("NsdOptimize")
        job = psutil.Process(host.system.processes[0].pid)

        def has_workers():
            """The first child may be the Python that a virtual environment's launcher starts."""
            return len(job.children(recursive=True)) > 1 or os.cpu_count() == 1

        assert host.wait(until=lambda: "Planning" in host.excel.StatusBar and has_workers()) == ""
        family = [job, *job.children(recursive=True)]
        assert "Cancelled" in host.press("NsdCancel")
        deadline = time.monotonic() + 300
        host.system.processes[0].wait(300)
        while any(process.is_running() for process in family):
            assert time.monotonic() < deadline
            time.sleep(0.2)
        assert host.book.sheet_names() == list(sheets)
        assert not list(Path(os.environ["LOCALAPPDATA"], "xl-nsd").glob("optimize-*"))
