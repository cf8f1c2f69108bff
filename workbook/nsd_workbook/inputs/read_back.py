"""What was understood, as plain tables. The sheet, the terminal, JSON and the page show these."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from nsd_engine import DC, FACTORY, Factory, Lane, Product
from nsd_workbook.basics.words import count, listing, percent
from nsd_workbook.inputs import costs, locations
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.plausibility import opening_stock, weekly_demand
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.inputs.supply import AT_THE_FACTORY, ON_A_LANE, PER_UNIT, SHARED_CAPACITY
from nsd_workbook.tables import Field

Entry = str | float | None

_MOST_ROWS = 25
_OUR_UNITS = "Where no unit is named, amounts are in units, times in weeks, and costs per unit."
_FREE_FACTORY, _FREE_LANE = Factory(), Lane(0)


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
    facts: list[list[Entry]] = [[fact.where, fact.text] for fact in inputs.facts]
    if inputs.unread:
        facts.append(["Other sheets", f"Not read: {listing(inputs.unread)}."])
    doubts: list[list[Entry]] = [[doubt.where, doubt.text] for doubt in inputs.doubts]
    notes: list[list[Entry]] = [[n.where, n.text] for n in inputs.notes if n not in inputs.doubts]
    feeds: list[list[Entry]] = [[*feed] for feed in inputs.feeds]
    sections = [
        _section("Check these first: each could change a figure", ["Where", "What"], doubts),
        _section("Warnings", ["Where", "What"], notes),
        _by_product(inputs.jobs),
        _by_dc(inputs.jobs),
        _supply(inputs.jobs),
        _section("Understood", ["Where", "What"], facts),
        _section("Cells read", ["Cells", "Your heading", "Unit", "Read as"], feeds, _OUR_UNITS),
    ]
    filled = [section for section in sections if section["rows"]]
    return {"summary": summary, "sections": filled, "warnings": list(map(str, inputs.notes))}


def _section(title: str, headings: list[str], rows: list[list[Entry]], note: str = "") -> Section:
    """Columns with nothing in them are left out."""
    filled = [n for n in range(len(headings)) if any(row[n] not in (None, "") for row in rows)]
    kept = [[row[n] for n in filled] for row in rows]
    return Section(title=title, headings=[headings[n] for n in filled], rows=kept, note=note)


def _largest(demand: dict[str, float], noun: str) -> tuple[list[str], str]:
    """The names to list, and a note if those are not all."""
    if len(demand) <= _MOST_ROWS:
        return list(demand), ""
    names = sorted(demand, key=demand.__getitem__, reverse=True)[:_MOST_ROWS]
    return names, f"These are the {_MOST_ROWS} largest of {count(len(demand), noun)}."


def _by_product(jobs: Sequence[Job]) -> Section:
    named = {job.typed.name: job for job in jobs}
    demand = {name: weekly_demand(job.typed) * job.typed.weeks for name, job in named.items()}
    stock = {name: opening_stock(job.typed) for name, job in named.items() if job.typed.inventory}
    names, note = _largest(demand, "product")
    rows: list[list[Entry]] = []
    for name in names:
        product, own = named[name].typed, named[name].typed.costs
        on_hand, due = stock.get(name, (None, None))
        figures = [demand[name], on_hand, due, own.unit_cost, product.factory_lead_time]
        rates = [_shares(rate) for rate in (own.holding_rate, own.depreciation_rate)]
        how = named[name].settings
        goal = _shares(how.service_goal) + " together" * how.shares_goal
        rows.append([name, *map(_rounded, figures), *rates, goal])
    if len(jobs) > 1:
        held = [sum(pair[side] for pair in stock.values()) if stock else None for side in (0, 1)]
        rows.append(["All products", *map(_rounded, [sum(demand.values()), *held]), *[None] * 5])
    headings = ["Product", "Forecast units", "On hand", "On its way", "Unit cost"]
    headings += ["Factory lead time, weeks", "Holding rate", "Depreciation rate", "Service goal"]
    return _section("By product", headings, rows, note)


def _by_dc(jobs: Sequence[Job]) -> Section:
    dcs: dict[str, list[DC]] = defaultdict(list)
    blank = Counter(name for job in jobs for name in job.blanks.cvs)
    demand: dict[str, float] = defaultdict(float)
    for job in jobs:
        for dc, typed in zip(job.product.dcs, job.typed.dcs, strict=True):
            dcs[dc.name].append(dc)
            demand[dc.name] += float(np.sum(typed.forecast))
    names, note = _largest(demand, "DC")
    rows: list[list[Entry]] = []
    for name in names:
        row: list[Entry] = [name, _rounded(demand[name])]
        for mode in ("air", "sea"):
            lanes = [lane for dc in dcs[name] if (lane := getattr(dc, mode))]
            row += [_span([lane.lead_time for lane in lanes]), _span([lane.cost for lane in lanes])]
        cvs = _shares([dc.cv for dc in dcs[name]])
        rows.append([*row, cvs, _source(blank[name], len(dcs[name]))])
    headings = ["Location", "Forecast units", "Air lead time, weeks", "Air cost"]
    headings += ["Sea lead time, weeks", "Sea cost", "CV", "CV from"]
    if any(" to " in str(entry) for row in rows for entry in row[1:]):
        note += " A range is over products and weeks."
    return _section("By DC", headings, rows, note.strip())


def _source(estimated: int, products: int) -> str | None:
    if 0 < estimated < products:
        return f"History for {estimated:,} of {products:,} products"
    return "History" if estimated else None


def _supply(jobs: Sequence[Job]) -> Section:
    """Each limit on supply that is in force, and the products that it holds for."""
    limits: dict[tuple[str, str, Entry], list[str]] = defaultdict(list)
    for job in jobs:
        for limit in (*_on_its_line(job), *_limits(job.typed)):
            limits[limit].append(job.typed.name)
    rows: list[list[Entry]] = [
        [*limit, "All" if len(names) == len(jobs) else listing(names, most=3)]
        for limit, names in list(limits.items())[:_MOST_ROWS]
    ]
    note = f"These are the first {_MOST_ROWS} of {len(limits):,}." * (len(limits) > _MOST_ROWS)
    return _section("Limits on supply", ["Location", "Limit", "Value", "Products"], rows, note)


def _on_its_line(job: Job) -> Iterator[tuple[str, str, Entry]]:
    if line := job.line:
        if math.isfinite(line.capacity):
            yield line.name, SHARED_CAPACITY.heading, _rounded(line.capacity)
        if line.capacity_in:
            yield line.name, "Weeks with their own capacity", len(line.capacity_in)
        if (taken := line.per_unit(job.product)) != PER_UNIT.default:
            yield line.name, PER_UNIT.heading, _rounded(taken)


def _limits(product: Product) -> Iterator[tuple[str, str, Entry]]:
    parts: list[tuple[str, Sequence[Field], object, object]] = []  # with each one's usual self
    parts += [(FACTORY, AT_THE_FACTORY, product.factory, _FREE_FACTORY)]
    parts += [("All DCs", [costs.LOST_SALES], product.costs, None)]
    for dc in product.dcs:
        parts += [(dc.name, [locations.PIN], dc, None)]
        for mode, lane in dc.lanes.items():
            parts += [(dc.name, [f for f in ON_A_LANE if f.part == mode], lane, _FREE_LANE)]
    for place, fields, own, usual in parts:
        for field in fields:
            value = getattr(own, field.argument)
            if value != getattr(usual, field.argument, field.default):
                shown = _shares if field.is_share else str if isinstance(value, str) else _rounded
                yield place, field.heading, shown(value)
        if own is product.factory and (weeks := product.factory.capacity_in):
            yield FACTORY, "Weeks with their own capacity", len(weeks)


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else round(float(figure), 3 if abs(figure) < 100 else 1)


def _ends(figures: Any) -> list[float]:
    """The least and the most, or the only one, of figures that may be by location or by week."""
    if isinstance(figures, Mapping):
        figures = list(figures.values())
    parts = figures if isinstance(figures, list) else [figures]
    if not parts:
        return []
    flat = np.hstack(parts)
    return sorted({float(flat.min()), float(flat.max())})


def _span(figures: Any) -> Entry:
    ends = _ends(figures)
    return _rounded(ends[0]) if len(ends) == 1 else " to ".join(f"{e:,.6g}" for e in ends) or None


def _shares(figures: Any) -> str:
    return " to ".join(dict.fromkeys(percent(round(end, 3)) for end in _ends(figures)))
