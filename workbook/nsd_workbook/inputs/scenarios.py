"""The Scenarios sheet: what-ifs, each a few changes to the other sheets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

from nsd_workbook.basics.limits import MOST_SCENARIOS
from nsd_workbook.basics.words import fold, suggestion
from nsd_workbook.inputs.changes import CHANGES, Change, Edit
from nsd_workbook.inputs.idle import note_idle_changes
from nsd_workbook.inputs.job import Base, Draft, Job
from nsd_workbook.inputs.settings import FACTORY_LEAD_TIME, SHORT_NAMES
from nsd_workbook.inputs.terms import Term
from nsd_workbook.inputs.together import joined
from nsd_workbook.tables import Field, Findings, Layout, Records, Sheets, value_types
from nsd_workbook.tables.fields import LOCATION, NOTES, PRODUCT

# fmt: off
_SCENARIO = Field(
    "Scenario", value_types.NAME, "A name of your choice. Rows with the same one make one what-if.",
    aliases="Scenario name, Name, Case, What-if", called="scenario's name")
_SHORT = {**SHORT_NAMES, FACTORY_LEAD_TIME.heading: ""}  # Here, a lead time could be a lane's.
LAYOUT = Layout(
    "Scenarios", [_SCENARIO], [LOCATION],
    "What-ifs, a row for each. Head a column with any setting, cost or lead time, or with Demand "
    "factor or CV factor, and fill in only what changes.",
    rare=[*(f.also(_SHORT.get(name, "")) for name, f in CHANGES.items()), NOTES], wordy=True)
# fmt: on

Remake = Callable[[Draft, Base], Job]
"""Gives a changed draft's job."""


@dataclass(frozen=True)
class Scenario:
    """One what-if."""

    name: str
    changes: list[str]  # in words, such as "Sea lead time 6 weeks at Grenoble"
    jobs: list[Job]  # in the base's order: that of a product that is not changed `is` the base's


def read_scenarios(
    sheets: Sheets, base: Sequence[Base], remake: Remake, weeks: int
) -> list[Scenario]:
    """One that is in error is left out, unless the sheet is needed."""
    needed, changes, found = sheets.needs(LAYOUT), {}, []
    with sheets.findings.aside(needed=needed):
        if tables := sheets.read(LAYOUT):
            changes = _read_changes(tables, [draft.name for draft, _ in base])
    for name, own in changes.items():
        with sheets.findings.aside(needed=needed, consequence=f'Until then, "{name}" is left out.'):
            jobs = _changed(own, base, remake, weeks, sheets.findings)
            if own and all(new is old for new, (_, old) in zip(jobs, base, strict=True)):
                own[0].term.where.note(f'"{name}" changes nothing: the sheets say the same.')
            found.append(Scenario(name, list(map(str, own)), jobs))
    return found


def _read_changes(sheets: Sequence[Records], products: Sequence[str]) -> dict[str, list[Change]]:
    """Rows with the same name make one scenario."""
    for records in sheets:
        for column in (column for column in records.columns.others if column.sample):
            hint = suggestion(column.name, CHANGES) or ' Head remarks with "Notes".'
            column.where.error(f'A scenario cannot change "{column.name}".{hint}')
        for where in records.table.unheaded.values():
            where.error("This column has no heading. Add one, or clear the column.")
    names: dict[str, str] = {}
    scenarios: dict[str, list[Change]] = {}
    for row in chain(*sheets):
        filled = (field for field in CHANGES.values() if row.value(field) is not None)
        fields = sorted(filled, key=row.records.columns.__getitem__)
        if not fields and row.value(_SCENARIO) is None:
            continue
        name = row.need(_SCENARIO) or ""
        changes = scenarios.setdefault(names.setdefault(fold(name), name), [])
        if row.product and fold(row.product) not in map(fold, products):
            hint = suggestion(row.product, products)
            row.where(PRODUCT).error(f'"{row.product}" is not planned.{hint}')
        for field in fields:
            where = row.where(field)
            term = Term(field, where.read(row.value(field), field.heading, field.kind), where)
            change = Change(term, row.product, row.get(LOCATION))
            if problem := _misplaced(change, changes):
                where.error(problem)
            changes.append(change)
    if len(scenarios) > MOST_SCENARIOS:
        text = f"There are {len(scenarios):,} scenarios. Keep {MOST_SCENARIOS} or fewer."
        sheets[0].sheet.error(text)
    if sheets[0].layout.needed and not scenarios:
        sheets[0].sheet.error("There are no scenarios. Add a row for each.")
    sheets[0].findings.raise_errors()
    return scenarios


def _misplaced(change: Change, earlier: Sequence[Change]) -> str | None:
    def scope(of: Change) -> tuple[str, str, str]:
        return of.heading, fold(of.product or ""), fold(of.location or "")

    if other := next((other for other in earlier if scope(other) == scope(change)), None):
        return f"This scenario changes the same thing at {other.term.where}. Keep one."
    if change.location and not change.can_be_local:
        text = f"{change.heading} is the same at all locations. Move it to a row with this"
        return f"{text} scenario's name and no location."
    return None


def _changed(
    changes: Sequence[Change], base: Sequence[Base], remake: Remake, weeks: int, findings: Findings
) -> list[Job]:
    # As on other sheets, a row that names a product or a location overrides one that does not.
    in_order = sorted(changes, key=lambda change: list(CHANGES).index(change.heading))
    in_order.sort(key=lambda c: (c.is_a_factor, bool(c.product), bool(c.location)))
    reached: set[str] = set()
    drafts, jobs = [], []
    for draft, job in base:
        own = [c for c in in_order if not c.product or fold(c.product) == fold(draft.name)]
        drafts.append(changed := Edit(draft, weeks, reached).apply(own))
        findings.raise_errors()
        jobs.append(job if changed == draft else remake(changed, (draft, job)))
    for change in (change for change in changes if change.term.where not in reached):
        known = {name for draft, _ in base for name in draft.dcs.values()}
        hint = "" if change.location in known else suggestion(change.location or "", known)
        hint = hint or " Check its location and its mode."
        change.term.where.error(f'"{change}" fits no DC.{hint}')
    jobs = joined(drafts, jobs, [draft for draft, _ in base])
    findings.raise_errors()
    note_idle_changes(changes, jobs)
    return jobs
