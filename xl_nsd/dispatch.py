"""Finds the command that was asked for, carries it out, and says why if it fails."""

import argparse
import pkgutil
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from nsd_workbook.basics.problems import InputError, NothingDoneError
from nsd_workbook.basics.words import count
from nsd_workbook.workers.own_process import tune_process
from xl_nsd import commands, console
from xl_nsd.arguments import add_command
from xl_nsd.status import BAD_INPUT, FAILED


def dispatch(arguments: Sequence[str] | None) -> int:
    with console.patient_streams():
        return _carry_out(arguments)


def _carry_out(arguments: Sequence[str] | None) -> int:
    try:
        with console.plain_interrupts():
            options = _parser().parse_args(arguments)
            tune_process()
            return int(options.carry_out(options))
    except InputError as error:
        print(
            f"{count(len(error.problems), 'problem')} found. Nothing was written.",
            file=sys.stderr,
        )
        print(error, file=sys.stderr)
        return BAD_INPUT
    except NothingDoneError as error:
        print(f"{error.details}Error: {error}", file=sys.stderr)
        return FAILED
    except MemoryError:
        print("Out of memory. Lower the setting Trials, or plan fewer weeks.", file=sys.stderr)
        return FAILED
    except Exception:  # Left to Python, this would exit with 1 and pass for a missed goal.
        traceback.print_exc()
        return FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xl-nsd",
        description="Plan weekly stock targets for a factory and its distribution centers.",
        epilog="Exit status: 0 done, 1 some product's goal cannot be met, 2 bad input, 3 failed.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"xl-nsd {version('xl-nsd')}")
    parsers = parser.add_subparsers(dest="command", required=True)
    for _, name, _ in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{name}")
        command = add_command(parsers, name, (module.__doc__ or name).splitlines()[0])
        module.declare(command)
        command.set_defaults(carry_out=module.carry_out)
    return parser
