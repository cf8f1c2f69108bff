"""What was understood, as plain tables. The sheet, the terminal, JSON and the page show these."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

import numpy as np

from nsd_engine import FACTORY
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import count, fold, listing
from nsd_workbook.inputs import costs, locations, settings
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.plausibility import opening_stock
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.inputs.settings import SERVICE_GOAL
from nsd_workbook.inputs.supply import SHARED_CAPACITY
from nsd_workbook.inputs.terms import Terms
from nsd_workbook.tables import Field
from nsd_workbook.tables.value_types import Kind

Entry = str | float | None
_Row = dict[str, Entry]
_Found = defaultdict[tuple[str, str, Entry], list[str]]  # Products, by place, heading and figure.

_MOST_ROWS = 25
_OUR_UNITS = "Where no unit is named, amounts are in units, times in weeks, and costs per unit."
# Programs read these tables too, so a new column goes last.
_OF_PRODUCTS = [
    *(costs.UNIT_COST, settings.FACTORY_LEAD_TIME, costs.HOLDING, costs.DEPRECIATION),
    *(SERVICE_GOAL, costs.OBSOLESCENCE),
]
_SUPPLY = ("factory", "line", "air", "sea", "dc.modes", "costs.lost_sales")
_OF_DCS = [field for field in locations.LAYOUT.required if field.goes]
_FEEDS = ["Cells", "Your heading", "Unit", "Read as"]


class Section(TypedDict):
    """One titled table. A blank is None, and `note` is a line to go under it, or empty."""

    title: str
    headings: list[str]
    rows: list[list[Entry]]
    note: str


class ReadBack(TypedDict):
    summary: str
    sections: list[Section]
    warnings: list[str]


def read_back(inputs: Inputs) -> ReadBack:
    """Ready for `json.dumps`. The warnings are among the sections too."""
    calendar = inputs.calendar
    summary = f"{count(len(inputs.jobs), 'product')} over {count(calendar.weeks, 'week')}, from"
    summary += f" {calendar.describe(1)} to {calendar.describe(calendar.weeks)}."
    facts = [*inputs.facts]
    if inputs.unread:
        facts.append(Problem("Other sheets", f"Not read: {listing(inputs.unread)}."))
    feeds: list[_Row] = [dict(zip(_FEEDS, feed, strict=True)) for feed in inputs.feeds]
    sections = [
        _said("Check these first: each could change a figure", inputs.doubts),
        _said("Warnings", (note for note in inputs.notes if note not in inputs.doubts)),
        _by_product(inputs),
        _by_dc(inputs),
        *_other_figures(inputs),
        _said("Understood", facts),
        _section("Cells read", feeds, _OUR_UNITS),
    ]
    filled = [section for section in sections if section["rows"]]
    return {"summary": summary, "sections": filled, "warnings": list(map(str, inputs.notes))}


def _section(title: str, rows: Sequence[_Row], note: str = "") -> Section:
    """Columns with nothing in them are left out."""
    headings = [h for h in (rows or [{}])[0] if any(row.get(h) not in (None, "") for row in rows)]
    cells = [[row.get(heading) for heading in headings] for row in rows]
    return Section(title=title, headings=headings, rows=cells, note=note.strip())


def _said(title: str, problems: Iterable[Problem]) -> Section:
    return _section(title, [{"Where": each.where, "What": each.text} for each in problems])


def _largest(demand: dict[str, float], noun: str) -> tuple[list[str], str]:
    """The names to list, and a note if those are not all."""
    if len(demand) <= _MOST_ROWS:
        return list(demand), ""
    names = sorted(demand, key=demand.__getitem__, reverse=True)[:_MOST_ROWS]
    return names, f"These are the {_MOST_ROWS} largest of {count(len(demand), noun)}."


def _by_product(inputs: Inputs) -> Section:
    jobs = {job.typed.name: job for job in inputs.jobs}
    terms, rows = {draft.name: draft.terms for draft in inputs.drafts}, []
    names, note = _largest({name: job.forecast.sum() for name, job in jobs.items()}, "product")
    for name in names:
        rows.append(row := _totals(name, [jobs[name]]) | _figures(_OF_PRODUCTS, [terms[name]]))
        if jobs[name].settings.shares_goal:
            row[SERVICE_GOAL.heading] = f"{row[SERVICE_GOAL.heading]} together"
    if len(jobs) > 1:
        rows.append(_totals("All products", inputs.jobs))
    return _section("By product", rows, note)


def _totals(name: str, jobs: Sequence[Job]) -> _Row:
    units = _rounded(sum(job.forecast.sum() for job in jobs))
    stocks = [opening_stock(job.typed) for job in jobs if job.typed.inventory]
    on_hand, due = map(_rounded, np.sum(stocks, axis=0)) if stocks else (None, None)
    return {"Product": name, "Forecast units": units, "On hand": on_hand, "On its way": due}


def _by_dc(inputs: Inputs) -> Section:
    sites, cvs = defaultdict[str, list[Terms]](list), defaultdict[str, list[float]](list)
    demand, estimated = defaultdict[str, float](float), Counter[str]()
    for draft, job in zip(inputs.drafts, inputs.jobs, strict=True):
        estimated.update(job.blanks.cvs)
        for dc, units in zip(job.product.dcs, job.forecast, strict=True):
            sites[dc.name].append(draft.sites[fold(dc.name)])
            cvs[dc.name] += [_rounded(np.min(dc.cv)), _rounded(np.max(dc.cv))]
            demand[dc.name] += units.sum()
    (names, note), rows = _largest(demand, "DC"), []
    for name in names:
        row: _Row = {"Location": name, "Forecast units": _rounded(demand[name])}
        row |= _figures(_OF_DCS, sites[name]) | {"CV": _span(locations.CV, cvs[name])}
        source = f"History for {estimated[name]:,} of {count(len(sites[name]), 'product')}"
        rows.append(row | {"CV from": source if estimated[name] else None})
    return _section("By DC", rows, note)


def _figures(fields: Iterable[Field], given: Sequence[Terms]) -> _Row:
    headings = {f"{f}, weeks" if f.kind.measures is Kind.TIME else f.heading: f for f in fields}
    return {h: _span(field, [terms[field] for terms in given]) for h, field in headings.items()}


def _other_figures(inputs: Inputs) -> list[Section]:
    """Whatever else was given, but for ways of planning, and the products that it holds for."""
    listed = {field.heading for field in (*_OF_PRODUCTS, *_OF_DCS)}
    limits, others = _Found(list), _Found(list)
    for draft, job in zip(inputs.drafts, inputs.jobs, strict=True):
        capacity = job.line and job.line.capacity  # It may have been given for another product.
        own = draft.terms.changed(SHARED_CAPACITY, capacity, draft.terms.origin)
        for place, terms in {"": own, **{s.name: s for s in draft.sites.values()}}.items():
            for term in (t for t in terms if t.value != t.of.default and t.of.goes):
                if (field := term.of).heading in listed or field.part in ("settings", "backtest"):
                    continue
                if field.part in _SUPPLY or field.goes in _SUPPLY:
                    where = place or (FACTORY if field.part in ("factory", "line") else "All DCs")
                    limits[where, field.heading, _span(field, [term.value])].append(draft.name)
                else:
                    others[place, field.heading, str(term)].append(draft.name)
        if weeks := len(job.typed.factory.capacity_in):
            limits[FACTORY, "Weeks with their own capacity", weeks].append(draft.name)
        for each in draft.variations:
            value = f"{each.term} ({each.where})"
            others[each.location or "", each.term.of.heading, value].append(draft.name)

    def section(title: str, noun: str, found: _Found) -> Section:
        rows: list[_Row] = []
        for (place, heading, figure), names in list(found.items())[:_MOST_ROWS]:
            whose = "All" if len(names) == len(inputs.jobs) else listing(names, most=3)
            rows.append({"Location": place, noun: heading, "Value": figure, "Products": whose})
        note = f"These are the first {_MOST_ROWS} of {len(found):,}." * (len(found) > _MOST_ROWS)
        return _section(title, rows, note)

    return [section("Limits on supply", "Limit", limits), section("Other figures", "Input", others)]


def _rounded(figure: float) -> float:
    return round(float(figure), 3 if abs(figure) < 100 else 1)


def _is_figure(value: object) -> bool:
    return isinstance(value, float | int) and math.isfinite(value)


def _span(field: Field, values: Sequence[Any]) -> Entry:
    """The least and the most, or the only one."""
    given = sorted(set(values) - {None})
    if len(given) == 1 and _is_figure(given[0]) and not field.is_share:
        return _rounded(given[0]) if given[0] >= 1 else float(given[0])
    return " to ".join(map(field.show, given[:1] + given[1:][-1:])) or None
