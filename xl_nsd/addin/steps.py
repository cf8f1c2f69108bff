"""What a job can have VBA do in Excel. `CarryOut` in vba/NsdJobs.bas takes these steps."""

import re
from collections.abc import Sequence
from pathlib import Path

from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import count
from nsd_workbook.xlsx import planned

Step = tuple[str, ...]

INFORMATION, WARNING = 64, 48  # MsgBox styles

_WITH_CANCEL = 1
_LONGEST_MESSAGE = 1000  # MsgBox shows no more.
_PAGE = 800


def bring_sheets(results: Path) -> Step:
    return ("sheets", results.name)


def add_sheet(workbook: Path, sheet: str) -> Step:
    """It becomes the planner's own. The later steps are dropped if they have one of that name."""
    return ("add", workbook.name, sheet)


def define_planned(targets_sheet: str) -> Step:
    """Copied in with its sheet, the name would go on reading the workbook that it came from."""
    return ("define", planned.NAME, targets_sheet, planned.FORMULA, planned.MARK)


def open_copy(workbook: Path) -> Step:
    return ("open", workbook.name)


def save_as(file: Path) -> Step:
    """The later steps are dropped if the planner cancels."""
    return ("save", file.name)


def go_to(sheet: str, cell: str = "A1") -> Step:
    return ("go", sheet, cell)


def say(text: str, style: int = INFORMATION) -> Step:
    fitted = text if len(text) <= _LONGEST_MESSAGE else text[: _LONGEST_MESSAGE - 3] + "..."
    return ("say", fitted, str(style))


def listed(problems: Sequence[Problem], noun: str, folder: Path, lead: str = "") -> list[Step]:
    """As many messages as the problems need, each shown over the first cell that it names."""
    pages: list[list[Problem]] = []
    for problem in problems:
        # The planner knows nothing of the copy.
        if problem.where.startswith(str(folder)):
            problem = Problem("This workbook", problem.text)
        if not pages or len(_text([*pages[-1], problem])) > _PAGE:
            pages.append([])
        pages[-1].append(problem)

    steps, left = [], len(problems)
    for page in pages:
        left -= len(page)
        if place := next(filter(None, map(_place, page)), None):
            steps.append(place)
        head = f"{lead}{count(len(problems), noun)} found."
        more = f"\n\nPress OK for {left:,} more, or Cancel to stop here." if left else ""
        steps.append(say(f"{head}\n\n{_text(page)}{more}", WARNING + _WITH_CANCEL * bool(left)))
    return steps


def _text(problems: Sequence[Problem]) -> str:
    return "\n\n".join(map(str, problems))


def _place(problem: Problem) -> Step | None:
    match = re.fullmatch(r"(.+)!([A-Z]+\d+)", problem.where)
    return go_to(match[1], match[2]) if match else None
