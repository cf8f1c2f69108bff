"""The xl-nsd command line."""

import argparse
import io
import sys
import traceback
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from nsd_workbook.problems import InputError
from nsd_workbook.words import count

GOAL_MISSED, BAD_INPUT, FAILED, INTERRUPTED = 1, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        # On Windows a pipe has a narrow code page, and a product's name may lie outside it.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        # The engine takes a second to load, which --help should not wait for.
        from xl_nsd import commands

        if options.command == "demo":
            results = commands.demo(options.output)
        else:
            results = commands.run(options.book, options.output, dict(options.set), options.json)
    except InputError as error:
        print(
            f"{count(len(error.problems), 'problem')} found. No results were written.",
            file=sys.stderr,
        )
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    except MemoryError:
        print("Out of memory. Lower the setting Trials, or plan fewer weeks.", file=sys.stderr)
        return FAILED
    except Exception:  # Left to Python, this would exit with 1 and pass for a missed goal.
        traceback.print_exc()
        return FAILED
    return GOAL_MISSED if results.missed else 0


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags are off, since a later flag could make one of them ambiguous.
    parser = argparse.ArgumentParser(
        prog="xl-nsd",
        description="Plan weekly stock targets for a factory and its distribution centers.",
        epilog="Exit status: 0 done, 1 some product's goal cannot be met, 2 bad input, 3 failed.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"xl-nsd {version('xl-nsd')}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, output_help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.add_argument("-o", "--output", type=Path, metavar="OUT", help=output_help)
        return added

    command("demo", "Copy the sample workbook here and plan it.", "name the copy OUT")
    run = command("run", "Plan a workbook.", "write to OUT, and leave BOOK as it is")
    run.add_argument("book", type=Path, metavar="BOOK", help="an .xlsx or .xlsm file")
    run.add_argument("--json", action="store_true", help="print the results as JSON")
    run.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar='"NAME=VALUE"',
        help='override a setting for all products, as in --set "Service goal=0.98"',
    )
    return parser


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{text}" has no value. Write it as "Service goal=0.98".')
    return name, value
