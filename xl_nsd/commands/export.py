"""Write the targets as a CSV file for a planning system."""

import time
from argparse import ArgumentParser, Namespace

from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.problems import InputError, Problem
from xl_nsd.arguments import add_pairs, on_workbook


def declare(command: ArgumentParser) -> None:
    on_workbook(command, "the file to write (default: BOOK-targets.csv)")
    command.add_argument(
        "--targets", metavar="SHEET", help='take the targets from SHEET (default: "NSD Targets")'
    )
    add_pairs(command, "--column", "rename a column", "Units=SAFETY_STOCK")
    command.add_argument("--date-format", metavar="FORMAT", help="such as dd/mm/yyyy")


def carry_out(options: Namespace) -> int:
    from nsd_workbook.export.chosen_targets import export_targets
    from nsd_workbook.xlsx import files
    from xl_nsd import terminal

    book, started = options.book.resolve(), time.perf_counter()
    output = options.output or book.with_name(f"{book.stem}-targets.csv")
    if output.suffix.lower() not in (".csv", ".txt"):
        raise InputError(Problem(str(output), "End this file's name in .csv or .txt."))
    if problems := files.destination_problems(output, output.suffix):
        raise InputError(*problems)
    form = {name: Cell(f'--column "{name}={text}"', text) for name, text in options.column}
    if options.date_format is not None:
        form["Date format"] = Cell("--date-format", options.date_format)
    with terminal.workers(options.scheduler) as workers:
        done = export_targets(options.book, options.targets, dict(options.set), form, workers)
    terminal.tell_written(output, started, files.save(output, done.content))
    terminal.warn(done.notes, done.missed)
    print(f"Exported {done.description}. {done.advice}".rstrip())
    return terminal.status(done.missed, done.failures)
