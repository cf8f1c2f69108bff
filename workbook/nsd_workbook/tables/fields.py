"""How an input is declared, and the inputs that most sheets share."""

import math
import re
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from nsd_workbook.basics.words import count, percent
from nsd_workbook.tables import value_types
from nsd_workbook.tables.value_types import NAME, WEEK_OR_MONTH, Kind, ValueType


@dataclass(frozen=True)
class Field:
    """A column or a setting. All that is said or done about it follows from this."""

    heading: str
    kind: ValueType[Any]  # what it measures, its limits, and how a cell is read
    note: str = ""  # its help, for the starter's cells and the manual
    _: KW_ONLY
    goes: str = ""  # its part of the engine, and the argument there: "costs.unit_cost"
    aliases: str = ""  # its other names, parted by commas, the best first
    preferred: str = ""  # names that say it more exactly than ours, and so come before it
    hints: str = ""  # a pattern of words that may be in a heading for it, which raise a doubt
    default: object = None  # None leaves it to the engine
    required: bool = False
    per: str = ""  # the time that a rate is for: "year" or "week"
    called: str = ""  # its name within a sentence, if that is not the heading in lower case

    def __str__(self) -> str:
        return self.heading

    @property
    def noun(self) -> str:
        return self.called or self.heading.lower()

    @cached_property
    def part(self) -> str:
        return self.goes.partition(".")[0]

    @cached_property
    def argument(self) -> str:
        return self.goes.partition(".")[2]

    @property
    def is_share(self) -> bool:
        return self.kind.measures is Kind.SHARE

    def also(self, aliases: str) -> "Field":
        """With names that mean this only on some sheets, as "Cost" does."""
        return replace(self, aliases=f"{self.aliases}, {aliases}")

    def show(self, value: Any) -> str:
        """A value that has been read, as a message gives it."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in (None, math.inf) or not isinstance(value, int | float):
            return "none" if value in (None, math.inf) else value_types.label_of(value)
        if self.kind.measures is Kind.TIME and self.kind.whole:
            return count(int(value), "week")
        return percent(value) if self.is_share else f"{value:,.10g}"

    def is_hinted_by(self, words: str) -> bool:
        return bool(self.hints and re.search(rf"\b(?:{self.hints})", words))


def with_codes(names: str) -> str:
    """Each name as it is, then as in "Material no." and "Plant code"."""
    endings = ("", "code", "ID", "number", "no", "nr", "num", "key", "name")
    return "".join(f"{name} {ending}, " for ending in endings for name in names.split(", "))


# fmt: off
PRODUCT = Field(
    "Product", NAME, "Blank means all products. A row that names one overrides that.",
    aliases="SKU, Item, Part, Material, Article, Product code, Product ID, Product number, "
    "SKU code, Item code, Item number, Item no, Part number, Part no, Material number, "
    "Product name, Item name, Products, "
    + with_codes("Product, SKU, Item, Part, Material, Article, Model, Artikel")
    + "Stock code, PN, MATNR, Produkt, Produit, Producto, Prodotto",
    hints=r"\w*sku|product|item|part\b|material|arti[ck]|variant|no\.?$")
LOCATION = Field(
    "Location", NAME, "A DC, named as on Forecast. Some sheets also take Factory.",
    aliases="DC, Site, Warehouse, Distribution center, Distribution centre, Depot, Location code, "
    "Location name, DC name, Site name, Loc, Locations, "
    + with_codes("Location, DC, Site, Warehouse, Depot, Loc, WH, Whse, Hub")
    + with_codes("Store, Branch, Facility, Destination, Plant, Storage location")
    + "Standort, Lager, Werk, Entrepôt, Almacén, Magazzino, Locatie")
WEEK = Field(
    "Week", value_types.WEEK, "A week, named as on Forecast.", hints=r"\w*dat(?:e|um)|created|time",
    aliases="Week starting, Week start, Week commencing, Week beginning, Week of, Week ending, "
    "ISO week, Year week, Week number, Week no, Wk, Weeks, Date, Calendar week, Fiscal week, "
    "Work week, CW, KW, WW, W/C, Forecast week, Woche, Semaine, Semana, Day, Datum, Calendar day, "
    "Demand date, Requested date, Order date, Sales date, Delivery date, Ship date, Invoice date, "
    "Posting date")
MONTH = Field("Month", WEEK_OR_MONTH, "The month, as on Forecast.",
              aliases="Fiscal month, Period, Fiscal period, Year month, Monat, Mois, Mes")
PERIOD_START = Field("Period start", WEEK_OR_MONTH,
                     aliases="Month starting, Month start, First day, Start, From, From date")
PERIOD_END = Field("Period end", WEEK_OR_MONTH, aliases="Last day, End, Month end, To, To date")
YEAR = Field("Year", value_types.whole_number(1950, 2200, "a year"),
             aliases="Calendar year, Jahr, Année, Año, Anno, Jaar")
NOTES = Field("Notes", NAME, aliases="Note, Comment, Comments, Description")
VALUE = Field("Value", ValueType(NAME.parse, NAME.remedy, Kind.ANY), aliases="Values")
# fmt: on
