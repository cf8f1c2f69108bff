"""What each ribbon button does, from the copy of the workbook to the steps that VBA then takes."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from nsd_workbook import tasks
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import count, sheet_key
from nsd_workbook.export.chosen_targets import export_targets
from nsd_workbook.record.storage import ACCEPTED, read_record
from nsd_workbook.report import targets
from nsd_workbook.run import accepted_sheet, check_workbook, result_sheets
from nsd_workbook.sample import (
    OPTIONAL_SHEETS,
    build_sample,
    build_starter,
    optional_sheet,
    sample_path,
)
from nsd_workbook.sample.next_inventory import has_stock
from nsd_workbook.sources.source import open_source
from nsd_workbook.tasks import Task
from nsd_workbook.workers.batches import Progress, Workers
from xl_nsd.addin import steps
from xl_nsd.addin.help import build_help
from xl_nsd.addin.steps import Step

_NEXT_INVENTORY = "Next Inventory"
_USE_IT = (
    "Your Inventory is left as it is. Check this sheet, then delete the old one and give this its "
    "name."
)


def _open(name: str, build: Callable[[], bytes], folder: Path, _progress: Progress) -> list[Step]:
    (folder / name).write_bytes(build())
    return [steps.open_copy(folder / name)]


def _example() -> bytes:
    # The stored sample has a sheet of cell functions, which would all fail on a Mac.
    return build_sample() if sys.platform == "darwin" else sample_path().read_bytes()


def _check(folder: Path, progress: Progress) -> list[Step]:
    inputs = check_workbook(_copy(folder))
    ready = f"Ready to plan {count(len(inputs.jobs), 'product')}"
    ready += f" over {count(inputs.calendar.weeks, 'week')}. "
    told = steps.listed(inputs.notes, "warning", folder, ready)
    read_back = _run(tasks.CHECK, folder, progress)
    return [*read_back, *(told or [steps.say(ready + "No problems found.")])]


def _run(task: Task[Any], folder: Path, progress: Progress) -> list[Step]:
    path = _for_excel(folder)
    path.write_bytes(result_sheets(_copy(folder), task, Workers(progress)))
    defined = [steps.define_planned(targets.NAME)] if targets.NAME in task.sheets else []
    return [steps.bring_sheets(path), *defined, steps.go_to(task.sheets[0])]


def _accept(folder: Path, _progress: Progress) -> list[Step]:
    (accepted, sheet), path = accepted_sheet(_copy(folder)), _for_excel(folder)
    path.write_bytes(sheet)
    lead = f"{accepted.headline} Save the workbook to keep it. "
    told = steps.listed(accepted.notes, "warning", folder, lead)
    return [steps.bring_sheets(path), steps.go_to(ACCEPTED), *(told or [steps.say(lead)])]


def _add_sheet(name: str, folder: Path, _progress: Progress) -> list[Step]:
    sheets = open_source(_copy(folder), [ACCEPTED]).sheets
    # The planner's may be spelled another way, and two would then stand for one input.
    present, title, told = {sheet_key(own): own for own in sheets}, name, []
    if (
        name == "Inventory"
        and sheet_key(name) in present
        and has_stock(read_record(sheets, ACCEPTED))
    ):
        title, told = _NEXT_INVENTORY, [steps.say(_USE_IT)]
    if own := present.get(sheet_key(title)):
        return [steps.go_to(own), steps.say(f"This workbook has that sheet already: {own}.")]
    path = _for_excel(folder)
    path.write_bytes(optional_sheet(name, _copy(folder), title))
    return [steps.add_sheet(path, title), steps.go_to(title), *told]


def _export(folder: Path, progress: Progress) -> list[Step]:
    done, path = (
        export_targets(_copy(folder), None, {}, {}, Workers(progress)),
        folder / "targets.csv",
    )
    path.write_bytes(done.content)
    failed = [Problem(failure.name, str(failure)) for failure in done.failures]
    lead = f"Exported {done.description}. {done.advice}".rstrip() + " "
    told = steps.listed([*failed, *done.missed, *done.notes], "warning", folder, lead)
    return [steps.save_as(path), *(told or [steps.say(lead)])]


def _for_excel(folder: Path) -> Path:
    """Excel cannot have two workbooks of one name open."""
    return folder / f"nsd-{folder.name}.xlsx"


def _copy(folder: Path) -> Path:
    (copy,) = folder.glob("book.*")
    return copy


TASKS: dict[str, Task[Any]] = {
    "optimize": tasks.PLAN,
    "frontier": tasks.FRONTIER,
    "current": tasks.simulation(tasks.CURRENT_TARGETS),
    "edited": tasks.simulation(targets.NAME),
    "scenarios": tasks.SCENARIOS,
    "options": tasks.OPTIONS,
    "backtest": tasks.BACKTEST,
}
BUTTONS: dict[str, Callable[[Path, Progress], list[Step]]] = {
    "new": partial(_open, "Stock plan.xlsx", build_starter),
    "example": partial(_open, "Example.xlsx", _example),
    "monthly": partial(_open, "Stock plan.xlsx", partial(build_sample, monthly=True)),
    "check": _check,
    "accept": _accept,
    "export": _export,
    "help": partial(_open, "xl-nsd help.xlsx", build_help),
    **{f"add {name}": partial(_add_sheet, name) for name in OPTIONAL_SHEETS},
    **{name: partial(_run, task) for name, task in TASKS.items()},
}
