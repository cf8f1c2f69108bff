"""Whether the sheets agree with each other on products and locations."""

from collections.abc import Iterable, Mapping
from typing import Any

from nsd_engine import FACTORY
from nsd_workbook.basics import limits
from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.words import count, fold, suggestion
from nsd_workbook.inputs.forecast import Forecast
from nsd_workbook.inputs.job import Draft
from nsd_workbook.inputs.locations import MODES
from nsd_workbook.inputs.settings import FACTORY_NAME
from nsd_workbook.inputs.shipments import Shipments
from nsd_workbook.tables import Findings, PerProduct, input_map
from nsd_workbook.tables.input_map import Ask


def named_products(
    forecast: Mapping[str, Cell], others: Iterable[Mapping[str, Cell]], findings: Findings
) -> dict[str, str]:
    """Each product's name and where it first stands: on Forecast, or failing that anywhere."""
    named = dict(forecast)
    for cells in others:
        strangers = {key: cell for key, cell in cells.items() if key not in named}
        if not forecast:
            named |= strangers
        elif strangers:
            # A cost list may well be longer than the forecast, but a near miss may be a typo.
            first, *rest = strangers.values()
            more = f" The same goes for {count(len(rest), 'more product')} there." if rest else ""
            hint = suggestion(str(first.value), (str(cell.value) for cell in forecast.values()))
            text = f'"{first.value}" has no forecast, so it is left out.{hint}{more}'
            findings.note(first.where, text)
    return {str(cell.value): cell.where for cell in named.values()}


def check_size(products: Mapping[str, str], forecast: Forecast, findings: Findings) -> None:
    """Raises at once, since all that follows takes time and memory by these measures."""
    sheet = next(iter(products.values())).rpartition("!")[0] or next(iter(products.values()))
    own, general = forecast.series.own, forecast.series.general()
    if len(products) > limits.MOST_PRODUCTS:
        text = f"There are {len(products):,} products. Split them over workbooks"
        findings.error(sheet, f"{text} of at most {limits.MOST_PRODUCTS:,}.")
        findings.raise_errors()
    dcs = {name: len(general) + len(own(name).keys() - general.keys()) for name in products}
    weeks = forecast.calendar.weeks if forecast.calendar else 0
    if (most := max(dcs.values())) > limits.MOST_DCS:
        name = max(dcs, key=dcs.__getitem__)
        text = f"{name} has {most:,} DCs. Join some, to leave at most {limits.MOST_DCS:,}."
        findings.error(products[name], text)
        findings.raise_errors()
    if (figures := sum(dcs.values()) * weeks) > limits.MOST_FORECASTS:
        text = f"The products' DCs and weeks make {figures:,} forecasts. Split them over workbooks"
        findings.error(sheet, f"{text} of at most {limits.MOST_FORECASTS:,}.")
        findings.raise_errors()


def check_locations(
    products: Iterable[str],
    forecast: Forecast,
    sites: PerProduct[str, Cell],
    others: Iterable[PerProduct[Any, Any]],
    findings: Findings,
) -> None:
    """Every forecast needs a row on Locations, and the `others`' rows a place in the network."""

    def check(product: str | None, network: Mapping[str, str]) -> None:
        def rows(sheet: PerProduct[Any, Any]) -> dict[Any, Any]:
            return sheet.own(product) if product else sheet.general()

        for key, site in rows(sites).items():
            if key and key not in network:
                text = f"{site.value} has no forecast, so this row is left out."
                findings.note(site.where, text, "idle site")
        for row in (row for sheet in others for row in rows(sheet).values()):
            if row.location and fold(row.location) not in network:
                hint = suggestion(row.location, network.values()) or _what_it_may_be(row.location)
                findings.error(row.where, f'"{row.location}" has no forecast row.{hint}')

    everywhere = {fold(FACTORY): FACTORY}
    for product in products:
        series, own_sites = forecast.series.of(product), sites.of(product)
        for key, row in series.items():
            if key not in own_sites and not ("" in own_sites and len(series) == 1):
                hint = suggestion(row.location, (str(site.value) for site in own_sites.values()))
                text = f'"{row.location}" has no row on the Locations sheet for {product}. Add one.'
                if not hint and any(own_sites):
                    other = input_map.advice(yours=row.location, ours=Ask("the DC's name"))
                    hint = f" If a DC there serves it, or has another name for it, {other}."
                findings.error(row.where, text + hint)
        network = {fold(FACTORY): FACTORY} | {key: row.location for key, row in series.items()}
        everywhere |= network
        check(product, network)
    check(None, everywhere)


def _what_it_may_be(location: str) -> str:
    rows = [input_map.row(yours=location, ours=ours) for ours in (Ask("that DC"), input_map.IGNORE)]
    text = f' If it is the factory, enter it on Settings as "{FACTORY_NAME}". If it is a DC,'
    return f"{text} {input_map.advice(rows[0])}. To leave its rows out, add {rows[1]}."


def check_shipments(shipments: Shipments, drafts: Iterable[Draft], findings: Findings) -> None:
    sites = (site for draft in drafts for site in draft.sites.values())
    by_sea = {fold(site.name): site.name for site in sites if site[MODES["sea"].lead_time]}
    for key, place in shipments.places.items():
        if key not in by_sea and key != fold(FACTORY):
            hint = suggestion(str(place.value), by_sea.values())
            text = f'"{place.value}" has no sea lane on Locations, so its rows are left out.{hint}'
            findings.note(place.where, text, "no sea lane")
