"""How a Python function is declared to be a cell function.

Its name, in capitals, is Excel's name for it. Its docstring's first paragraph is the help in Insert
Function, and the rest goes on the reference page. Each parameter is a `Block` annotated with its
help, and is optional if it has a default. A starred one is annotated with the `Parameter`s that it
stands for. Workbooks pass arguments by position, so a new parameter goes last.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

from nsd_workbook.basics.words import tidy
from xl_nsd.wire import ExcelError, Shown

LONGEST_WAIT = 45
"""Seconds. Excel cannot be used while a cell is calculated, and complains after about a minute."""


class Answer(NamedTuple):
    """`reason` explains any errors among the cells."""

    rows: Sequence[Sequence[Shown]]
    reason: str = ""


def failure(error: ExcelError, reason: str) -> Answer:
    return Answer([[error]], reason)


def laid_out(lines: Sequence[Sequence[Shown]], across: bool) -> Sequence[Sequence[Shown]]:
    """Each line as a row if `across`, or else as a column."""
    return lines if across else list(zip(*lines, strict=True))


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class CellFunction:
    name: str
    summary: str
    details: Sequence[str]
    parameters: Sequence[Parameter]
    compute: Callable[..., Answer] | None  # None where VBA answers by itself

    @property
    def signature(self) -> str:
        names = (f"[{p.name}]" if p.optional else p.name for p in self.parameters)
        return f"{self.name}({', '.join(names)})"


def cell_function(compute: Callable[..., Answer]) -> CellFunction:
    summary, *details = map(tidy, (inspect.getdoc(compute) or "").split("\n\n"))
    parameters = []
    for name, declared in inspect.signature(compute).parameters.items():
        _, *notes = get_args(declared.annotation)
        if declared.kind is declared.VAR_POSITIONAL:
            parameters += notes
        else:
            parameters.append(Parameter(name, notes[0], declared.default is not declared.empty))
    return CellFunction(compute.__name__.upper(), summary, details, parameters, compute)


WHY = CellFunction(
    "NSD_WHY",
    "Says in words why the NSD_ function in a cell shows an error.",
    ["The result is empty if there is no error. The button Explain error gives the same words."],
    [Parameter("cell", "The cell that holds the formula.", optional=False)],
    None,
)
