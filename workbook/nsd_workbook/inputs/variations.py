"""The Variations sheet: what differs by location or by week, and bounds on the targets."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nsd_engine import FACTORY
from nsd_workbook.basics.limits import LONGEST_LEAD_TIME
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold, quoted
from nsd_workbook.inputs import costs, locations
from nsd_workbook.inputs.supply import CAPACITY, LINE, SHARED_CAPACITY
from nsd_workbook.inputs.terms import Term
from nsd_workbook.tables import Field, Layout, PerProduct, Place, Row, Sheets
from nsd_workbook.tables.fields import LOCATION, PRODUCT, WEEK
from nsd_workbook.tables.findings import NOT_USED
from nsd_workbook.tables.series import position_of
from nsd_workbook.tables.value_types import UNITS

RATES = (costs.HOLDING, costs.DEPRECIATION, costs.OBSOLESCENCE)
_AT_DCS = [locations.CV, locations.DISTRIBUTION, *(mode.cost for mode in locations.MODES.values())]
_CAPACITIES = (CAPACITY, SHARED_CAPACITY)

# fmt: off
_FROM = Field(
    "From week", WEEK.kind, "Blank: from the first week.", aliases="First week, Start week, From")
_TO = Field(
    "To week", WEEK.kind, "Blank: to the last week.", aliases="Last week, End week, Until, To")
BOUNDS = [
    Field("Least target", UNITS, "No target is planned below so many units.",
          goes="product.least_target", aliases="Minimum target, Min target"),
    Field("Most target", UNITS, "No target is planned above so many. Equal bounds lock a target.",
          goes="product.most_target", aliases="Maximum target, Max target"),
]
LAYOUT = Layout(
    "Variations", [LOCATION, _FROM, _TO], [*_AT_DCS, *RATES, *_CAPACITIES, *BOUNDS],
    "A CV, distribution, rate, freight cost or factory capacity that holds only at one location, "
    "or only in some weeks, in place of the usual one. A shutdown is a capacity of 0. "
    "Least and most targets go here too.",
    may_lack=[LOCATION, _FROM, _TO], rare=[WEEK, LINE], wordy=True)
# fmt: on


@dataclass(frozen=True)
class Variation:
    """One figure, for the engine's weeks in `weeks`. Without a location, it holds at all."""

    term: Term
    location: str | None
    weeks: range
    product: str | None = None
    line: str | None = None

    @property
    def where(self) -> Place:
        return self.term.where

    @property
    def replaces(self) -> str:
        """The heading of the usual figure."""
        is_there = fold(self.location or "") == fold(FACTORY)
        is_factorys = is_there and self.term.of is costs.OBSOLESCENCE
        return (costs.FACTORY_OBSOLESCENCE if is_factorys else self.term.of).heading

    def holds_for(self, field: Field, location: str) -> bool:
        if self.term.of.heading != field.heading:
            return False
        if self.location is None:
            return field is not costs.OBSOLESCENCE or location != FACTORY
        return fold(self.location) == fold(location)


def read_variations(sheets: Sheets, calendar: Calendar) -> PerProduct[int, Variation]:
    variations, alike = PerProduct[int, Variation](), dict[tuple[str, ...], list[Variation]]()
    for records in sheets.read(LAYOUT):
        if not (fields := [field for field in LAYOUT.optional if field in records]):
            headings = quoted(map(str, LAYOUT.optional), "or")
            records.sheet.note(f"No column is headed {headings}. Add one. {NOT_USED}")
        for row in records if fields else ():
            location, span = row.get(LOCATION), _weeks(row, calendar)
            inside = range(max(span.start, 1), min(span.stop, calendar.weeks + 1))
            for term in (Term(field, row.get(field), row.where(field)) for field in fields):
                # The factory also works before the forecast starts, and after it.
                weeks = span if term.of in _CAPACITIES else inside
                if term.value is not None and not weeks:
                    text = "These weeks are outside the forecast, so this row is left out."
                    row.where(_FROM if row.value(WEEK) is None else WEEK).note(text, "outside")
                elif term.value is not None:
                    new = Variation(term, location, weeks, row.product, row.get(LINE))
                    names = row.product, location, new.line, term.of.heading
                    others = alike.setdefault(tuple(fold(name or "") for name in names), [])
                    if problem := _problem(new, others, calendar):
                        term.where.error(problem)
                    others.append(new)
                    entries = variations.entries(row.name(PRODUCT))
                    entries[len(entries)] = new
    return variations


