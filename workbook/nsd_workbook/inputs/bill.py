"""The Bill of Materials sheet, which turns demand for servers into demand for their parts."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from nsd_workbook.basics.words import count, fold, listing, suggestion
from nsd_workbook.tables import Field, Layout, Name, PerProduct, Sheets, Statuses, value_types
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

_Parts = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Bill:
    """Products and components go by their folded names."""

    parts: _Parts  # each product's units of each that has no components
    names: dict[str, Name]  # of the components
    sold_apart: set[str]  # The orders of any other component count what went into products.

    def explode(self, rows: PerProduct[str, Series], *, are_orders: bool = False) -> None:
        """Replaces each product's figures with its components', which add to any of their own."""
        products = [key for key in rows.named if key in self.parts]
        added: dict[str, dict[str, Series]] = {}
        for product in products:
            for part, quantity in self.parts[product].items():
                if part in self.sold_apart or not (are_orders and rows.own(part)):
                    if part not in added:
                        added[part] = {}
                        _add(added[part], rows.of(part) if part in rows.named else {}, 1)
                    _add(added[part], rows.of(product), quantity)
        for product in products:
            del rows.named[product], rows.groups[product]
        for part in added:
            rows.named.setdefault(part, self.names[part])
        rows.groups |= added


def _add(totals: dict[str, Series], more: dict[str, Series], times: float) -> None:
    for key, series in more.items():
        totals.setdefault(key, Series(series.location, series.where)).add(series, times)


def apply_bill(sheets: Sheets, forecast: PerProduct[str, Series]) -> Bill | None:
    """Turns the forecast into one of components."""
    lines, names = PerProduct[str, float](), dict[str, Name]()
    if not (tables := sheets.read(LAYOUT)):
        return None
    for row in chain(*tables):
        component, quantity = row.name(_COMPONENT, needed=True), row.need(_QUANTITY)
        if component:
            names.setdefault(fold(component.text), component)
            lines.add(row, _COMPONENT, fold(component.text), quantity or 0.0)
    # A row with no product goes into every product that is not a component itself.
    direct = {key: lines.of(key) for key in (*lines.named, *forecast.named)}
    direct |= {key: lines.own(key) for key in names}
    bill, named = Bill(_parts(direct, names), names, set(forecast.named)), forecast.named
    if not (replaced := [name.text for key, name in named.items() if key in bill.parts]):
        tables[0].sheet.note("No product here has a forecast, so this sheet is not used.")
        return bill
    plain = [name.text for key, name in named.items() if not (key in bill.parts or key in names)]
    for key, name in lines.named.items():
        if key not in named and key not in names and (hint := suggestion(key, plain)):
            name.where.note(f'"{name.text}" has no forecast.{hint}', "stray bill")
    bill.explode(forecast)
    parts = count(len({part for name in replaced for part in bill.parts[fold(name)]}), "component")
    text = f"The forecast for {listing(replaced, most=4)} is planned as {parts}."
    if plain:
        text += f" With no rows here, {listing(plain, most=4)} will be planned as given."
    tables[0].sheet.tell(text)
    return bill


def _parts(direct: _Parts, names: dict[str, Name]) -> _Parts:
    """Through any number of levels."""
    parts: _Parts = {}
    try:
        for product in TopologicalSorter(direct).static_order():
            for component, quantity in direct[product].items():
                for part, each in parts.get(component, {component: 1.0}).items():
                    totals = parts.setdefault(product, {})
                    totals[part] = totals.get(part, 0.0) + quantity * each
    except CycleError as error:
        loop = [names[key] for key in error.args[1]]
        way = ", then ".join(name.text for name in loop)
        loop[0].where.error(f"{loop[0].text} goes into itself: {way}. Remove one of those rows.")
    return parts
