"""The Bill of Materials sheet, which turns demand for servers into demand for their parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.words import count, fold, listing, suggestion
from nsd_workbook.tables import Field, Findings, Layout, PerProduct, Records, Statuses, value_types
from nsd_workbook.tables.fields import PRODUCT, with_codes
from nsd_workbook.tables.series import Series

# fmt: off
_PARENT = replace(
    PRODUCT, aliases=f"Parent, Parent item, Assembly, Finished good, Server, {PRODUCT.aliases}")
_COMPONENT = Field(
    "Component", value_types.NAME, "A part that is planned in place of the product.",
    aliases=f"Subassembly, Child, Child item, Part, Part number, {with_codes('Component')}")
_QUANTITY = Field(
    "Quantity", value_types.number(value_types.UNITS.remedy), "How many go into the product.",
    aliases="Quantity per, Quantity per product, Usage, Units, Attach rate")
LAYOUT = Layout(
    "Bill of Materials", [_COMPONENT, _QUANTITY], [],
    "What goes into each product that you forecast. Its components are then planned in its place.",
    rare=[_PARENT], amounts=[_QUANTITY], statuses=Statuses("active|released"), may_be_theirs=True)
# fmt: on


@dataclass(frozen=True)
class Bill:
    """Products and components go by their folded names."""

    parts: dict[str, dict[str, float]]  # each product's units of each that has no components
    names: dict[str, Cell]  # the first cell that names each component
    products: dict[str, Cell]  # and each product

    def explode(self, rows: PerProduct[str, Series], whole: frozenset[str] = frozenset()) -> None:
        """Replaces each product's figures with its components', which add to any of their own.

        The own figures of the components in `whole` already count what went into products.
        """
        products = [key for key in rows.named if key in self.parts]
        added: dict[str, dict[str, Series]] = {}
        for product in products:
            for part, quantity in self.parts[product].items():
                if not (part in whole and rows.own(part)):
                    if part not in added:
                        added[part] = {}
                        _add(added[part], rows.of(part) if part in rows.named else {}, 1)
                    _add(added[part], rows.of(product), quantity)
        for product in products:
            rows.remove(product)
        for part, series in added.items():
            own = rows.entries_of(self.names[part])
            own.clear()
            own.update(series)


def _add(totals: dict[str, Series], more: dict[str, Series], times: float) -> None:
    for key, series in more.items():
        totals.setdefault(key, Series(series.location, series.where)).add(series, times)


def read_bill(sheets: Sequence[Records], findings: Findings) -> Bill | None:
    lines = PerProduct[str, float](findings)
    names: dict[str, Cell] = {}
    for row in chain(*sheets):
        component, quantity = row.need(_COMPONENT), row.need(_QUANTITY)
        where = row.where(_COMPONENT)
        if component:
            names.setdefault(fold(component), Cell(where, component))
            lines.add(row, fold(component), quantity or 0.0, where)

    # A row with no product goes into every product that is not a component itself.
    others = sheets[0].table.known.products if lines.general() else {}
    bare = [key for key in others if key not in names and key not in lines.named]
    products = lines.named | {key: Cell(sheets[0].sheet, others[key]) for key in bare}
    direct = {key: lines.own(key) if key in names else lines.of(key) for key in products}
    parts: dict[str, dict[str, float]] = {}
    try:
        for product in TopologicalSorter(direct).static_order():
            for component, quantity in direct.get(product, {}).items():
                for part, each in parts.get(component, {component: 1.0}).items():
                    totals = parts.setdefault(product, {})
                    totals[part] = totals.get(part, 0.0) + quantity * each
    except CycleError as error:
        loop = [str(names[key].value) for key in error.args[1]]
        text = f"{loop[0]} goes into itself: {', then '.join(loop)}. Remove one of those rows."
        findings.error(names[error.args[1][0]].where, text)
        return None
    return Bill(parts, names, products)


def apply_bill(
    bill: Bill, forecast: PerProduct[str, Series], sheet: str, findings: Findings
) -> None:
    names = {key: str(cell.value) for key, cell in forecast.named.items()}
    if not (replaced := [name for key, name in names.items() if key in bill.parts]):
        findings.note(sheet, "No product here has a forecast, so this sheet is not used.")
        return
    plain = [name for key, name in names.items() if key not in bill.parts and key not in bill.names]
    for key, cell in bill.products.items():
        if key not in names and key not in bill.names and (hint := suggestion(key, plain)):
            findings.note(cell.where, f'"{cell.value}" has no forecast.{hint}', sheet)
    bill.explode(forecast)
    parts = {part for name in replaced for part in bill.parts[fold(name)]}
    whose = listing(replaced, most=4)
    text = f"The forecast for {whose} is planned as {count(len(parts), 'component')}."
    if plain:
        text += f" With no rows here, {listing(plain, most=4)} will be planned as given."
    findings.tell(sheet, text)