def variations_of(product: str, variations: PerProduct[int, Variation]) -> tuple[Variation, ...]:
    """Later ones override earlier: a named product, then a named location, then fewer weeks."""
    order = partial(sorted, key=lambda v: (bool(v.location), -len(v.weeks)))
    return (*order(variations.own("").values()), *order(variations.own(product).values()))


def by_week(
    variations: Iterable[Variation], field: Field, location: str, usual: Any, weeks: int
) -> list[Any]:
    values = [usual] * weeks
    for variation in variations:
        if variation.holds_for(field, location):
            span = variation.weeks
            values[span.start - 1 : span.stop - 1] = [variation.term.value] * len(span)
    return values


def bounds_of(
    variations: Sequence[Variation], locations: Sequence[str], weeks: int
) -> dict[str, Any]:
    """As the engine's arguments."""
    found: dict[str, dict[str, list[float]]] = {field.argument: {} for field in BOUNDS}
    cells = [
        replace(v, term=replace(v.term, value=v.term)) for v in variations if v.term.of in BOUNDS
    ]
    for at in locations if cells else ():
        least, most = (by_week(cells, field, at, None, weeks) for field in BOUNDS)
        for low, high in zip(least, most, strict=True):
            if low and high and low.value > high.value:
                text = f"At {at}, this is above the Most target of {high} at {high.where}."
                low.where.refuse(f"{text} Lower the one, or raise the other.")
        for field, terms in zip(BOUNDS, (least, most), strict=True):
            if any(terms):
                found[field.argument][at] = [term.value if term else math.nan for term in terms]
    return found


def _weeks(row: Row, calendar: Calendar) -> range:
    week, first, last = (position_of(row, field, calendar) for field in (WEEK, _FROM, _TO))
    if week is not None:
        if (first, last) != (None, None):
            row.where(WEEK).error(f"Give either a {WEEK}, or a {_FROM} and a {_TO}.")
        first = last = week
    if first is not None and last is not None and last < first:
        row.where(_TO).error(f"This is before the {_FROM}. Swap the two.")
    earliest, latest = -2 * LONGEST_LEAD_TIME, calendar.weeks + 4 * LONGEST_LEAD_TIME
    start = earliest if first is None else max(first, earliest)
    return range(start, 1 + (latest if last is None else min(last, latest)))


def _problem(new: Variation, others: Sequence[Variation], calendar: Calendar) -> str | None:
    field = new.term.of
    if field in _AT_DCS and fold(new.location or "") == fold(FACTORY):
        return f"The factory has no {field.noun} of its own. Name a DC."
    if field in _CAPACITIES and fold(new.location or FACTORY) != fold(FACTORY):
        return f"Only the factory has a capacity. Clear this row's location, or enter {FACTORY}."
    if new.line and field is not SHARED_CAPACITY:
        return f"Only {SHARED_CAPACITY} goes by line. Clear this row's {LINE}."
    if field is costs.OBSOLESCENCE and len(new.weeks) < calendar.weeks:
        return "Obsolescence is charged once, at the end. Give it a row with no weeks."
    for other in others:
        shared = min(new.weeks.stop, other.weeks.stop) - max(new.weeks.start, other.weeks.start)
        lengths = len(new.weeks), len(other.weeks)
        if shared > 0 and (shared < min(lengths) or shared == max(lengths)):
            return f"These weeks overlap those of {other.term.where}. Give each week one figure."
    return None
