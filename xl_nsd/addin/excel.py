"""A real Excel, driven through xlwings. Only the doctor uses it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlwings

from xl_nsd.addin.policies import registry_value

_AS_IN_THE_TRUST_CENTER = 2  # msoAutomationSecurityByUI


class Excel:
    """The few things that a rehearsal does, all on the active workbook."""

    def __init__(self, app: xlwings.App, addin: Path) -> None:
        self._app, self._addin = app, addin

    def run(self, macro: str) -> Any:
        return self._app.macro(f"'{self._addin.name}'!{macro}")()

    def sheet_names(self) -> list[str]:
        return list(self._app.books.active.sheet_names)

    def read(self, sheet: str, cells: str) -> list[list[Any]]:
        source = self._app.books.active.sheets[sheet].range(cells)
        return list(source.options(ndim=2, err_to_str=True).value)

    def enter(self, sheet: str, cell: str, formula: str) -> None:
        self._app.books.active.sheets[sheet].range(cell).formula = formula
        self._app.calculate()

    def charts(self, sheet: str) -> int:
        return len(self._app.books.active.sheets[sheet].charts)

    def close_workbook(self) -> None:
        self._app.books.active.close()


def excel_is_present() -> bool:
    if sys.platform == "darwin":
        return Path("/Applications/Microsoft Excel.app").exists()
    return bool(registry_value(r"Software\Classes\Excel.Application\CLSID", ""))


@contextmanager
def started(addin: Path, windows: bool) -> Iterator[Excel]:
    """An Excel of its own, so that the planner's open workbooks are safe."""
    with xlwings.App(visible=True) as app:
        if windows:  # Or else macros would run here that the planner's own Excel blocks.
            app.api.AutomationSecurity = _AS_IN_THE_TRUST_CENTER
        app.books.open(addin)  # Started by a program, Excel for Windows skips its startup folder.
        yield Excel(app, addin)
