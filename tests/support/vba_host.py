"""The add-in's VBA on pyOpenVBA's interpreter, with real files, processes and, on Windows, DLLs.

The interpreter has no statements that reach outside it. Each is turned into a call on `System`,
which does what VBA's would. Excel itself is made up: see excel_model.py.
"""

import ctypes
import os
import re
import shlex
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import openpyxl
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import MISSING, error

from support import excel_model
from support.excel_model import Thing, Worksheet

_STATEMENTS = {
    r".* Declare .*": "",
    r"\b(MkDir|RmDir|Kill|FileCopy) ": r"System.\1 ",
    r"Open (.*) For Input As #\w+": r"System.OpenText \1",
    r"Line Input #\w+, (\w+)": r"\1 = System.NextLine()",
    r"Close #\w+": "",
}
_FUNCTIONS = """
Public Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal config, ByVal mode) As Long
    XLPyDLLActivateAuto = System.Activate(config, mode)
    If XLPyDLLActivateAuto = 0 Then Set result = System Else result = System.Failure()
End Function
Public Function StrPtr(ByVal text As String) As String
    StrPtr = text
End Function
""" + "".join(
    f"Public Function {name}(Optional a, Optional b, Optional c)\n"
    f"{name} = System.{name}(a, b)\nEnd Function\n"
    for name in (
        "Dir",
        "EOF",
        "FreeFile",
        "Shell",
        "LoadLibraryW",
        "FindWindowW",
        "GetAsyncKeyState",
        "AppleScriptTask",
        "GrantAccessToMultipleFiles",
    )
)


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p))


@contextmanager
def _as_in_vba():
    try:
        yield
    except OSError as failure:
        raise error(75, str(failure)) from failure


class System(VBAObject):
    def __init__(self):
        self.processes, self.shift_is_down, self.dialog_is_open = [], False, False
        self._dll, self.asked_for, self.grants = None, [], True

    @method
    def MkDir(self, path):
        with _as_in_vba():
            Path(path).mkdir()

    @method
    def RmDir(self, path):
        with _as_in_vba():
            Path(path).rmdir()

    @method
    def Kill(self, path):
        with _as_in_vba():
            Path(path).unlink()

    @method
    def FileCopy(self, source, target):
        with _as_in_vba():
            shutil.copyfile(source, target)

    @method
    def Dir(self, path=MISSING, _attributes=MISSING):
        if path is not MISSING:
            found = Path(path).glob("*.*") if path.endswith(os.sep) else [Path(path)]
            self._names = iter([file.name for file in found if file.exists()])
        return next(self._names, "")

    @method
    def FreeFile(self, _a=MISSING, _b=MISSING):
        return 1

    @method
    def OpenText(self, path):
        with _as_in_vba():
            self._lines = Path(path).read_text("ascii").splitlines()

    @method
    def EOF(self, _handle, _b=MISSING):
        return not self._lines

    @method
    def NextLine(self):
        return self._lines.pop(0)

    @method
    def Shell(self, command, _style):
        self.processes.append(
            subprocess.Popen(command if os.name == "nt" else shlex.split(command))
        )
        return self.processes[-1].pid

    @method
    def AppleScriptTask(self, _script, _handler):
        return ""

    @method
    def GrantAccessToMultipleFiles(self, paths, _b=MISSING):
        self.asked_for.append(paths.get([0]))
        return self.grants

    @method
    def FindWindowW(self, _class_name, _title):
        return int(self.dialog_is_open)

    @method
    def GetAsyncKeyState(self, _key, _b=MISSING):
        return -32768 * self.shift_is_down

    @method
    def LoadLibraryW(self, path, _b=MISSING):
        try:
            self._dll = self._dll or ctypes.WinDLL(path)
        except OSError:
            return 0
        return 1

    @method
    def Activate(self, command, mode):
        """VBA passes a string to a DLL in the system's code page."""
        self._command, self._server = command.encode("mbcs"), Variant()
        return self._dll.XLPyDLLActivateAuto(ctypes.byref(self._server), self._command, mode)

    @method
    def Failure(self):
        return ctypes.wstring_at(self._server.value)

    @method
    def CallUDF(self, module, function, arguments):
        import pythoncom

        server = pythoncom.ObjectFromAddress(self._server.value, pythoncom.IID_IDispatch)
        call = (server.GetIDsOfNames("CallUDF"), 0, pythoncom.DISPATCH_METHOD, True)
        return server.Invoke(*call, module, function, [arguments.get([0])])

    def stop(self):
        """As when Excel closes."""
        if self._dll:
            self._dll.XLPyDLLActivateAuto(ctypes.byref(Variant()), self._command, -1)
            ctypes.windll.kernel32.FreeLibrary(ctypes.c_void_p(self._dll._handle))
        for process in self.processes:
            process.kill()
            process.wait()


