"""Looks for each known way in which an xlwings add-in fails, and names the remedy."""

import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from xl_nsd.addin import policies, sources
from xl_nsd.addin.build import read_project
from xl_nsd.addin.install import denied_on_mac, installed_files, try_python
from xl_nsd.addin.machine import ISOLATED, JOB_ARGUMENTS, Machine, fits_code_page

_PIP = "pip install --force-reinstall"
NO_DLLS_FOR_ARM = (
    "This Python is built for ARM64, for which xlwings has no DLLs. The buttons work, but cell "
    "functions do not. Use xl-nsd's installer, or the 64-bit Python for x64 from python.org."
)


class Check(NamedTuple):
    subject: str
    remedy: str | None  # None if all is well


def examine(machine: Machine) -> Iterator[Check]:
    """All that can be checked without starting Excel."""
    yield Check("Python runs the engine", try_python(machine))
    yield Check("A button's job runs, whatever the paths hold", _job(machine))
    if machine.startup_folder:
        yield Check("The add-in is installed and up to date", _installation(machine))
        yield Check("Office's macro settings allow the add-in", policies.office_block(machine))
    if machine.windows:
        yield Check(
            "No rule of Defender's that can be read blocks it", policies.defender_block(machine)
        )
        yield Check("Excel can pass on the paths", _paths(machine))
        yield Check("Neither Office nor Python is from the Microsoft Store", _store(machine))
        yield Check("xlwings' DLLs are there, in its own version", _dlls(machine))
        yield Check("The cell functions' server loads", _server(machine))


def _job(machine: Machine) -> str | None:
    # On Windows, tempfile would try for ever in a folder that cannot be written.
    folder = Path(machine.work_folder, f"help-a & b's {secrets.token_hex(4)}")
    try:
        (folder / "wanted").mkdir(parents=True)
        command = [machine.python, *JOB_ARGUMENTS, str(folder)]
        done = subprocess.run(command, capture_output=True, check=False)
        reply = folder / "reply.txt"
        if reply.exists() and reply.read_text("ascii").startswith("open"):
            return None
    except OSError as error:
        remedy = denied_on_mac(machine, error) or f"Allow Python to write in {machine.work_folder}."
        return f"{error}. {remedy}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    advice = f"See whether antivirus software blocks {machine.python}."
    return f"The job failed ({last_words or 'without a word'}). {advice}"


def _installation(machine: Machine) -> str | None:
    addin, *scripts = installed_files(machine)
    for path in (addin, *scripts):
        try:
            path.open("rb").close()
        except FileNotFoundError:
            return f"{path} is missing. {machine.reinstall}"
        except OSError as error:
            return f"{error}. {denied_on_mac(machine, error) or machine.reinstall}"
    try:
        installed = read_project(addin)
    except Exception:  # The zip and the VBA container each fail in many ways.
        return f"{addin} is damaged. {machine.reinstall}"
    wanted = sources.modules(machine)
    if any(not installed.get(name, "").endswith(source) for name, source in wanted.items()) or any(
        script.read_text("ascii", "replace") != sources.applescript(machine) for script in scripts
    ):
        return f"It was built for another Python, xl-nsd or xlwings. {machine.reinstall}"
    return None


def _paths(machine: Machine) -> str | None:
    for path in (machine.python, machine.work_folder):
        if not fits_code_page(path) or "$(" in path:
            return (
                f'{path} has "$(" in it, or letters outside the code page of Windows. Choose that '
                "language for non-Unicode programs in the Region settings, or use another folder."
            )
    return None


def _store(machine: Machine) -> str | None:
    if "windowsapps" in (machine.python + sys.base_prefix).lower():
        return "The Store's Python hides its files from Excel. Install Python from python.org."
    packages = Path(os.environ.get("LOCALAPPDATA", ""), "Packages")
    if any(packages.glob("Microsoft.Office.Desktop.Excel_*")):
        return "The Store's Office cannot reach the server. Install Office from office.com."
    return None


def _dlls(machine: Machine) -> str | None:
    if machine.native_arm:
        return NO_DLLS_FOR_ARM
    for bits in (32, 64):
        dll = Path(machine.dll_folder, f"xlwings{bits}-{machine.xlwings_version}.dll")
        if not dll.exists():
            remedy = machine.mend(f"{_PIP} --no-deps xlwings=={machine.xlwings_version}")
            return f"{dll} is missing. See whether antivirus software took it. {remedy}"
    return None


def _server(machine: Machine) -> str | None:
    command = [machine.python, *ISOLATED, "-c", "import xlwings.com_server, xl_nsd.addin.server"]
    try:
        if subprocess.run(command, capture_output=True, check=False).returncode == 0:
            return None
    except OSError:
        pass
    return "Its COM library does not load. " + machine.mend(f"{_PIP} pywin32")
