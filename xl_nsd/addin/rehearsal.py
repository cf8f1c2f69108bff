"""Tries every function and button on the sample, and compares with the headless results."""

import math
import tempfile
import time
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from nsd_workbook.basics.cells import Fault, column_letters
from nsd_workbook.basics.words import tidy
from nsd_workbook.report import targets
from nsd_workbook.run import run_task
from nsd_workbook.sample import sample_path
from nsd_workbook.sources.source import open_source
from nsd_workbook.tasks import Task
from nsd_workbook.xlsx import planned
from nsd_workbook.xlsx.book import Book
from xl_nsd.addin.buttons import BUTTONS, TASKS
from xl_nsd.addin.doctor import Check
from xl_nsd.addin.excel import Excel
from xl_nsd.functions import examples
from xl_nsd.wire import ExcelError

_LONGEST_JOB = 600  # seconds
_SCRATCH = ("How to", "F1")
_NO_ERROR = "Select a cell where an NSD_ function shows an error, and press this again."
_CANCELLED = "Cancelled. The workbook is as it was."
MACROS = {
    "optimize": "NsdOptimize",
    "frontier": "NsdFrontier",
    "current": "NsdSimulateCurrent",
    "edited": "NsdSimulateEdited",
    "scenarios": "NsdScenarios",
    "options": "NsdOptions",
    "backtest": "NsdBacktest",
}


def rehearse(excel: Excel, with_functions: bool) -> Iterator[Check]:
    excel.run("NsdRehearse")
    yield _opens(excel, "Help", "NsdHelp", "Cell functions")
    excel.close_workbook()
    yield _opens(excel, "New monthly workbook", "NsdNewMonthlyWorkbook", "Fiscal Calendar")
    excel.close_workbook()
    yield _opens(excel, "New workbook", "NsdNewWorkbook", "Forecast")
    yield _opens(excel, "Add sheet", "NsdAddInventory", "Inventory")
    excel.close_workbook()
    yield _opens(excel, "Example", "NsdExample", "Scenarios")
    if with_functions:
        yield from check_functions(excel)
    yield from check_buttons(excel)
    excel.close_workbook()


def _opens(excel: Excel, button: str, macro: str, sheet: str) -> Check:
    wrong = press(excel, macro)
    missing = "" if sheet in excel.sheet_names() else f"The sheet {sheet} is missing."
    return _check(button, wrong or missing)


def check_functions(excel: Excel) -> Iterator[Check]:
    for example, row, answer in examples.placed():
        corner = f"{column_letters(1 + len(answer.rows[0]))}{row + len(answer.rows)}"
        shown = excel.read(examples.SHEET, f"B{row + 1}:{corner}")
        name = "A bad argument" if example is examples.MISTAKE else example.function
        yield _check(name, _difference(shown, answer.rows))
    # The stored results would pass the checks above even if Excel had calculated nothing.
    yield _check("The sample's formulas find the add-in", _follows_its_input(excel))
    excel.enter(*_SCRATCH, "=NSD_WOS(1.23456789,{4,4,4},1,FALSE)")
    yield _check("A formula typed anew", _difference(excel.read(*_SCRATCH), [[1.23456789 / 4]]))
    excel.enter(*_SCRATCH, "=NSD_WOS(NA(),{4,4,4},1)")
    excel.enter(_SCRATCH[0], "F2", f"=NSD_WHY({_SCRATCH[1]})")
    (error,), (reason,) = excel.read(_SCRATCH[0], "F1:F2")
    explained = error == "#N/A" and "#N/A" in str(reason)
    yield _check("NSD_WHY", "" if explained else f"{error}, {reason}")
    yield _check("The functions show no message", _unexpected(excel, ""))


def _follows_its_input(excel: Excel) -> str:
    """No units are no weeks of supply, whatever the forecast."""
    example, row, _ = next(one for one in examples.placed() if one[0].function == "NSD_WOS")
    units = str(example.arguments[0])
    ((before,),) = excel.read(examples.SHEET, units)
    excel.enter(examples.SHEET, units, "0")
    difference = _difference(excel.read(examples.SHEET, f"B{row + 1}"), [[0]])
    excel.enter(examples.SHEET, units, str(before))
    return difference


def check_buttons(excel: Excel) -> Iterator[Check]:
    yield _check("Check inputs", press(excel, "NsdCheckInputs", _due("check", sample_path())))
    yield _check("Explain error", press(excel, "NsdExplainError", _NO_ERROR))
    excel.run("NsdOptimize")
    wrong = press(excel, "NsdCancel", _CANCELLED)
    yield _check("Cancel", wrong or "It wrote results." * ("NSD Summary" in excel.sheet_names()))

    with tempfile.TemporaryDirectory() as folder:
        headless = Path(folder, "sample.xlsx")
        headless.write_bytes(sample_path().read_bytes())
        for name, task in TASKS.items():
            run_task(task, headless, headless, {})
            wrong = press(excel, MACROS[name]) or _compare(excel, headless, task)
            yield _check(MACROS[name].removeprefix("Nsd"), wrong)
        yield _check("Export", press(excel, "NsdExport", _due("export", headless)))
        yield from _check_rerun(excel, headless)
        yield _check("Accept", press(excel, "NsdAccept", _due("accept", headless)))


