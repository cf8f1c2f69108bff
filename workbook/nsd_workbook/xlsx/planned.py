"""NSD_PLANNED(product, location, week): a defined name that looks up a target without macros.

An Excel that lacks LAMBDA keeps the name, as it does any function marked _xlfn, and shows #NAME?
only where it is used.
"""

import re

from nsd_workbook.xlsx.book import Book, Sheet

NAME = "NSD_PLANNED"
TABLE = "{table}"
MARK = "first_day"  # Tells our formula, however another program has respelled it.

# Joined keys match exactly, where SUMIFS would take * in a name for a wildcard, and 007 for 7.
# A date stands for the week that it falls in.
FORMULA = (
    "LAMBDA(product,location,week,LET("
    "wanted,product&CHAR(9)&location&CHAR(9),"
    "listed,{table}[Product]&CHAR(9)&{table}[Location]&CHAR(9),"
    "first_day,week-MOD(week-MIN({table}[Week starting]),7),"
    "IFNA(XLOOKUP(wanted&week,listed&{table}[Week],{table}[Target units]),"
    "XLOOKUP(wanted&first_day,listed&{table}[Week starting],{table}[Target units]))))"
)
"""As it is typed. The name of the table of targets goes in place of `TABLE`."""

_FUNCTIONS = re.compile(r"\b(?=(?:LAMBDA|LET|IFNA|XLOOKUP)\()")
_VARIABLES = re.compile(r"\b(?=(?:product|location|week|wanted|listed|first_day)\b)")


def define(book: Book, targets: Sheet) -> None:
    """Anew at each plan, since the table may be a new one. A planner's own NSD_PLANNED stays."""
    tables = {
        book.package.read(part).attrib["displayName"]: sheet
        for sheet in book.sheets()
        for part in book.package.related(sheet.part, "table")
    }
    formulas = (name.text or "" for name in book.names() if name.attrib["name"].upper() == NAME)
    if NAME in map(str.upper, tables) or any(MARK not in formula for formula in formulas):
        return
    table = next(name for name, sheet in tables.items() if sheet == targets)
    stored = _VARIABLES.sub("_xlpm.", _FUNCTIONS.sub("_xlfn.", FORMULA))
    book.define(None, NAME, stored.replace(TABLE, table))
