"""Which targets an export takes from a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from nsd_engine import plan
from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count, fold
from nsd_workbook.export import csv_file
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import INPUT_SHEETS, read_inputs
from nsd_workbook.report.targets import NAME as PLANNED
from nsd_workbook.results.advice import missed_goal
from nsd_workbook.results.needs import UNITS, lacks_cover
from nsd_workbook.results.target_rows import Target, given_rows, planned_rows
from nsd_workbook.sources.source import open_source
from nsd_workbook.workers.batches import Failure, Share, Workers, sorted_out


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
    inputs = read_inputs(sheets, overrides, targets_sheet=sheet)
    calendar, missed, failures = inputs.calendar, [], list[Failure]()
    if sheet:
        targets = {
            job.product.name: given_rows(job, calendar) for job in inputs.jobs if job.current
        }
    else:
        jobs = [(job.product.name, job) for job in inputs.jobs]
        done, failures = sorted_out(workers.map("Planning", partial(_planned, calendar), jobs))
        targets = {name: rows for name, rows, _ in done}
        missed = [Problem(name, warning) for name, _, warning in done if warning]
    rows = count(sum(map(len, targets.values())), "target")
    description = f"{rows}, as they stand on {sheet}" if sheet else f"{rows}, planned anew"
    advice = UNITS if any(lacks_cover(row) for own in targets.values() for row in own) else ""
    content = csv_file.to_csv(targets, calendar, chosen)
    return Export(content, description, inputs.notes, missed, failures, advice)


def _planned(calendar: Calendar, job: Job, report: Share) -> tuple[str, list[Target], str]:
    found = plan(job.product, job.settings, progress=report)
    warning = "" if found.feasible else missed_goal(found, calendar)
    return job.product.name, planned_rows(found, job.product, calendar), warning
