"""The rule on every sheet: a row without a product holds for all, and a named row overrides it."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Generic, TypeVar

from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.words import fold
from nsd_workbook.tables.fields import PRODUCT
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.values import Row

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class PerProduct(Generic[K, V]):
    """Values by product and key. `named` has the first cell that names each product."""

    def __init__(self, findings: Findings) -> None:
        self.named: dict[str, Cell] = {}
        self._findings = findings
        self._values: dict[str | None, dict[K, V]] = defaultdict(dict)
        self._rows: dict[tuple[str, K], Row] = {}

    def entries(self, row: Row) -> dict[K, V]:
        """All that is held so far for the row's product, to be added to."""
        return self.entries_of(Cell(row.where(PRODUCT), row.product))

    def entries_of(self, product: Cell) -> dict[K, V]:
        if product.value is None:
            return self._values[None]
        self.named.setdefault(key := fold(str(product.value)), product)
        return self._values[key]

    def add(self, row: Row, key: K, value: V, where: str) -> None:
        """Store a value. A second one for the same product and key is an error at `where`."""
        if (first := self._rows.setdefault((fold(row.product or ""), key), row)) is row:
            self.entries(row)[key] = value
        else:
            self._findings.error(where, row.repeats(first))

    def groups(self) -> list[tuple[Cell, dict[K, V]]]:
        """Each product's own values. The cell of those for all products is blank."""
        nameless = Cell("", None)
        return [(self.named.get(key or "", nameless), own) for key, own in self._values.items()]

    def adopt(self, product: str) -> None:
        """Take the rows of the one product named here as those of a product with no name."""
        if len(self.named) == 1:
            (key,) = self.named
            self._values[fold(product)] = self._values.pop(key)
            self.named = {fold(product): Cell(self.named[key].where, product)}

    def remove(self, product: str) -> None:
        self.named.pop(fold(product), None)
        self._values.pop(fold(product), None)

    def all(self) -> list[V]:
        return [value for values in self._values.values() for value in values.values()]

    def discard(self, key: K) -> None:
        for values in self._values.values():
            values.pop(key, None)

    def general(self) -> dict[K, V]:
        return self._values[None]

    def own(self, product: str) -> dict[K, V]:
        return self._values.get(fold(product), {})

    def of(self, product: str) -> dict[K, V]:
        return self.general() | self.own(product)