def _check_rerun(excel: Excel, headless: Path) -> Iterator[Check]:
    """The second time, the sheets are refilled where they stand."""
    excel.enter(*_SCRATCH, "=SUM(NSD_Targets[Target units])+'NSD Summary'!G5")
    before, links = excel.read(*_SCRATCH), excel.run("NsdSummaryLinks")
    wrong = press(excel, "NsdOptimize") or _compare(excel, headless, TASKS["optimize"])
    wrong = wrong or _difference(excel.read(*_SCRATCH), before)
    no_number = "" if isinstance(before[0][0], float) else f"A formula gave {before[0][0]!r}."
    yield _check("Formulas survive a rerun", wrong or no_number)
    after = excel.run("NsdSummaryLinks")
    intact = bool(links) and sorted(links.split()) == sorted(str(after).split())
    changed = "" if intact else f"They were {links!r}, and are {after!r}."
    yield _check("The summary's links survive it", changed)
    fits, filters = excel.run("NsdTargetsFitPage"), excel.run("NsdGridHasFilter")
    yield _check("The targets still print a page wide", "" if fits else "Fit to page is off.")
    yield _check("The grid still has its filter", "" if filters else "The buttons are gone.")
    if excel.run("NsdHasLambda"):
        first = ",".join(f"'{targets.NAME}'!{column}5" for column in "ABD")
        excel.enter(*_SCRATCH, f"={planned.NAME}({first})-'{targets.NAME}'!F5+1")
        yield _check(planned.NAME, _difference(excel.read(*_SCRATCH), [[1]]))


def press(excel: Excel, macro: str, due: str = "") -> str:
    """Waits for the button's job. Returns what is wrong, if its messages are not just those due."""
    excel.run(macro)
    deadline = time.monotonic() + _LONGEST_JOB
    while excel.run("NsdIsBusy"):
        if time.monotonic() > deadline:
            excel.run("NsdCancel")
        time.sleep(0.2)
    return _unexpected(excel, due)


def _unexpected(excel: Excel, due: str) -> str:
    said = tidy(str(excel.run("NsdTranscript") or ""))
    if said == tidy(due):
        return ""
    return f'It said "{said}"' + (f' where "{tidy(due)}" is due.' if due else ".")


def _due(button: str, book: Path) -> str:
    """What the button's job says of this workbook."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "book.xlsx").write_bytes(book.read_bytes())
        steps = BUTTONS[button](Path(folder), lambda _doing, _share: None)
    return "\n".join(words[0] for verb, *words in steps if verb == "say")


def _compare(excel: Excel, headless: Path, task: Task[Any]) -> str:
    names = [*task.sheets, *task.extra_sheets]
    source = open_source(headless, names)
    book, sheets = source.book, source.sheets
    for name in filter(book.sheet, names):
        if name not in excel.sheet_names():
            return f"The sheet {name} is missing."
        rows = sheets[name]
        height, width = max(rows), max(max(row) for row in rows.values())
        wanted = [
            [rows.get(row, {}).get(column) for column in range(1, width + 1)]
            for row in range(1, height + 1)
        ]
        shown = excel.read(name, f"A1:{column_letters(width)}{height}")
        if difference := _difference(shown, wanted):
            return f"{name}: {difference}"
        if excel.charts(name) != (charts := _charts(book, name)):
            return f"{name} has {excel.charts(name)} charts, and should have {charts}."
    return ""


def _charts(book: Book, name: str) -> int:
    sheet = book.sheet(name)
    assert sheet is not None
    drawings = book.package.related(sheet.part, "drawing")
    return sum(len(book.package.related(drawing, "chart")) for drawing in drawings)


def _difference(shown: Sequence[Sequence[Any]], wanted: Sequence[Sequence[Any]]) -> str:
    for shown_row, wanted_row in zip(shown, wanted, strict=True):
        for found, expected in zip(shown_row, wanted_row, strict=True):
            if not _same(found, expected):
                return f"Excel shows {found!r} where {expected!r} is due."
    return ""


def _same(found: Any, expected: Any) -> bool:
    if isinstance(expected, ExcelError):
        return bool(found == expected.text)
    if isinstance(expected, Fault):
        return str(found) in expected.description
    if isinstance(expected, date):
        return isinstance(found, datetime) and found.date() == expected
    if isinstance(expected, int | float):
        return isinstance(found, int | float) and math.isclose(
            found, expected, rel_tol=1e-5, abs_tol=1e-9
        )
    return str(found or "").split() == (expected or "").split()


def _check(name: str, wrong: str) -> Check:
    remedy = f"{wrong} Mend what is listed above, or else report this as a fault."
    return Check(f"In Excel: {name}", remedy if wrong else None)
