"""Which targets an export takes from a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from nsd_workbook.basics.cells import Cell, Rows
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.words import count, fold
from nsd_workbook.export import csv_file
from nsd_workbook.inputs.reader import INPUT_SHEETS, Inputs, read_inputs
from nsd_workbook.record.storage import PLANNED, read_record
from nsd_workbook.results.advice import missed_goal
from nsd_workbook.results.needs import UNITS, lacks_cover
from nsd_workbook.results.staleness import stale
from nsd_workbook.results.target_rows import given_rows, planned_rows
from nsd_workbook.results.together import Steps, portfolio_of
from nsd_workbook.sources.source import open_source
from nsd_workbook.workers.batches import Failure, Workers

_PLAN_AGAIN = "Plan again before you load them."


@dataclass(frozen=True)
class Export:
    content: bytes
    description: str
    notes: list[Problem]
    missed: list[Problem]  # products that were planned for it, and cannot meet their goal
    failures: list[Failure]
    advice: str  # on loading it


def export_targets(
    path: Path,
    sheet: str | None,
    overrides: Mapping[str, str],
    form: Mapping[str, Cell],
    workers: Workers,
) -> Export:
    """The targets on `sheet`, or else those on NSD Targets, with any edits.

    If there is no such sheet, or a setting is overridden, the products are planned anew.
    """
    sheets = open_source(path, [*INPUT_SHEETS, csv_file.LAYOUT.sheet, sheet or PLANNED]).sheets
    chosen = csv_file.read_format(sheets, form)
    if sheet is None and not overrides and fold(PLANNED) in map(fold, sheets):
        sheet = PLANNED
    inputs = _read(sheets, sheet, overrides)
    calendar, missed, steps = inputs.calendar, [], Steps(workers)
    if sheet:
        targets = {
            job.product.name: given_rows(job, calendar) for job in inputs.jobs if job.current
        }
    else:
        given = {job.product.name: job.product for job in inputs.jobs}
        found = portfolio_of(inputs.jobs, steps)
        plans = {plan.product.name: plan for plan in found.plans}
        targets = {name: planned_rows(plan, given[name], calendar) for name, plan in plans.items()}
        missed = [Problem(n, missed_goal(p, calendar)) for n, p in plans.items() if not p.feasible]
        if found.goal and not found.goal.feasible:
            missed.append(Problem("All products", "Their shared goal cannot be met."))
    rows = count(sum(map(len, targets.values())), "target")
    description = f"{rows}, as they stand on {sheet}" if sheet else f"{rows}, planned anew"
    advice = UNITS if any(lacks_cover(row) for own in targets.values() for row in own) else ""
    content = csv_file.to_csv(targets, calendar, chosen)
    return Export(content, description, inputs.notes, missed, steps.failures, advice)


def _read(sheets: Mapping[str, Rows], sheet: str | None, overrides: Mapping[str, str]) -> Inputs:
    """Targets that a run wrote are read with its settings, and held against today's inputs."""
    if not (sheet and (planned := read_record(sheets, sheet))):
        return read_inputs(sheets, overrides, targets_sheet=sheet)
    overrides = {**planned.overrides, **overrides}
    try:
        inputs = read_inputs(sheets, overrides, targets_sheet=sheet)
    except InputError as error:  # The change may be why the targets no longer fit.
        changed = stale(planned, read_inputs(sheets, overrides), sheet, _PLAN_AGAIN)
        raise InputError(*changed, *error.problems) from None
    return replace(inputs, notes=[*stale(planned, inputs, sheet, _PLAN_AGAIN), *inputs.notes])
