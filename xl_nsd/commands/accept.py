"""Record the plan on a workbook's result sheets as the one in force."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from xl_nsd.status import DONE


def declare(command: ArgumentParser) -> None:
    command.add_argument("book", type=Path, metavar="BOOK", help="a workbook that was planned")
    command.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write to OUT, and leave BOOK as it is"
    )


def carry_out(options: Namespace) -> int:
    from nsd_workbook.run import accept_plan
    from xl_nsd import terminal

    started, output = time.perf_counter(), options.output or options.book
    accepted, backup = accept_plan(options.book, output)
    terminal.tell_written(output, started, backup)
    terminal.warn(accepted.notes)
    print(accepted.headline)
    return DONE
