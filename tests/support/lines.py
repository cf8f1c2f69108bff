"""A small workbook whose products share a line."""

from support.books import input_sheets


def two_on_a_line(**changes):
    """At their peak they want 330 a week, of 300. The capacity is the last row of Settings."""
    sheets = input_sheets(**changes)
    sheets["Forecast"].append(["Gadget", "North", 60, 90, 130, 130, 110, 80])
    sheets["Settings"].append(["Shared capacity", 300])
    return sheets
