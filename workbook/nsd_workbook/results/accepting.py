"""Accepting the plan that stands on a workbook's result sheets. Nothing is planned again."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from nsd_workbook.basics.cells import Rows
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.words import count, fold, listing
from nsd_workbook.inputs import targets
from nsd_workbook.inputs.reader import open_sheets, read_inputs
from nsd_workbook.record.model import Entry, Record
from nsd_workbook.record.storage import ACCEPTED, PLANNED, read_record
from nsd_workbook.results.staleness import stale
from nsd_workbook.tables import Findings

_AS_PLANNED = (
    "The plan is accepted as it was made. If it should follow them, plan and accept again."
)


@dataclass(frozen=True)
class Acceptance:
    record: Record
    products: list[Entry]  # those that were accepted just now
    follows_another: bool
    notes: list[Problem]

    @property
    def headline(self) -> str:
        whose = self.products[0].product
        whose = count(len(self.products), "product") if self.products[1:] else whose
        return f"The plan for {self.record.calendar.describe(1)} is in force, for {whose}."


def accept(sheets: Mapping[str, Rows]) -> Acceptance:
    """Raises `InputError` if there is no plan to accept."""
    if (planned := read_record(sheets, PLANNED)) is None:
        text = "There is no plan to accept, or none from this release. Plan the workbook first."
        raise InputError(Problem(PLANNED, text))
    earlier = read_record(sheets, ACCEPTED)
    entries, notes = _as_they_stand(planned, sheets)
    try:
        notes += stale(planned, read_inputs(sheets, planned.overrides), PLANNED, _AS_PLANNED)
    except InputError:
        text = f"Inputs have changed since it was planned, and cannot be read. {_AS_PLANNED}"
        notes.append(Problem(PLANNED, text))
    if planned.overrides:
        text = f"This plan was made with another {listing(list(planned.overrides))} than Settings"
        notes.append(Problem(PLANNED, f"{text} has. Enter it there, or the next plan goes back."))
    record = replace(planned, entries=entries).accepted_after(earlier)
    return Acceptance(record, [record.entries[key] for key in entries], bool(earlier), notes)


def _as_they_stand(
    planned: Record, sheets: Mapping[str, Rows]
) -> tuple[dict[str, Entry], list[Problem]]:
    """With any targets that were typed over, since those are what is exported."""
    findings, layout = Findings(), replace(targets.LAYOUT, sheet=PLANNED, needed=True)
    own = {name: rows for name, rows in sheets.items() if fold(name) == fold(PLANNED)}
    tables = open_sheets(own, findings).read(layout)
    findings.raise_errors()
    sheet = targets.read_targets(tables, planned.calendar)
    entries, edited = {}, dict[str, int]()
    for key, entry in planned.entries.items():
        shown = {at: list(units) for at, units in entry.targets.items()}
        for at, units in shown.items():
            for week, typed in sheet.units(entry.product, at).items():
                if 1 <= week <= len(units) and not math.isclose(
                    typed, units[week - 1], rel_tol=1e-5
                ):
                    units[week - 1] = typed
                    edited[entry.product] = edited.get(entry.product, 0) + 1
        entries[key] = replace(entry, targets=shown)
    if not edited:
        return entries, []
    text = (
        f"The record has {count(sum(edited.values()), 'target')} that you typed over, for "
        f"{listing(list(edited), most=3)}. Its orders and promise are from before that, and the "
        "next plan sets them anew. To make one last, give it as Least target and Most target on "
        "Variations."
    )
    return entries, [Problem(PLANNED, text)]
