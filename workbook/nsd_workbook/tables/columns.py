"""The third stage: what each of a table's columns holds.

A *long* table has its figures under our headings. A *wide* one has a column for each period, and
one *across* has a column for each location. Those columns are its `slots`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import periods, totals, units
from nsd_workbook.tables.fields import LOCATION, PRODUCT, WEEK, YEAR, Field
from nsd_workbook.tables.findings import Place
from nsd_workbook.tables.matching import Claim, amount_named, is_another_figure, settle_claims
from nsd_workbook.tables.periods import Slot
from nsd_workbook.tables.table import Column, Table, spread
from nsd_workbook.tables.value_types import NAME, is_figure, label_of, text_of
from nsd_workbook.tables.vocabulary import GUESSED

_CODE = r"(?: ?(?:name|id|no|nr|num|number|code|group|line|item|party|ref|reference|#))*\.?"
_DOCUMENT = r"(?:sales |customer )?(?:order|so|po|invoice|document|doc|line|transaction|entry)"
_PARTY = r"customer|client|account|channel|segment|country|market|region|kunde|retailer|store"
_DETAIL = rf"(?:{_DOCUMENT}|(?:sales |end |key )?(?:{_PARTY}|(?:ship|sold|bill)[ -]?to)){_CODE}"
_KEY_FIGURE = r"key ?figures?|measures?|metrics?|kpi|data|values|kennzahl(?:en)?"
_OF_UNITS = r"units?|uom|u/?m|[be]un|unit of measure|curr(?:ency|\.)?|cr?cy"
_SEVERAL = ("(all)", "all", "(multiple items)", "(alle)", "(tous)")

Fixed = tuple[Value, Place]


@dataclass(frozen=True)
class Columns:
    table: Table
    claims: Mapping[str, Sequence[Claim]]  # by heading: the first is the one that is read
    fixed: Mapping[str, Fixed]  # the product or location of all rows, where no column gives it
    of_units: Sequence[Column]  # those that give each row's unit or currency
    slots: Sequence[Slot] = ()
    spoken_of: Sequence[Column] = ()  # periods and sums, even those that are left out
    numbers: int = 0  # the one with week numbers beside the dates that are read

    def __contains__(self, field: Field) -> bool:
        return field.heading in self.claims or field.heading in self.fixed

    def __getitem__(self, field: Field) -> Column:
        own = self.claims.get(field.heading)
        return own[0].column if own else Column(0, self.table)

    def of(self, *fields: Field) -> list[Column]:
        return [self[field] for field in fields if field.heading in self.claims]

    @cached_property
    def figures(self) -> list[Column]:
        """The columns of amounts."""
        return [*dict.fromkeys(s.column for s in self.slots), *self.of(*self.table.layout.amounts)]

    @cached_property
    def free(self) -> list[Column]:
        taken: set[int] = {claim.column for claims in self.claims.values() for claim in claims}
        taken |= {*self.of_units, *self.figures, *self.spoken_of, self.numbers}
        return [c for c in self.table.columns if c not in taken and not c.rule.ignores]

    @cached_property
    def others(self) -> list[Column]:
        """Those that are left over."""
        return [column for column in self.free if column != self.measure]

    @cached_property
    def details(self) -> list[Column]:
        """Those, such as Customer, over which rows add up."""
        found = [c for c in self.free if re.fullmatch(_DETAIL, c.words) or c.rule.keeps_several]
        return found if self.table.layout.adds_up else []

    @cached_property
    def has_documents(self) -> bool:
        """Whether orders are numbered, so that each row is an order's line."""
        return any(re.fullmatch(_DOCUMENT + _CODE, column.words) for column in self.details)

    @cached_property
    def measure(self) -> Column:
        """The one that says which amount each row holds."""
        is_open = self.table.layout.adds_up and len(self.of(*self.table.layout.amounts)) < 2
        candidates = [c for c in self.free if c not in self.details] if is_open else []
        found = filter(self._has_measures, candidates)
        return next(found, Column(0, self.table))

    @cached_property
    def is_wide(self) -> bool:
        return bool(self.slots) and not self.slots[0].location

    def _has_measures(self, column: Column) -> bool:
        is_worded = 0 < len(set(column.sample)) <= 50 and not any(map(is_figure, column.sample))
        if not is_worded or re.search("note|comment|remark|desc|name|status", column.words):
            return False
        if re.fullmatch(_KEY_FIGURE, column.words):
            return True
        labels = [label for label in column.labels()[:50] if isinstance(label, str)]
        named = [label for label in labels if amount_named(label, self.table)]
        is_plain = self.table.vocabulary.headings(named) or any(map(is_another_figure, labels))
        is_a_choice = labels[1:] or column.words in ("type", "series")
        return bool(named and (is_plain or named[1:]) and is_a_choice) and not self.has_documents


def place_columns(table: Table, stands_for: Mapping[str, Fixed]) -> Columns:
    """`stands_for` has the product or location that the sheet's own name may give."""
    of_units = list(filter(_holds_units, table.columns))
    claims = settle_claims(table, [c for c in table.columns if not (c in of_units or _served(c))])
    given = {**stands_for, **_filters(table)}  # What the sheet says outright comes before a guess.
    claims = {h: own for h, own in claims.items() if h not in given or own[0].rank < GUESSED}
    fixed = {heading: cell for heading, cell in given.items() if heading not in claims}
    columns = Columns(table, claims, fixed, of_units)
    columns = _with_slots(columns) if table.layout.weekly else columns
    is_placed = LOCATION in columns or (columns.slots and not columns.is_wide)
    if LOCATION in table.layout.needs and table.known.only_dc and not is_placed:
        only = table.known.only_dc, table.columns[0].where
        return replace(columns, fixed={**fixed, LOCATION.heading: only})
    return columns


