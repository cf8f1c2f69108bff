"""The values that hold for one product, or for one of its DCs, and the cells that gave them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from nsd_workbook.tables import Field, Place


@dataclass(frozen=True, slots=True)
class Term:
    """A blank cell has the value None."""

    of: Field = field(compare=False)
    value: Any
    where: Place = field(compare=False)

    def __str__(self) -> str:
        return self.of.show(self.value)


@dataclass(frozen=True)
class Terms:
    """`name` is whose they are, and `origin` the cell to name for one that no cell gives."""

    name: str
    given: Mapping[str, Term]
    origin: Place = field(compare=False)
    own: frozenset[str] = field(default=frozenset(), compare=False)  # given beside its name

    def __getitem__(self, of: Field) -> Any:
        term = self.given.get(of.heading)
        return of.default if term is None or term.value is None else term.value

    def __iter__(self) -> Iterator[Term]:
        return (term for term in self.given.values() if term.value is not None)

    def where(self, of: Field) -> Place:
        return self.given[of.heading].where if of.heading in self.given else self.origin

    def changed(self, of: Field, value: Any, where: Place) -> "Terms":
        if self[of] == value:
            return self
        return replace(self, given={**self.given, of.heading: Term(of, value, where)})

    def arguments(self, part: str) -> dict[str, Any]:
        """For the part of the engine that fields name in `goes`."""
        own = [term for term in self.given.values() if term.of.part == part]
        return {term.of.argument: term.value for term in own if term.value is not None}
