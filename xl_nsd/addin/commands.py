"""What each `xl-nsd addin` command prints."""

import sys
from collections.abc import Iterator
from functools import partial
from os.path import lexists
from pathlib import Path

from xl_nsd.addin import install as installer
from xl_nsd.addin.doctor import NO_DLLS_FOR_ARM, Check, examine
from xl_nsd.addin.excel import excel_is_present, started
from xl_nsd.addin.machine import Machine, this_machine
from xl_nsd.addin.rehearsal import rehearse


def build(output: Path) -> None:
    machine = this_machine()
    installer.write_addin(machine, output)
    print(f"Wrote {output}. It starts {machine.python}, so it works on this computer only.")


def install() -> None:
    machine = this_machine()
    installer.installed_files(machine)
    print("Compiling the simulation, so that Excel need not wait for it.", file=sys.stderr)
    addin = installer.install(machine, partial(print, file=sys.stderr, flush=True))
    print(f"Installed {addin}")
    if machine.native_arm:
        print(NO_DLLS_FOR_ARM)
    print("Start Excel, or close it and start it again, and look for the NSD tab.")
    print(f"Is it missing, or does it fail? {machine.see_doctor}")


def remove() -> None:
    removed = installer.remove(this_machine())
    print("Removed the add-in. Restart Excel." if removed else "The add-in is not installed.")


def doctor() -> bool:
    """Returns whether every check passed."""
    machine, healthy = this_machine(), True
    for subject, remedy in _checks(machine):
        print(f"{'FAILED' if remedy else 'ok':<8}{subject}", flush=True)
        if remedy:
            print(f"{'':<8}{remedy}")
            healthy = False
    return healthy


def _checks(machine: Machine) -> Iterator[Check]:
    yield from examine(machine)
    # Unlike Path.exists, this does not fail in a folder that macOS guards.
    if not (excel_is_present() and lexists(addin := installer.installed_files(machine)[0])):
        print(f"{'skipped':<8}The checks in Excel, which need Excel and the installed add-in")
        return
    try:
        with started(addin, machine.windows) as excel:
            yield from rehearse(excel, with_functions=machine.windows)
    except Exception as error:  # COM and Apple events each have errors of their own.
        remedy = f"Close any dialog in Excel. See that it allows macros in {addin.parent}."
        yield Check("Excel runs the add-in", f"{error} {remedy}")