def _served(column: Column) -> bool:
    """Where there is one DC, several stores are its customers."""
    table = column.table
    is_open = table.layout.adds_up and table.known.only_dc and not column.rule.ours
    stores = column.labels() if is_open and column.words.startswith("store") else []
    return len(stores) > 1 and not any(table.knows(LOCATION, store) for store in stores)


def _holds_units(column: Column) -> bool:
    """A column of "EA" is no quantity, even under "Units"."""
    if (
        not re.fullmatch(rf"(?:[a-z ]+ )?(?:{_OF_UNITS})(?: code)?", column.words)
        or column.rule.ours
    ):
        return False
    is_ours = any(not m.field.kind.is_figure for m in column.table.vocabulary.matches(column.name))
    names_one = any(units.stated(str(value)) for value in column.sample)
    is_plain = names_one or re.search("uom|measure", column.words)
    return bool(is_plain) and not is_ours and not any(map(is_figure, column.sample))


def _filters(table: Table) -> dict[str, Fixed]:
    """The product or location that stands above the table, beside its label or after a colon."""
    found = {}
    for number, column, text in table.captions:
        label, colon, rest = text.partition(":")
        name = rest.strip() or table.line(number).get(column + 1)
        is_name = NAME.parse(name) and text_of(name) not in _SEVERAL
        is_pair = (colon or len(table.line(number)) == 2) and not table.vocabulary.matches(name)
        for heading in table.vocabulary.headings([label]) & {PRODUCT.heading, LOCATION.heading}:
            if is_name and is_pair and (table.layout.amounts or table.knows(PRODUCT, name)):
                found[heading] = name, table.address(number, column + (not rest.strip()))
    return found


def _with_slots(columns: Columns) -> Columns:
    table, layout = columns.table, columns.table.layout
    labels, dated = periods.period_labels(table, columns.free), columns.of(*layout.dates)
    has_dcs = not table.known.only_dc or any(table.knows(LOCATION, c.heading) for c in columns.free)
    if dated and has_dcs and not columns.figures and LOCATION not in columns:
        return replace(columns, slots=_slots_across(columns))
    # A wide table may have a column such as "Date" for the day when its forecast was made.
    if dated and (len(labels) < 2 or dated[0].words == "week"):
        return _as_long(columns)
    if not labels:
        return columns
    for column, where in table.unheaded.items():
        if column - 1 in labels or column + 1 in labels:
            where.error("This column has no week above it. Add one, or clear it.")
    slots = periods.slots_by_year(table, labels, columns[YEAR]) if YEAR in columns else []
    idle = {field.heading for field in (*layout.dates, *layout.amounts, *[YEAR] * (not slots))}
    claims = {heading: own for heading, own in columns.claims.items() if heading not in idle}
    heard = [column for column in columns.free if column in labels or totals.is_sum(column.heading)]
    slots = slots or periods.slots_by_period(table, labels)
    return replace(columns, claims=claims, slots=slots, spoken_of=heard)


def _as_long(columns: Columns) -> Columns:
    """Its only figures are its units. Of week numbers beside dates, the dates say more."""
    table, claims, weeks = columns.table, dict(columns.claims), columns[WEEK]
    figures, main = list(filter(_may_be_amounts, columns.free)), table.layout.amounts[0]
    if len(figures) == 1 and not columns.figures:
        unit = units.bearing(figures[0].name, main)
        claims[main.heading] = [Claim(figures[0], GUESSED, main, unit)]
    has_numbers = table.layout.adds_up and weeks and not any(type(v) is date for v in weeks.sample)
    for column in columns.free if has_numbers else ():
        for match in (
            m for m in table.vocabulary.matches(column.name) if m.heading == WEEK.heading
        ):
            pairs = {(table.body[number].get(column), week) for number, week in weeks.cells()}
            if len(dict(pairs)) == len(pairs) > 1 and all(type(day) is date for day, _ in pairs):
                claims[WEEK.heading] = [Claim(column, *match)]
                return replace(columns, claims=claims, numbers=weeks)
    return replace(columns, claims=claims)


def _may_be_amounts(column: Column) -> bool:
    return any(map(is_figure, column.sample)) and not re.fullmatch(_DETAIL, column.words)


def _slots_across(columns: Columns) -> list[Slot]:
    """A row of products may stand over the locations, each name over its first column."""
    table, slots = columns.table, []
    codes = {key.lstrip("0"): name for key, name in table.known.locations.items() if key.isdigit()}
    for column in columns.free:
        name = label_of(table.map.renamed(column.heading))
        if table.knows(LOCATION, name):
            slots.append(Slot(column, location=name))
        elif _may_be_amounts(column) and not totals.is_sum(name):
            slots.append(Slot(column, location=codes.get(name.lstrip("0"), name)))
    above = table.line(table.top - 1) if PRODUCT not in columns else {}
    headed = {slot.column for slot in slots}
    names = {c: table.map.renamed(name) for c, name in above.items() if c in headed}
    is_labelled = PRODUCT.heading in table.vocabulary.headings(above.values())
    repeats = len({fold(slot.column.name) for slot in slots}) < len(slots)
    if is_labelled or repeats or all(table.knows(PRODUCT, name) for name in names.values()):
        return [slot._replace(product=NAME.parse(spread(names, slot.column))) for slot in slots]
    if len(names) > 1:
        text = 'This row is not used. If it names products, start it with "Product".'
        table.address(table.top - 1, min(names)).note(text)
    return slots
