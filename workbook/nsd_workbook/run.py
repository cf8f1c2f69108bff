"""The main job: read a workbook, do a task with its products, and write the results into it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.inputs.reader import INPUT_SHEETS, Inputs, read_inputs
from nsd_workbook.record.storage import ACCEPTED
from nsd_workbook.report import accepted, targets
from nsd_workbook.report.document import Document, Page
from nsd_workbook.results.accepting import Acceptance, accept
from nsd_workbook.sources.source import Source, open_source
from nsd_workbook.tasks import PLAN, Task
from nsd_workbook.workers.batches import Workers
from nsd_workbook.xlsx import files, graft, planned
from nsd_workbook.xlsx.book import LAYOUT_VERSION, RESULT_MARK, Book

R = TypeVar("R")


def read_workbook(path: Path, overrides: Mapping[str, str] | None = None) -> Inputs:
    """The products in a workbook, checked but not planned. Raises `InputError`."""
    return read_inputs(open_source(path, INPUT_SHEETS).sheets, overrides or {})


def check_workbook(path: Path) -> Inputs:
    """Raises `InputError` with all that would stop a plan, in the inputs or the result sheets."""
    return _read(_open(path, PLAN), PLAN, {}, [])


def run_task(
    task: Task[R],
    path: Path,
    destination: Path,
    overrides: Mapping[str, str],
    workers: Workers | None = None,
) -> tuple[R, Path | None]:
    """Returns the results, and the backup if a file was replaced. Raises `InputError`."""
    source = _open(path, task)
    inputs = _read(source, task, overrides, source.destination_problems(destination))
    results, sheets = _work(task, inputs, source, workers or Workers())
    graft.graft(source.book, sheets)
    if targets.NAME in task.sheets and (sheet := source.book.sheet(targets.NAME)):
        planned.define(source.book, sheet)
    return results, _save(source, destination)


def result_sheets(path: Path, task: Task[Any], workers: Workers) -> bytes:
    """The sheets that `run_task` would write, in a workbook with nothing of the planner's."""
    source = _open(path, task)
    _, sheets = _work(task, _read(source, task, {}, []), source, workers)
    return _alone(source, sheets)


def accept_plan(path: Path, destination: Path) -> tuple[Acceptance, Path | None]:
    """Like `run_task`, for recording the plan on the result sheets as the one in force."""
    source = open_source(path, [*INPUT_SHEETS, targets.NAME])
    if not source.takes_results:
        text = f"The result sheets of this kind of file cannot be kept. {files.SAVE_AS}."
        raise InputError(Problem(str(path), text))
    acceptance, sheet = _accept(source, source.destination_problems(destination))
    graft.graft(source.book, sheet)
    return acceptance, _save(source, destination)


def accepted_sheet(path: Path) -> tuple[Acceptance, bytes]:
    """Like `result_sheets`, for the same."""
    source = open_source(path, [*INPUT_SHEETS, targets.NAME])
    acceptance, sheet = _accept(source, [])
    return acceptance, _alone(source, sheet)


def _accept(source: Source, problems: list[Problem]) -> tuple[Acceptance, graft.Guest]:
    acceptance, host = accept(source.sheets), source.book
    if acceptance.follows_another and (sheet := host.sheet(ACCEPTED)):
        # Its record shows it to be ours, though it may have come by a format without our mark.
        host.define(sheet, RESULT_MARK, str(LAYOUT_VERSION), hidden=True)
    if problems := graft.obstacles(host, [ACCEPTED]) + problems:
        raise InputError(*problems)
    accepted.write_accepted(document := Document(host.has_1904_dates), acceptance)
    return acceptance, _fitting(host, document)


def _save(source: Source, destination: Path) -> Path | None:
    source.book.mark_layout()
    content = source.book.to_bytes()
    if source.was_saved_again(destination):
        text = "The workbook was saved again while it was being planned. Run again."
        raise InputError(Problem(str(source.path), text))
    return files.save(destination, content)


def _alone(source: Source, sheets: graft.Guest) -> bytes:
    blank = Book(Document(source.book.has_1904_dates).to_bytes())
    graft.graft(blank, sheets)
    return blank.to_bytes()


def _open(path: Path, task: Task[Any]) -> Source:
    return open_source(path, [*INPUT_SHEETS, *filter(None, [task.targets_sheet])])


def _read(
    source: Source, task: Task[Any], overrides: Mapping[str, str], problems: list[Problem]
) -> Inputs:
    problems = graft.obstacles(source.book, task.sheets) + problems
    try:
        inputs = read_inputs(
            source.sheets, overrides, needs=task.needs, targets_sheet=task.targets_sheet
        )
    except InputError as error:
        raise InputError(*error.problems, *problems) from None
    if problems:
        raise InputError(*problems)
    blocked = [
        replace(problem, text=f"{problem.text} Until then, this sheet is not written.")
        for problem in graft.obstacles(source.book, task.extra_sheets)
    ]
    return replace(inputs, notes=[*inputs.notes, *blocked])


def _work(task: Task[R], inputs: Inputs, source: Source, workers: Workers) -> tuple[R, graft.Guest]:
    host = source.book
    document = Document(host.has_1904_dates, source.headings(task.sheets[0]))
    results = task.work(inputs, workers)
    workers.progress("Writing the sheets", 1.0)
    task.write(document, results)
    for name in task.extra_sheets:
        if not graft.obstacles(host, [name]):
            task.write_extra(name, document, inputs, results)
            # An earlier run's sheet must not pass for this one's. Deleting it would break formulas.
            if host.sheet(name) and name not in document.pages:
                Page(document, name, [80]).title("The latest plan has nothing to show here")
    return results, _fitting(host, document)


def _fitting(host: Book, document: Document) -> graft.Guest:
    sheets = document.to_guest()
    if problems := graft.late_obstacles(host, sheets.book):
        raise InputError(*problems)
    return sheets
