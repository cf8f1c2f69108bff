"""Whether the sheets agree with each other on products and locations."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from nsd_engine import FACTORY
from nsd_workbook.basics import limits
from nsd_workbook.basics.words import count, fold, suggestion
from nsd_workbook.inputs.forecast import Forecast
from nsd_workbook.inputs.settings import FACTORY_NAME
from nsd_workbook.tables import Name, PerProduct
from nsd_workbook.tables.input_map import IGNORE, Ask, advice, row


def other_name(name: str, options: Collection[str]) -> str:
    """What to add to a message about a location that other sheets do not have."""
    if hint := suggestion(name, options):
        return hint
    if FACTORY in options:
        hint = f' If "{name}" is the factory, enter it on Settings as "{FACTORY_NAME}".'
    if dcs := [option for option in options if option != FACTORY]:
        ours = Ask("the DC's name") if dcs[1:] else dcs[0]
        hint += f" If it is a DC, or is served by one, {advice(yours=name, ours=ours)}."
    return hint


def named_products(
    forecast: Mapping[str, Name], others: Iterable[Mapping[str, Name]]
) -> list[Name]:
    """Those on Forecast, or failing that anywhere."""
    named = dict(forecast)
    for names in others:
        strangers = {key: name for key, name in names.items() if key not in named}
        if not forecast:
            named |= strangers
        elif strangers:
            # A cost list may well be longer than the forecast, but a near miss may be a typo.
            first, *rest = strangers.values()
            more = f" The same goes for {count(len(rest), 'more product')} there." if rest else ""
            hint = suggestion(first.text, (name.text for name in forecast.values()))
            first.where.note(f'"{first.text}" has no forecast, so it is left out.{hint}{more}')
    return list(named.values())


def check_size(products: list[Name], forecast: Forecast) -> None:
    """Raises at once, since all that follows takes time and memory by these measures."""
    sheet, split = products[0].where.sheet, "Split them over workbooks of at most"
    own, general = forecast.series.own, forecast.series.own("")
    if len(products) > limits.MOST_PRODUCTS:
        sheet.refuse(f"There are {len(products):,} products. {split} {limits.MOST_PRODUCTS:,}.")
    dcs = [len(general) + len(own(name).keys() - general.keys()) for name, _ in products]
    if (most := max(dcs)) > limits.MOST_DCS:
        name, where = products[dcs.index(most)]
        where.refuse(f"{name} has {most:,} DCs. Join some, to leave at most {limits.MOST_DCS:,}.")
    if (figures := sum(dcs) * forecast.calendar.weeks) > limits.MOST_FORECASTS:
        text = f"The products' DCs and weeks make {figures:,} forecasts."
        sheet.refuse(f"{text} {split} {limits.MOST_FORECASTS:,}.")


def check_locations(
    products: list[Name],
    forecast: Forecast,
    sites: PerProduct[str, Name],
    *others: PerProduct[Any, Any],
) -> None:
    """Every forecast needs a row on Locations, and the `others`' rows a place in the network."""

    def check(product: str, network: Mapping[str, str]) -> None:
        for key, site in sites.own(product).items():
            if key and key not in network:
                site.where.note(f"{site.text} has no forecast, so this row is left out.", "idle DC")
        for each in (each for sheet in others for each in sheet.own(product).values()):
            if (name := each.location) and fold(name) not in network:
                text = f'"{name}" has no forecast row.{other_name(name, network.values())}'
                ignore = row(yours=name, ours=IGNORE)
                each.where.error(f"{text} To leave its rows out, add {ignore}.")

    everywhere = {fold(FACTORY): FACTORY}
    for product, _ in products:
        series, own = forecast.series.of(product), sites.of(product)
        for key, each in series.items():
            if key not in own and not ("" in own and len(series) == 1):
                hint = other_name(each.location, [site.text for site in own.values() if site.text])
                text = f'"{each.location}" has no row on the Locations sheet for {product}.'
                each.where.error(f"{text} Add one.{hint}")
        network = {fold(FACTORY): FACTORY} | {key: each.location for key, each in series.items()}
        everywhere |= network
        check(product, network)
    check("", everywhere)
