"""What limits supply, on a DC's lanes and at the factory, and whether those limits can hold."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from nsd_engine import Factory, Lane
from nsd_workbook.basics.limits import LONGEST_LEAD_TIME
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import squash
from nsd_workbook.inputs.terms import Term, Terms
from nsd_workbook.tables import Field, value_types
from nsd_workbook.tables.value_types import Kind, ValueType

NO_CAPACITY = "A capacity of 0 makes nothing, ever. Clear it, or give shutdowns on Variations."

_LONGEST_WAIT = 26  # weeks between sailings
_LEAST, _PACK = r"moq|min\w*\.? (?:order|lot|qty|quantity)", r"pack|multiple|rounding|lot size"

# fmt: off
LOT = value_types.number("Enter a number of units, or 0 for none.", Kind.COUNT)
_ON_TIME = value_types.share("Enter a share from 0 to 100%, such as 70% or 0.7.")
_DELAY = value_types.weeks(
    "Enter the mean weeks by which the late ones are late, 1 or more.", 1, LONGEST_LEAD_TIME)
_CAPACITY = ValueType[float](
    lambda value: math.inf if squash(str(value)) in ("none", "unlimited") else LOT.parse(value),
    'Enter the units that can come out in a week, or "none" for no limit.', Kind.COUNT)
_PER_UNIT = ValueType[float](
    lambda value: LOT.parse(value) or None, "Enter a number above 0, such as 1 or 2.5.", Kind.COUNT)
_SAILING = ValueType[int | date](
    lambda v: value_types.whole_number(1, _LONGEST_WAIT).parse(v) or value_types.DATE.parse(v),
    f"Enter a date, or a week from 1 to {_LONGEST_WAIT}, counting the forecast's first as 1.",
    Kind.DATE)

_ON_A_LANE = [
    SEA_ON_TIME := Field(
        "Sea on time", _ON_TIME, "The share of ships that land in the week they are due. "
        "Blank: from Past Shipments, or all.", goes="sea.on_time", hints="on.?time|otd|reliab"),
    SEA_DELAY := Field(
        "Sea delay", _DELAY, "The mean weeks by which the others are late. Blank: 1.",
        goes="sea.delay"),
    Field("Sails every", value_types.lead_time(1, _LONGEST_WAIT), "Weeks between ships. Blank: 1.",
          goes="sea.sails_every", aliases="Sailing interval, Weeks between sailings",
          hints="frequen|sailing"),
    FIRST_SAILING := Field(
        "First sailing", _SAILING, "A ship's date, or its week where the forecast's first is 1.",
        goes="sea.first_sailing", aliases="Next sailing"),
    Field("Sea minimum", LOT, "The fewest units in a sea shipment.",
          goes="sea.minimum", aliases="Sea MOQ", hints=_LEAST),
    Field("Sea multiple", LOT, "Sea shipments are multiples of this, such as a pallet.",
          goes="sea.multiple", hints=_PACK),
    Field("Air minimum", LOT, "The fewest units in an air shipment.",
          goes="air.minimum", aliases="Air MOQ", hints=_LEAST),
    Field("Air multiple", LOT, "Air shipments are multiples of this, such as a pack.",
          goes="air.multiple", hints=_PACK),
]
ON_A_LANE = [replace(field, called=field.heading) for field in _ON_A_LANE]
AT_THE_FACTORY = [
    FACTORY_ON_TIME := Field(
        "Factory on time", _ON_TIME, "The share of factory orders that come out on time. "
        "Blank: from Past Shipments, or all.", goes="factory.on_time"),
    FACTORY_DELAY := Field("Factory delay", _DELAY, SEA_DELAY.note, goes="factory.delay"),
    Field("Minimum order", LOT, "The fewest units in a factory order.", goes="factory.minimum",
          aliases="Minimum order quantity, Min order quantity, Minimum lot size", hints=_LEAST),
    Field("Order multiple", LOT, "Factory orders are multiples of so many units.",
          goes="factory.multiple", hints=_PACK),
    CAPACITY := Field(
        "Factory capacity", _CAPACITY,
        "The most units of each product that come out in a week. On Variations, 0 is a shutdown.",
        goes="factory.capacity", per="week", hints="capacity"),
]
ON_A_LINE = [
    SHARED_CAPACITY := Field(
        "Shared capacity", _CAPACITY, "The most that comes out of a line in a week, over all its "
        "products. Beside a product's name, it is that product's line's.",
        goes="line.capacity", per="week"),
    LINE := Field(
        "Factory line", value_types.NAME, "The line that makes the product.",
        goes="line.name", default="The line"),
    PER_UNIT := Field(
        "Capacity per unit", _PER_UNIT, "How much of the shared capacity one unit takes.",
        goes="line.products", default=1),
]
# fmt: on


def lane_of(site: Terms, mode: str, calendar: Calendar) -> Lane | None:
    if "lead_time" not in (given := site.arguments(mode)):
        return None
    every, first = given.get("sails_every", 1), given.get("first_sailing", 1)
    if isinstance(first, date) and calendar.dated:
        given["first_sailing"] = (calendar.position(first) - 1) % every + 1
    elif isinstance(first, date):
        site.where(FIRST_SAILING).refuse("The forecast has no dates. Count its first week as 1.")
    elif first > every > 1:
        text = f"A ship leaves for {site.name} every {every} weeks, so the first is by week"
        site.where(FIRST_SAILING).error(f"{text} {every}.")
    if not given["lead_time"] and given.pop("on_time", 1) < 1:
        text = f"{site.name} has a lead time of 0, so nothing can be late. Clear this cell."
        site.where(SEA_ON_TIME).error(text)
    return Lane(**given)


def factory_of(terms: Terms, capacities: Sequence[tuple[range, Term]]) -> Factory:
    """From the settings, and from capacities by week. Later ones override earlier."""
    given = terms.arguments("factory")
    usual = Term(CAPACITY, given.pop("capacity", math.inf), terms.where(CAPACITY))
    lots, limits = Factory(**given), [usual, *(term for _, term in capacities)]
    if not any(term.value for term in limits):
        usual.where.refuse(NO_CAPACITY)
    for term in (t for t in limits if 0 < t.value < math.inf and not lots.rounded_down(t.value)):
        text = f"A capacity of {term} is below the smallest order, {lots.smallest_lot:,.10g}, so"
        remedy = "Raise it, or lower Minimum order or Order multiple. A shutdown is 0."
        term.where.refuse(f"{text} nothing could be made. {remedy}")
    by_week = {week: term.value for weeks, term in capacities for week in weeks}
    return replace(lots, capacity=usual.value, capacity_in=by_week)
