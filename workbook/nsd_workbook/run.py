"""The main job: read a workbook, plan its products, and write the results into it."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from nsd_engine import plan
from nsd_workbook.advice import warnings_for
from nsd_workbook.inputs.reader import INPUT_SHEETS, Inputs, read_inputs
from nsd_workbook.problems import InputError, Problem
from nsd_workbook.report.render import RESULT_SHEETS, render
from nsd_workbook.results import ProductResult, Results
from nsd_workbook.xlsx import files, graft
from nsd_workbook.xlsx.book import Book

Progress = Callable[[str, float], None]
"""Hears what is being done, and the share of the planning that is finished."""


def read_workbook(path: Path, overrides: Mapping[str, str] | None = None) -> Inputs:
    """The products in a workbook, checked but not planned. Raises `InputError`."""
    _, sheets = files.open_book(path, files.read_file(path), INPUT_SHEETS)
    return read_inputs(sheets, overrides or {})


def plan_workbook(
    source: Path,
    destination: Path,
    overrides: Mapping[str, str],
    progress: Progress = lambda _doing, _share: None,
) -> tuple[Results, Path | None]:
    """Returns the results, and the backup if a file was replaced. Raises `InputError`."""
    content = files.read_file(source)
    book, sheets = files.open_book(source, content, INPUT_SHEETS)
    problems = graft.obstacles(book, RESULT_SHEETS)
    problems += files.destination_problems(destination, source.suffix)
    try:
        inputs = read_inputs(sheets, overrides)
    except InputError as error:
        raise InputError(*error.problems, *problems) from None
    if problems:
        raise InputError(*problems)

    results = _plan_products(inputs, progress)
    progress("Writing the sheets", 1.0)
    graft.graft(book, Book(render(results, book.has_1904_dates)))
    planned = book.to_bytes()
    if destination.exists() and destination.samefile(source) and files.read_file(source) != content:
        text = "The workbook was saved again while it was being planned. Run again."
        raise InputError(Problem(str(source), text))
    return results, files.save(destination, planned)


def _plan_products(inputs: Inputs, progress: Progress) -> Results:
    def report(name: str, finished: int, share: float) -> None:
        progress(f"Planning {name}", (finished + share) / len(inputs.jobs))

    products = []
    for finished, job in enumerate(inputs.jobs):
        found = plan(
            job.product, job.settings, progress=partial(report, job.product.name, finished)
        )
        products.append(ProductResult(found, job.choices, warnings_for(found, inputs.calendar)))
    return Results(products, inputs.calendar, inputs.overridden, inputs.notes)
