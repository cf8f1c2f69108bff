"""What joins products: the lines that they share, and one goal for all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nsd_engine import Line
from nsd_workbook.basics.words import fold, suggestion
from nsd_workbook.inputs.job import Base, Draft, Job
from nsd_workbook.inputs.settings import GOAL_FOR, SERVICE_GOAL
from nsd_workbook.inputs.supply import CAPACITY, LINE, NO_CAPACITY, PER_UNIT, SHARED_CAPACITY
from nsd_workbook.inputs.terms import Term

_TIGHT = 0.8  # of a capacity. Below that, sharing it would change little.


def joined(drafts: Sequence[Draft], jobs: Sequence[Job], base: Sequence[Draft] = ()) -> list[Job]:
    """The jobs with their lines and their part in the goal. One that has them already is kept.

    In a scenario, what the `base` says of a line stays with it when a product moves to another.
    """
    lines: dict[str, Line | None] = {}
    found = []
    for draft, job in zip(drafts, jobs, strict=True):
        if (key := _line_of(draft)) not in lines:
            lines[key] = _line(draft, drafts, base or drafts)
        if line := lines[key]:
            line = replace(line, products={draft.name: draft.terms[PER_UNIT]})
            _check_lots(draft, job, line)
        has_its_own = SERVICE_GOAL.heading in draft.terms.own
        goal_for = GOAL_FOR.default if has_its_own else draft.terms[GOAL_FOR]
        if goal_for != job.settings.goal_for:
            job = replace(job, settings=replace(job.settings, goal_for=str(goal_for)))
        is_same = (line and vars(line)) == (job.line and vars(job.line))
        found.append(job if is_same else replace(job, line=line))
    return found


def check_sharing(base: Sequence[Base]) -> None:
    names = {_line_of(draft): draft.terms[LINE] for draft, _ in base}
    for row in (row for draft, _ in base for row in draft.variations):
        if row.line and fold(row.line) not in names:
            hint = suggestion(row.line, names.values())
            row.where.error(f'No product has the {LINE} "{row.line}".{hint}')
    alike = [
        (draft.terms, job.forecast.sum(axis=0))
        for draft, job in base
        if draft.terms[CAPACITY] and CAPACITY.heading not in draft.terms.own and not job.line
    ]
    if len(alike) < 2:
        return
    terms, peak = alike[0][0], np.sum([weekly for _, weekly in alike], axis=0).max()
    if peak > _TIGHT * terms[CAPACITY]:
        terms.where(CAPACITY).doubt(
            f"Each of {len(alike):,} products gets all {terms[CAPACITY]:,.0f} units a week for"
            f" itself, and together they want up to {peak:,.0f}. If they share it, call it"
            f' "{SHARED_CAPACITY}". If not, give it beside the name of each.'
        )


def _line_of(draft: Draft) -> str:
    return fold(draft.terms[LINE])


def _line(first: Draft, drafts: Sequence[Draft], base: Sequence[Draft]) -> Line | None:
    """A capacity that is given for a product is its line's, and beats one for all lines."""
    name, key, heading = first.terms[LINE], _line_of(first), SHARED_CAPACITY.heading
    general, named, changed = (
        Term(SHARED_CAPACITY, None, first.terms.origin),
        list[Term](),
        list[Term](),
    )
    for draft, old in zip(drafts, base, strict=True):
        term = draft.terms.given[heading]
        if heading not in draft.terms.own:
            general = term
        elif heading in old.terms.own and term is old.terms.given[heading]:
            named += [term] * (_line_of(old) == key)
        else:
            changed += [term] * (_line_of(draft) == key)
    usual = _agreed(changed or named or [general], name)
    capacity = math.inf if usual.value is None else usual.value
    by_week = _by_week(key, base)
    weekly = {week: _agreed(terms, name).value for week, terms in by_week.items()}
    if not (capacity or any(weekly.values())):
        usual.where.refuse(NO_CAPACITY)
    if capacity == math.inf and not weekly:
        return None
    return Line([first.name], capacity, capacity_in=weekly, name=name)


def _by_week(key: str, drafts: Sequence[Draft]) -> Mapping[int, list[Term]]:
    """Each week's figures from the rows that name the line or its products, or else from all."""
    rows = {
        row.where: row
        for draft in drafts
        for row in draft.variations
        if row.term.of is SHARED_CAPACITY
        and (fold(row.line) == key if row.line else not row.product or _line_of(draft) == key)
    }
    ranks: dict[int, tuple[bool, int]] = {}
    terms: dict[int, list[Term]] = {}
    for row in rows.values():
        rank = bool(row.product or row.line), -len(row.weeks)
        for week in row.weeks:
            if week not in ranks or rank > ranks[week]:
                ranks[week], terms[week] = rank, []
            terms[week] += [row.term] * (rank == ranks[week])
    return terms


def _agreed(terms: Sequence[Term], line: str) -> Term:
    first = terms[0]
    for other in [term for term in terms if term != first][:1]:
        text = f"{line} has a capacity of {other} here, but of {first} at {first.where}."
        other.where.error(f"{text} Keep one, or give each product its {LINE}.")
    return first


def _check_lots(draft: Draft, job: Job, line: Line) -> None:
    most = max([line.capacity, *line.capacity_in.values()]) / line.per_unit(job.product)
    if 0 < most < job.product.factory.smallest_lot:
        text = f"{line.name} can make only {most:,.10g} of {draft.name} in a week, which is below"
        text += " its smallest order. Raise the capacity, or lower Minimum order or Order multiple."
        draft.terms.where(SHARED_CAPACITY).error(text)
