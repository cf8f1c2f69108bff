"""A planned workbook, ready to be shown on sheets, on a terminal or as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from nsd_engine import (
    Appraisal,
    LineLoad,
    OnLine,
    Outcome,
    Reason,
    Settings,
    SharedGoal,
    appraise,
    reasons_for,
    together,
)
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.record.model import Entry, Record
from nsd_workbook.results.advice import Advice, warnings_for, without_air
from nsd_workbook.results.changes import Change, change_in
from nsd_workbook.results.exceptions import Concern, concerns_of, ranked
from nsd_workbook.results.forecast_error import LUMPS
from nsd_workbook.results.needs import ON_LINE, needs_of
from nsd_workbook.results.recording import entry_for
from nsd_workbook.results.target_rows import Target, chooses_modes, planned_rows
from nsd_workbook.results.together import Steps, lines_of
from nsd_workbook.results.track_record import Track, tracks_of
from nsd_workbook.results.under_way import orders_note
from nsd_workbook.results.why import covers_in_words
from nsd_workbook.workers.batches import Failure, Share, Workers


@dataclass(frozen=True)
class ProductResult(Appraisal):
    job: Job
    targets: list[Target]
    advice: list[Advice]
    needs: list[str]
    judged_alone: Outcome  # with no shared line, as its frontier is
    concerns: list[Concern]
    reasons: list[Reason]  # for its actions
    covers: dict[str, str]  # why each DC holds what it does
    entry: Entry

    @property
    def warnings(self) -> list[str]:
        return [advice.text for advice in self.advice]

    @property
    def name(self) -> str:
        return self.plan.product.name

    @property
    def gives_up_air(self) -> bool:
        """Whether a DC that could be flown to was chosen to go by sea alone."""
        given, plan = self.job.product, self.plan
        return bool(without_air(given, plan)) and chooses_modes(given, plan.settings)


@dataclass(frozen=True)
class Results:
    products: list[ProductResult]
    calendar: Calendar
    overrides: Mapping[str, str]  # the settings that came from the command line
    notes: list[Problem]
    failures: list[Failure]
    lines: list[LineLoad] = field(default_factory=list)
    goal: SharedGoal | None = None
    changes: Mapping[str, Change] = field(default_factory=dict)  # by product, as are the tracks
    tracks: Mapping[str, Track] = field(default_factory=dict)

    @property
    def concerns(self) -> list[Concern]:
        return ranked([concern for product in self.products for concern in product.concerns])

    @property
    def record(self) -> Record:
        entries = {fold(product.name): product.entry for product in self.products}
        return Record(self.calendar.first, 1, entries, self.overrides, self.calendar.coded)

    @property
    def missed(self) -> list[str]:
        """The products whose goal is out of reach, be it their own or the one that they share."""
        whole = self.goal is None or self.goal.feasible
        return [
            product.name
            for product in self.products
            if not product.plan.feasible or (product.plan.settings.shares_goal and not whole)
        ]

    @property
    def under_way(self) -> list[ProductResult]:
        return [product for product in self.products if product.plan.settled]


def plan_products(inputs: Inputs, workers: Workers) -> Results:
    jobs, calendar, steps = inputs.jobs, inputs.calendar, Steps(workers)

    def plan_each(dealt: Sequence[tuple[int, Settings]]) -> list[ProductResult | None]:
        named = [(jobs[at].product.name, replace(jobs[at], settings=own)) for at, own in dealt]
        return steps("Planning", partial(plan_product, calendar), named)

    members = [(job.product, job.settings) for job in jobs]
    portfolio, parts = together(members, lines_of(jobs), steps, plan_each, lambda p: p.plan)
    products = [_on_line(alone, shared, calendar) if shared else alone for alone, shared in parts]
    unsaid = [product for product in products if product.job.choices["Orders placed"] is None]
    notes = list(dict.fromkeys([*inputs.doubts, *orders_note(unsaid), *inputs.notes]))
    return Results(
        products,
        calendar,
        inputs.overrides,
        notes,
        steps.failures,
        portfolio.lines,
        portfolio.goal,
        {p.name: new for p in products if (new := change_in(p.plan, p.job, inputs.in_force))},
        tracks_of(inputs),
    )


def _on_line(alone: ProductResult, shared: OnLine, calendar: Calendar) -> ProductResult:
    found = replace(alone, **shared._asdict())
    return replace(found, **_told(found, alone.job, calendar), needs=[*alone.needs, ON_LINE])


def plan_product(calendar: Calendar, job: Job, report: Share) -> ProductResult:
    current = (job.today, job.current.targets, job.current.air_triggers) if job.current else None
    found = appraise(job.product, job.settings, current, report)
    told, brief = _told(found, job, calendar), _without_ledgers(found)
    return ProductResult(
        **vars(brief),
        **told,
        job=job,
        needs=needs_of(found.plan, told["targets"]),
        judged_alone=replace(brief.plan.judged, weekly=pd.DataFrame()),
    )


def _told(found: Appraisal, job: Job, calendar: Calendar) -> dict[str, Any]:
    """The parts of a result that change if a shared line changes the plan."""
    plan, actions = found.plan, found.actions
    lumps = [Advice(LUMPS, LUMPS)] if job.estimates and job.estimates.lumpy else []
    return {
        "targets": planned_rows(plan, job.product, calendar),
        "advice": warnings_for(found, calendar) + lumps,
        "concerns": concerns_of(plan, job, actions, calendar),
        "reasons": reasons_for(plan, actions),
        "covers": covers_in_words(plan),
        "entry": entry_for(plan, job, actions),
    }


def _without_ledgers(found: Appraisal) -> Appraisal:
    """No sheet shows any but the plan's, and they would take a third of the results' memory."""

    def brief(outcome: Outcome) -> Outcome:
        return replace(outcome, weekly=pd.DataFrame())

    plan, comparison, short = found.plan, found.comparison, brief(found.comparison.matched.outcome)
    matched = replace(comparison.matched, outcome=short, judged=short, compared=short)
    # A line's shortages are held against the settled service.
    settled = plan.settled and replace(plan.settled, weekly=plan.settled.weekly[["service"]])
    return replace(
        found,
        plan=replace(plan, settled=settled, standard=None),
        compared=brief(found.compared),
        comparison=replace(comparison, today=brief(comparison.today), matched=matched),
    )
