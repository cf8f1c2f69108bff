"""The rule on every sheet: a row without a product holds for all, and a named row overrides it."""

from collections.abc import Hashable
from typing import Generic, TypeVar

from nsd_workbook.basics.words import fold
from nsd_workbook.tables.fields import PRODUCT, Field
from nsd_workbook.tables.findings import Name
from nsd_workbook.tables.values import Row

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class PerProduct(Generic[K, V]):
    """Values by product and key. Products go by their folded names, and "" stands for all."""

    def __init__(self) -> None:
        self.named: dict[str, Name] = {}
        self.groups: dict[str, dict[K, V]] = {}
        self._rows: dict[tuple[str, K], Row] = {}

    def entries(self, product: Name | None) -> dict[K, V]:
        """All that is held so far for a product, to be added to."""
        key = fold(product.text) if product else ""
        if product:
            self.named.setdefault(key, product)
        return self.groups.setdefault(key, {})

    def add(self, row: Row, field: Field, key: K, value: V) -> None:
        """A second value for the same product and key is an error, at the field's cell."""
        if (first := self._rows.setdefault((fold(row.product or ""), key), row)) is row:
            self.entries(row.name(PRODUCT))[key] = value
        else:
            row.where(field).error(row.repeats(first))

    def adopt(self, product: str) -> None:
        """Takes the rows of the one product named here as those of a product with no name."""
        if len(self.named) == 1:
            key, name = self.named.popitem()
            self.named[fold(product)] = Name(product, name.where)
            self.groups[fold(product)] = self.groups.pop(key)

    def all(self) -> list[V]:
        return [value for values in self.groups.values() for value in values.values()]

    def own(self, product: str) -> dict[K, V]:
        return self.groups.get(fold(product), {})

    def of(self, product: str) -> dict[K, V]:
        return self.own("") | self.own(product)
