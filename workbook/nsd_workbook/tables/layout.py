"""What a sheet's table is made of."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

from nsd_workbook.basics.cells import Value
from nsd_workbook.tables.fields import PRODUCT, Field
from nsd_workbook.tables.value_types import Kind
from nsd_workbook.tables.vocabulary import Vocabulary


class Statuses(NamedTuple):
    """Patterns for the words of a status or type column. Any other word there is asked about."""

    counted: str  # those of rows that plainly count
    void: str = "cancelled"  # those of rows that plainly do not
    headings: str = "status"  # further words that mark such a column


@dataclass(frozen=True)
class Layout:
    """A sheet's name and fields. Every sheet may also have a Product column."""

    sheet: str
    required: Sequence[Field]
    optional: Sequence[Field] = ()
    purpose: str = ""  # in a sentence or two for planners
    _: KW_ONLY
    needed: bool = False  # whether a workbook must have it
    may_lack: Sequence[Field] = ()  # required fields that it can do without, or get elsewhere
    rare: Sequence[Field] = ()  # fields that are read, but not offered
    guests: Sequence[Field] = ()  # other sheets' fields that make sense here too
    forms: Sequence["Layout"] = ()  # The first whose needs are met is read in place of this one.
    unless: Sequence[Field] = ()  # fields that rule this form out
    ignored: Sequence[str] = ()  # headings that are passed over without a word
    amounts: Sequence[Field] = ()  # a row's figures, the main one first
    statuses: Statuses | None = None
    dash: Value = None  # what a cell with only a dash holds
    weekly: bool = False  # whether it may have a column per week
    adds_up: bool = False  # whether it may have days or customers to add up, and key figures
    wordy: bool = False  # whether a row may hold only words, which elsewhere is a remark
    joins: bool = False  # whether it is still read when other sheets are mapped to it
    may_be_theirs: bool = False  # whether a sheet of this name may be the planner's own

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {f.heading: f for f in (PRODUCT, *self.required, *self.optional, *self.rare)}

    @cached_property
    def dates(self) -> list[Field]:
        return [f for f in self.fields.values() if f.kind.measures is Kind.DATE and not f.goes]

    @property
    def needs(self) -> list[Field]:
        return [field for field in self.required if field not in self.may_lack]

    def is_met_by(self, headings: Collection[str]) -> bool:
        is_ruled_out = any(field.heading in headings for field in self.unless)
        return not is_ruled_out and all(field.heading in headings for field in self.needs)

    def vocabulary(self, own: Mapping[str, Sequence[str]] | None = None) -> Vocabulary:
        guests = [field for field in self.guests if field.heading not in self.fields]
        return Vocabulary([*self.fields.values(), *guests], own)
