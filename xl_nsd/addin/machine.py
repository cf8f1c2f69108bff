"""Where things are on this computer, and the commands by which Excel starts Python."""

import locale
import os
import shlex
import sys
import sysconfig
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path, PureWindowsPath

ADDIN_NAME = "xl-nsd.xlam"
SCRIPT_NAME = "xl-nsd.applescript"

OWN_PYTHON = "nsd-python"
"""The folder of the Python that the installer brings."""

ISOLATED = ("-P", "-E")
"""Keeps Excel's current folder, often a workbook's, and PYTHONPATH off the import path."""

JOB_ARGUMENTS = (*ISOLATED, "-m", "xl_nsd.addin.job")


@dataclass(frozen=True)
class Machine:
    """`startup_folder` is None where there is no Excel, and `script_folder` except on a Mac."""

    windows: bool
    python: str
    xlwings_version: str
    dll_folder: str
    work_folder: str
    startup_folder: Path | None = None
    script_folder: Path | None = None
    native_arm: bool = False  # A Python that is built for Windows on ARM, and not emulated.

    @property
    def server_command(self) -> str:
        """xlwings' DLL fills in the class id, and runs this without a shell."""
        return f'"{self.python}" {" ".join(ISOLATED)} -m xl_nsd.addin.start_server $(CLSID)'

    @property
    def job_command(self) -> str:
        return f'"{self.python}" {" ".join(JOB_ARGUMENTS)}'

    @property
    def see_doctor(self) -> str:
        if self._from_installer:
            return 'To find the cause, open "xl-nsd doctor" in the Start menu.'
        return f"To find the cause, {self._typed('xl_nsd addin doctor')}"

    @property
    def reinstall(self) -> str:
        return self.mend("xl_nsd addin install")

    def mend(self, module_and_arguments: str) -> str:
        """How to have this Python run a remedy. The installer's is mended as a whole."""
        if self._from_installer:
            return "Close Excel, and run xl-nsd's installer again."
        return f"Close Excel, and {self._typed(module_and_arguments)}"

    @property
    def _from_installer(self) -> bool:
        return PureWindowsPath(self.python).parent.name == OWN_PYTHON

    def _typed(self, module_and_arguments: str) -> str:
        """It works in any folder, though no xl-nsd may be on the path."""
        if self.windows:
            return f'run this in Command Prompt: "{self.python}" -P -m {module_and_arguments}'
        return f"run this in a terminal: {shlex.quote(self.python)} -P -m {module_and_arguments}"


def this_machine() -> Machine:
    version, python, dlls = metadata.version("xlwings"), sys.executable, str(_dll_folder())
    if sys.platform == "win32":
        work = Path(os.environ["LOCALAPPDATA"], "xl-nsd")
        startup = Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART")
        arm = sysconfig.get_platform() == "win-arm64"
        return Machine(True, _ansi(Path(python)), version, dlls, _ansi(work), startup, None, arm)
    if sys.platform == "darwin":
        library = Path.home() / "Library"
        # Inside its own container, Excel needs no permission to read and write.
        work = library / "Containers/com.microsoft.Excel/Data/xl-nsd"
        office = library / "Group Containers/UBF8T346G9.Office"
        startup = office / "User Content.localized/Startup.localized/Excel"
        scripts = library / "Application Scripts/com.microsoft.Excel"
        return Machine(False, python, version, dlls, str(work), startup, scripts)
    return Machine(False, python, version, dlls, str(Path.home() / ".cache" / "xl-nsd"))


def _dll_folder() -> Path:
    """Only xlwings' Windows wheel has the DLLs, and where they land depends on the installer."""
    for file in metadata.files("xlwings") or ():
        if file.suffix == ".dll":
            return Path(str(file.locate())).resolve().parent
    return Path(sys.prefix)


def _ansi(path: Path) -> str:
    """VBA's Shell and file statements, and the DLL, see only the system's code page.

    A path outside that is given in its short form, where the disk keeps those.
    """
    if fits_code_page(str(path)):
        return str(path)
    import win32api

    return str(Path(win32api.GetShortPathName(str(path.parent)), path.name))


def fits_code_page(text: str) -> bool:
    try:
        text.encode(locale.getencoding())
    except UnicodeEncodeError:
        return False
    return True
