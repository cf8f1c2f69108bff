"""The answers of the cell functions that simulate."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import pandas as pd

from nsd_engine import Each, Outcome, Plan, Planner, planner_for, policy_frontier
from nsd_workbook.basics.cells import SheetRows
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.words import fold, listing, suggestion
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs, read_inputs
from nsd_workbook.results.advice import missed_goal
from nsd_workbook.results.figures import by_name
from nsd_workbook.results.simulations import simulate_given
from nsd_workbook.results.target_rows import Target, planned_rows
from nsd_workbook.results.together import portfolio_of
from nsd_workbook.tables import value_types
from xl_nsd.functions import declaration
from xl_nsd.functions.blocks import Block, optional
from xl_nsd.functions.declaration import Answer, failure, laid_out
from xl_nsd.functions.input_tables import SHEETS
from xl_nsd.wire import ExcelError, Shown

_UNITS, _SUPPLY, _SUMMARY = "targets", "weeks of supply", "summary"


class _Question(NamedTuple):
    """All that an answer depends on."""

    tables: tuple[Block, ...]
    product: Block | None
    goal: Block | None = None


def simulation(tables: tuple[Block, ...], product: Block | None, show: Block | None) -> Answer:
    inputs, outcome = _simulated(_Question(tables, product))
    return _summary(by_name(outcome), show, inputs)


def optimum(
    tables: tuple[Block, ...], product: Block | None, goal: Block | None, show: Block | None
) -> Answer:
    inputs, job, found = _plan(_Question(tables, product, goal))
    wanted = fold(optional(show, value_types.NAME, _UNITS))
    if wanted not in (_SUMMARY, "goal met") and not found.feasible:
        return failure(ExcelError.NA, missed_goal(found, inputs.calendar))
    if wanted in (_UNITS, _SUPPLY):
        return _weekly_table(planned_rows(found, job.product, inputs.calendar), wanted, inputs)
    figures: dict[str, Shown] = {
        "Goal met": found.feasible,
        "Policy": found.policy,
        "Floors missed": len(found.missed_floors),
        "DC level": found.dc_level,
        "Factory level": found.factory_level,
    }
    modes: dict[str, Shown] = {f"Modes at {dc}": modes for dc, modes in found.modes.items()}
    figures |= by_name(found.outcome) | modes
    if found.settled:
        figures["Settled service"] = found.settled.service.mean
        figures["Settled cost"] = found.settled.cost.mean
        figures["Certain shortage"] = sum(shortage.units for shortage in found.shortages)
    return _summary(figures, show, inputs, (_UNITS, _SUPPLY))


def frontier(tables: tuple[Block, ...], product: Block | None, goal: Block | None) -> Answer:
    inputs, points = _frontier(_Question(tables, product, goal))
    headings = {
        "service": "Service",
        "cost": "Cost",
        "dc_level": "DC level",
        "factory_level": "Factory level",
    }
    lines: list[list[Shown]] = [
        [text, *points[key]] for key, text in headings.items() if key in points
    ]
    return Answer(laid_out(lines, inputs.weeks_across))


@lru_cache(maxsize=64)
def _simulated(question: _Question) -> tuple[Inputs, Outcome]:
    inputs, job = _read(question)
    if job.current is None:
        raise question.tables[0].refusal(f"There are no targets for {job.product.name}.")
    mates = [
        j for j in inputs.jobs if j is job or (j.line and job.line and j.line.name == job.line.name)
    ]
    played = simulate_given(mates, _in_time())
    return inputs, next(own.outcome for own in played if own.job is job)


@lru_cache(maxsize=16)
def _plan(question: _Question) -> tuple[Inputs, Job, Plan]:
    inputs, job = _read(question)
    if job.line or job.settings.shares_goal:
        return inputs, job, _together(question._replace(product=None))[job.product.name]
    return inputs, job, _planned(question)[2].plan


@lru_cache(maxsize=4)
def _together(question: _Question) -> dict[str, Plan]:
    plans = portfolio_of(_inputs(question).jobs, _in_time()).plans
    return {plan.product.name: plan for plan in plans}


@lru_cache(maxsize=16)  # Each holds its trials.
def _planned(question: _Question) -> tuple[Inputs, Job, Planner]:
    inputs, job = _read(question)
    return inputs, job, planner_for(job.product, job.settings, _timekeeper())


@lru_cache(maxsize=64)
def _frontier(question: _Question) -> tuple[Inputs, pd.DataFrame]:
    keep_time = _timekeeper()
    inputs, _, planner = _planned(question)
    if planner.settings.policy == "standard":
        return inputs, planner.plan.frontier
    return inputs, policy_frontier(planner, keep_time)


def _in_time() -> Each:
    keep_time = _timekeeper()

    def each(doing: str, work: Callable[..., Any], jobs: Sequence[tuple[str, Any]]) -> list[Any]:
        return [work(job, keep_time) for _, job in jobs]

    return each


def _timekeeper() -> Callable[[float], None]:
    deadline = time.monotonic() + declaration.LONGEST_WAIT

    def keep_time(_share: float) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError(
                "This plan takes too long for a cell. Press Optimize on the NSD tab, or lower the "
                "setting Trials or Grid steps."
            )

    return keep_time


def _inputs(question: _Question) -> Inputs:
    tables = {SHEETS[block.name]: block for block in question.tables}
    goal = question.goal.one(value_types.GOAL) if question.goal else None
    return read_inputs(
        {sheet: SheetRows(block.rows(), title=block.sheet) for sheet, block in tables.items()},
        {"Service goal": f"{goal:.15f}"} if goal else {},
        needs=list(tables),
    )


def _read(question: _Question) -> tuple[Inputs, Job]:
    inputs = _inputs(question)
    jobs = {job.product.name: job for job in inputs.jobs}
    if question.product is None:
        if len(jobs) > 1:
            raise InputError(Problem("product", f"Name one of these: {listing(list(jobs), 'or')}."))
        return inputs, inputs.jobs[0]
    name = question.product.one(value_types.NAME)
    for known, job in jobs.items():
        if fold(known) == fold(name):
            return inputs, job
    raise question.product.refusal(f'"{name}" has no forecast.{suggestion(name, jobs)}')


def _summary(
    figures: Mapping[str, Shown], show: Block | None, inputs: Inputs, others: Sequence[str] = ()
) -> Answer:
    wanted = optional(show, value_types.NAME, _SUMMARY)
    if show is None or fold(wanted) == _SUMMARY:
        return Answer(laid_out([list(figures), list(figures.values())], inputs.weeks_across))
    for name, figure in figures.items():
        if fold(name) == fold(wanted):
            return Answer([[figure]])
    hint = suggestion(wanted, [*figures, *others]) or f' Enter "{_SUMMARY}" to see their names.'
    raise show.refusal(f'There is no figure "{wanted}".{hint}')


def _weekly_table(rows: Sequence[Target], wanted: str, inputs: Inputs) -> Answer:
    """Wide if the forecast's weeks run across and there is one figure to show, or else long."""
    weeks: list[Shown] = [row.start or inputs.calendar.number(row.week) for row in rows]
    figures: dict[str, list[Shown]] = {"Target units": [row.units for row in rows]}
    if wanted == _SUPPLY:
        supply = (row.weeks_of_supply for row in rows)
        figures = {"Weeks of supply": [None if math.isnan(cover) else cover for cover in supply]}
    elif any(row.air_trigger is not None for row in rows):
        figures["Air trigger"] = [row.air_trigger for row in rows]
    if rows[0].modes:
        figures["Modes"] = [row.modes for row in rows]

    if len(figures) > 1 or not inputs.weeks_across:
        places: list[Shown] = [row.location for row in rows]
        columns = {"Location": places, "Week": weeks, **figures}
        lines: list[list[Shown]] = [[heading, *values] for heading, values in columns.items()]
        return Answer(laid_out(lines, inputs.weeks_across))
    (values,) = figures.values()
    labels = dict(sorted(zip((row.week for row in rows), weeks, strict=True), key=itemgetter(0)))
    by_location: dict[str, dict[int, Shown]] = {}
    for row, value in zip(rows, values, strict=True):
        by_location.setdefault(row.location, {})[row.week] = value
    body = ([location, *map(by_week.get, labels)] for location, by_week in by_location.items())
    return Answer([["Location", *labels.values()], *body])
