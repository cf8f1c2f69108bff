"""The Inventory sheet: opening stock, and what is on its way."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from nsd_engine import FACTORY, Inventory
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import Calendar, Numbered, day, start_of
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import (
    Column,
    Field,
    Layout,
    PerProduct,
    Place,
    Records,
    Row,
    Statuses,
)
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.input_map import ALL, IGNORE, LATEST, NOT, advice
from nsd_workbook.tables.value_types import DATE, SIGNED_UNITS, UNITS, WEEK, label_of, text_of

_NOW = 0
_LONGEST_OVERDUE = 1  # weeks, for one that is named by its number alone
_ON_ITS_WAY = re.compile(r"transit|on order|inbound|incoming|open po|on the water")
_OF_ARRIVAL = re.compile(r"^(?:\w+ )?(?:week|wk)(?: no| number)?$|arriv|\b(?:due|eta|when|lands)\b")
_OF_A_SNAPSHOT = r"as (?:of|at)|snapshot|(?:report|extract|stock|inventory|balance) date"
_OF_THE_PAST = rf"\blast|creat|manufact|mfg|count|updat|modif|supply|cover|{_OF_A_SNAPSHOT}"

# fmt: off
_BALANCE = replace(SIGNED_UNITS, remedy="Enter a number of units, with backlog as a negative.")
_ARRIVAL = replace(
    WEEK, parse=lambda value: _NOW if text_of(value) in ("on hand", "now") else WEEK.parse(value),
    remedy="Enter a date, or count the first forecast week as 1. Stock on hand is 0.")
_OPEN = "Open quantity, Outstanding quantity, Remaining quantity, Still to be delivered"

ARRIVAL = Field(
    "Arrives in week", _ARRIVAL, "0 or blank is stock on hand. Otherwise a date, or 1 for the "
    "first week.", called="week of arrival",
    aliases="Arrival week, Arrival date, Arrives, Arrival, ETA, Week, ETA date, ETA week, "
    "Due date, Due, Delivery date, Expected arrival, Receipt date",
    hints=r"(?<!last )(?:arriv|eta\b|due|expect|deliv|promis|confirm|schedul|plan)")
ON_HAND = Field(
    "On hand", _BALANCE, hints=r"qty|quantity|units|stock|on.?hand|available|free|physical|balance",
    aliases="Stock on hand, On hand stock, SOH, QOH, Stock, Unrestricted, Unrestricted stock, "
    "Inventory, Opening stock, Current stock, Available, Available stock, Balance, Bestand, "
    "Stock level, Stock levels, Inventory level, Physical stock, Closing stock, On hand inventory")
QUANTITY = Field(
    "Quantity", _BALANCE, "Units. At a DC, a negative quantity on hand is backlog.",
    preferred=_OPEN, aliases=f"Units, Stock, On hand, {ON_HAND.aliases}", hints=ON_HAND.hints)
IN_TRANSIT = Field(
    "In transit", UNITS, aliases="Stock in transit, In transit stock, Intransit, GIT, Inbound, "
    "Incoming, On order, On the water, Open PO")
EXPIRY = Field(
    "Expiry date", DATE, aliases="Expiry, Expires, Expiration, Expiration date, Exp date, "
    "Best before, Best before date, Use by, BBD, SLED, SLED/BBD, Shelf life expiration date")

_PLAIN = Layout(
    "Inventory", [LOCATION, ARRIVAL, QUANTITY], [],
    "Stock on hand and on its way today. Without it, a product starts by building stock.",
    may_lack=[ARRIVAL], rare=[EXPIRY], amounts=[QUANTITY], dash=0.0, joins=True,
    statuses=Statuses(
        counted=r"open|released|confirmed|approved|ordered|on order|shipped|in ?transit|on ?hand"
        r"|(?:in )?stock|available|unrestricted(?: use)?|sellable|good|ok|active|po|purchase order"
        r"|own(?:ed)?|new", void="expired|scrap(?:ped)?|damaged|defective|written off|unsellable",
        headings=r"condition|disposition|owner\w*|quality"))
# Beside stock on hand, a plain "Quantity" may be the sum of both, and an open one is on its way.
LAYOUT = replace(_PLAIN, rare=[EXPIRY, IN_TRANSIT], forms=[
    replace(_PLAIN, required=[LOCATION, ARRIVAL, *amounts], amounts=amounts)
    for amounts in ([ON_HAND, IN_TRANSIT.also(_OPEN)], [QUANTITY, IN_TRANSIT])])
# fmt: on


class Stock(NamedTuple):
    """One location's units by week of arrival.

    Those `overdue` are among the units on hand too. The weeks `counted` were given as so many from
    the first, and so go stale when that moves.
    """

    location: str
    where: Place
    units: dict[int, float]
    overdue: dict[int, float]
    counted: set[int]


def todays_rows(records: Records, calendar: Calendar) -> Records:
    """Without stock that has expired, and without the snapshots before the latest."""
    start, column = calendar.start(1), records.columns[EXPIRY]
    expired = [number for number, end in records.days(column).items() if start and end < start]
    if old := {number: records.rows[number] for number in expired}:
        why = "of stock that expired before the forecast"
        records = records.without(old, column, why, ours=IGNORE)
    for column in (*records.columns.of(ARRIVAL), *records.columns.others):
        if column.holds_dates and not column.rule.where:
            records = _without_snapshots(records, column, start or date.max)
    return records


def _without_snapshots(records: Records, column: Column, start: date) -> Records:
    """The same stock on several past days must not be added up."""
    days = records.days(column)
    keys = {row.number: (row.value(PRODUCT), row.value(LOCATION)) for row in records}
    counts, places = {(keys[n], when) for n, when in days.items()}, set(keys.values())
    is_repeated = days and len(days) == len(keys) and len(counts) >= 1.5 * len(places)
    is_named = re.search(f"^(?:date|day|week|month|period)$|{_OF_A_SNAPSHOT}", column.words)
    is_full = len(counts) == len(places) * len(set(days.values()))
    last = max(days.values(), default=date.max)
    is_likely = is_repeated and (is_named or (is_full and len(places) > 1))
    if not is_likely or (last - start).days > 6:
        return records
    older = {number: records.rows[number] for number, when in days.items() if when < last}
    if re.search(_OF_A_SNAPSHOT, column.words):
        return records.without(older, column, f"from before {day(last)}", keep=ALL)
    is_sure = is_named and is_full and column in records.columns.others
    text = f'Stock is listed for several days under "{column.name}". Rows from before {day(last)}'
    text += f" may be old snapshots. {records.choice(older, column, LATEST)}"
    (column.where.error if is_sure else column.where.doubt)(text)
    return records


def read_inventory(sheets: Sequence[Records], calendar: Calendar) -> PerProduct[str, Stock]:
    """Beside mapped sheets, ours is left out if both have stock on hand."""
    stocks = PerProduct[str, Stock]()
    held = [r for r in sheets if IN_TRANSIT in r or not all(map(_is_due, r))]
    for records in sheets:
        if records in held[1:] and not records.table.map.names_it:
            text = f"The {records.weight(records.rows):,.0f} units here are not used, since"
            text += f' "{held[0].sheet}" has the stock on hand. To add them,'
            records.sheet.doubt(f"{text} {advice(yours=records.sheet, ours=LAYOUT.sheet)}.")
            del records.findings.feeds[records.sheet, LAYOUT.sheet]
            continue
        for column in (column for column in records.columns.others if not column.rule.keeps):
            if problem := _why_it_counts(column, records, calendar):
                column.where.error(f"{problem}.")
        if ARRIVAL not in records:
            records.sheet.tell("With no column of arrivals, all this stock is on hand.")
        _read_rows(records, _as_counted(records, calendar), stocks)
    return stocks


def _is_due(row: Row) -> bool:
    return bool(_ARRIVAL.parse(row.value(ARRIVAL)))


def _read_rows(records: Records, calendar: Calendar, stocks: PerProduct[str, Stock]) -> None:
    balance, seen = records.layout.amounts[0], set[tuple[int, float]]()
    units, is_beside = replace(balance, kind=UNITS), IN_TRANSIT in records
    # With no row of stock on hand, past dates may be those on which it was counted.
    lists_stock = is_beside or not all(map(_is_due, records))
    for row in records:
        location = row.need(LOCATION) or ""
        fresh = Stock(location, row.where(LOCATION), defaultdict(float), defaultdict(float), set())
        stock = stocks.entries(row.name(PRODUCT)).setdefault(fold(location), fresh)
        dated = _arrival_week(row, calendar, stock.counted)
        week = max(dated or _NOW, _NOW)
        if due := row.get(IN_TRANSIT):
            stock.units[week] += due
        if due and row.value(ARRIVAL) is None:
            text = f'These units have no date. Give it, or their week, under "{ARRIVAL}".'
            remedy = records.columns[IN_TRANSIT].advice(ours=IGNORE)
            row.where(IN_TRANSIT).error(f"{text} To leave them out, {remedy}.")
        week = _NOW if is_beside else week
        may_be_backlog = not week and fold(location) != fold(FACTORY)
        quantity = row.get(balance if may_be_backlog else units, needed=not is_beside) or 0.0
        if dated is not None and dated <= _NOW and lists_stock:
            stock.overdue[dated] += (due or 0.0) if is_beside else quantity
        if quantity and due and (id(stock), quantity) in seen:
            text = "This stock on hand is repeated beside each shipment, so it is counted once."
            row.where(balance).note(text, "repeated stock")
        else:
            stock.units[week] += quantity
            seen.add((id(stock), quantity))


def _why_it_counts(column: Column, records: Records, calendar: Calendar) -> str | None:
    """Rows add up, so a column that says when or what they are cannot just be left out."""
    rows, words, arrivals = records.rows, column.words, records.columns[ARRIVAL]
    ignore, is_beside = f"If not, add {column.row(ours=IGNORE)}", IN_TRANSIT in records
    dated = {number for number, row in rows.items() if row.get(arrivals)}
    figures = {number for number, row in rows.items() if UNITS.parse(row.get(column))}
    if figures and _ON_ITS_WAY.search(words) and not re.search("val|days|time", words):
        text = "These units have no date. Give each shipment a row with its date. To leave them out"
        return f"{text}, {column.advice(ours=IGNORE)}"
    is_stock = re.search("stock|hand|soh|unrestr", records.columns[QUANTITY].words)
    if is_stock and not is_beside and dated and dated == figures:
        row = column.advice(ours=IN_TRANSIT.heading)
        return f'If the dates are those of "{column.name}", {row}. {ignore}'
    if not arrivals and any(column.sample) and not re.search(_OF_THE_PAST, words):
        # One day for all rows is that of the count, and days gone by are no arrivals.
        days = column.holds_dates and column.labels(rows)[1:] and records.days(column).values()
        are_ahead = days and (not calendar.dated or calendar.position(max(days)) > 1)
        if are_ahead or _OF_ARRIVAL.search(words):
            text = f'All rows are added up. If "{column.name}" says when the units arrive'
            return f"{text}, {column.advice(ours=ARRIVAL.heading)}. {ignore}"
    undated = {row.get(column) for n, row in rows.items() if not (is_beside or n in dated)}
    for status in (label_of(label) for label in undated if _ON_ITS_WAY.search(text_of(label))):
        text = f'Some units are "{status}". Give their date under "{ARRIVAL}". To leave them out'
        return f"{text}, {column.advice(keep=NOT + status)}"
    return None


def _as_counted(records: Records, calendar: Calendar) -> Calendar:
    """Plain numbers count the first forecast week as 1, unless only its own numbers fit them."""
    weeks = {_ARRIVAL.parse(row.value(ARRIVAL)): row for row in reversed(list(records))}
    plain = [week for week in weeks if type(week) is int and week and not start_of(week)]
    named = replace(calendar, by_number=True)
    places = [named.position_in_forecast(week) for week in plain]
    if places != plain and all(1 <= place <= calendar.weeks for place in places):
        where = weeks[last := max(plain)].where(ARRIVAL)
        if last > calendar.weeks:
            where.tell("Weeks of arrival are read as the forecast's own numbers.")
            return named
        text = f"This counts the first forecast week as 1. For the forecast's own week {last}"
        where.note(f"{text}, write Wk {last}.")
    return replace(calendar, by_number=False)


def _arrival_week(row: Row, calendar: Calendar, counted: set[int]) -> int | None:
    """None for stock on hand."""
    if not (typed := row.get(ARRIVAL)):
        return None
    where = row.where(ARRIVAL)
    if isinstance(typed, date) and not calendar.dated:
        where.error("The forecast has no dates, so count its first week as 1.")
        return None
    is_a_day = calendar.dated and start_of(typed)
    is_named = not is_a_day and (isinstance(typed, Numbered) or calendar.by_number)
    place = calendar.position if is_a_day else calendar.position_in_forecast
    week = place(typed) if is_a_day or is_named else int(typed)
    if not (is_a_day or is_named):
        counted.add(week)
    if is_named and week < -max(_LONGEST_OVERDUE, calendar.past):
        text = "The forecast has no such week. Name one of its weeks, or count its first as 1."
        where.error(text)
    elif week > MOST_WEEKS:
        where.error(f"This is {week:,} weeks away. {_ARRIVAL.remedy}")
    elif week > calendar.weeks:
        text = f"This arrives in week {week}, counting the first forecast week as 1, so after the"
        where.note(f"{text} forecast ends.", "late")
    elif week <= _NOW:
        text = "This date is before the forecast, so the units are overdue, and count as on hand."
        where.note(text, "early")
    return week


def opening_inventory(stocks: Iterable[Stock], locations: Sequence[str]) -> Inventory | None:
    """The stock at these locations, or None if none of them has a row."""
    names = {fold(name): name for name in locations}
    units = {names[fold(s.location)]: s.units for s in stocks if fold(s.location) in names}
    on_hand = {name: by_week.get(_NOW, 0.0) for name, by_week in units.items()}
    due = {name: {w: n for w, n in by_week.items() if w != _NOW} for name, by_week in units.items()}
    return Inventory(on_hand=on_hand, arrivals=due) if units else None


def overdue_at(stocks: Iterable[Stock], locations: Sequence[str]) -> dict[str, dict[int, float]]:
    """By the week in which they were due."""
    late = {fold(s.location): {w: n for w, n in s.overdue.items() if n > 0} for s in stocks}
    return {name: late[fold(name)] for name in locations if late.get(fold(name))}