class Workbook(excel_model.Workbook):
    """A file's sheets and values."""

    def __init__(self, excel, path):
        super().__init__(excel, Path(path).name)
        self.FileFormat, self._content = 51, Path(path).read_bytes()
        for sheet in openpyxl.load_workbook(path):
            cells = (cell for row in sheet.rows for cell in row if cell.value is not None)
            values = {(cell.row, cell.column): cell.value for cell in cells}
            made = Worksheet(self, sheet.title, values, ours=False)
            for name, defined in sheet.defined_names.items():
                made.Names.Add(name, f"={defined.value}", not defined.hidden)
            for table in sheet.tables.values():
                made.add_table(table.ref).Name = table.name

    @method
    def SaveCopyAs(self, path):
        Path(path).write_bytes(self._content)

    def sheet_names(self):
        return [sheet.Name for sheet in self.Sheets]


class Workbooks(Thing):
    @method
    def Open(self, path, _update_links, _read_only):
        return Workbook(self.excel, path)

    @method
    def Add(self, template):
        self.added.append(Workbook(self.excel, template))


class CommandBarControl(Thing):
    pass


class CommandBar(Thing):
    pass


class Application(excel_model.Application):
    """`chosen` is what the planner types into each dialog for saving."""

    def __init__(self):
        super().__init__()
        self.StatusBar, self.PathSeparator, self.chosen, self.due = False, os.sep, [], None
        self.Workbooks = Workbooks(excel=self, added=[])
        self.first_command = CommandBarControl(Enabled=True)
        self.CommandBars = [CommandBar(Name="Standard", Controls=[self.first_command])]

    def vba_get(self, name, args=(), named=None):
        """Once a macro has given the status bar back, it reads as text."""
        value = super().vba_get(name, args, named)
        return "FALSE" if name.lower() == "statusbar" and value is False else value

    @method
    def OnTime(self, _when, macro, _latest=MISSING, wanted=MISSING):
        self.due = macro.rpartition("!")[2] if wanted is MISSING else None

    @method
    def GetSaveAsFilename(self, _suggested, _filter=MISSING):
        return self.chosen.pop(0)


class Host:
    """Excel with these modules loaded, and with `book` as its active workbook."""

    def __init__(self, modules, book, **platform):
        self.system, self.excel = System(), Application()
        self.book = Workbook(self.excel, book)
        sources = {"Runtime": _FUNCTIONS}
        for name in modules.keys() - {"ThisWorkbook", "Sheet1"}:
            sources[name] = strip_directives(modules[name], constants=platform)
            for statement, call in _STATEMENTS.items():
                sources[name] = re.sub(statement, call, sources[name])
        self.vba = excel_model.interpreter(
            sources,
            system=self.system,
            application=self.excel,
            workbooks=self.excel.Workbooks,
            activeworkbook=self.book,
        )
        self.excel.Caller = self.vba.workbook.sheets_[0].Range("Z1")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.system.stop()

    def wait(self, until=lambda: False):
        """Runs the macros that fall due, and returns the messages shown since the last wait."""
        while self.excel.due and not until():
            time.sleep(1)
            macro, self.excel.due = self.excel.due, None
            self.vba.run(macro)
        told = "\n".join(text for _, text, _, _ in self.vba.dialogs)
        self.vba.interpreter.dialogs.clear()
        return told

    def press(self, macro, *control):
        self.vba.interpreter.run(macro, list(control))
        return self.wait()
