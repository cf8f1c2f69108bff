"""What History and Actuals share: a table of orders, and what it says of demand week by week."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean

from nsd_workbook.basics import monthly_orders
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Calendar, Week
from nsd_workbook.basics.words import count, fold, listing
from nsd_workbook.tables import Column, Field, Records, Statuses
from nsd_workbook.tables.fields import MONTH, WEEK
from nsd_workbook.tables.input_map import IGNORE, NOT, Ask
from nsd_workbook.tables.matching import looks_like_money
from nsd_workbook.tables.series import Weekly
from nsd_workbook.tables.value_types import SIGNED_UNITS, UNITS, YES_OR_NO, Kind, label_of, text_of
from nsd_workbook.tables.weekly import read_weekly

_GAPS = "missing weeks"  # what the map calls them


def _as_a_flag(value: Value) -> float:
    is_clear = YES_OR_NO.parse(value) is False or re.fullmatch("[0.,% ]*|n/a", text_of(value))
    return float(not is_clear)


# fmt: off
ACTUAL = Field(
    "Actual", replace(SIGNED_UNITS, remedy="Enter a number of units, with returns as a negative."),
    "The units that were ordered in this week. Returns are negative.",
    # What was ordered is the demand, and what was shipped only the part of it that was met.
    aliases="Actuals, Actual demand, Units sold, Quantity sold, Order quantity, Orders, Ordered, "
    "Actual sales, Demand, Sold, Units, Quantity, Sales, Shipped",
    hints="qty|quantit|units|order|sold|sales|ship|invoiced|billed|deliver|demand|actual|.*menge")
FORECAST = Field(
    "Forecast", UNITS, "The units that were forecast for this week.",
    aliases="Forecasts, Fcst", hints=r"forecast|fcst|consensus|plan\b|lag")
OUT_OF_STOCK = Field(
    "Out of stock", replace(UNITS, parse=_as_a_flag, measures=Kind.NUMBER),
    aliases="Days out of stock, Weeks out of stock, Out of stock days, Out of stock flag, OOS, "
    "OOS days, OOS flag, Stockout, Stockouts, Stockout days, Stockout flag, Days OOS")
STATUSES = Statuses(
    counted=r"open|closed|complete\w*|(?:part\w* )?(?:shipped|delivered|invoiced|billed|fulfilled)"
    r"|released|confirmed|paid|posted|active|(?:sales? )?(?:order|invoice|shipment)"
    r"|sales?(?: receipt)?|standard|regular|done|awaiting \w+", void="quote|quotation|estimate")
# fmt: on
SOLD, EXPECTED = ACTUAL.heading, FORECAST.heading


def read_orders(sheets: Sequence[Records], calendar: Calendar) -> Weekly:
    """Days are added up, and months shared out, into weeks that start as the forecast's do."""
    weekly, first = read_weekly(sheets), sheets[0]
    first.findings.raise_errors()
    if not weekly.weeks:
        first.sheet.refuse("There are no orders here. Add some.")
    _check_figures(weekly, first.columns[ACTUAL])
    start = calendar.start(1)
    weekly.as_weeks(start.weekday() if start else None)
    days = sorted(week for week in weekly.weeks if isinstance(week, date))
    are_far_apart = days[2:] and all((b - a).days >= 28 for a, b in pairwise(days))
    takes_months = MONTH.heading in first.layout.fields
    if weekly.monthly and takes_months:
        _share_out_months(weekly, days, start.weekday() if start else 0)
    elif weekly.monthly or (are_far_apart and not weekly.are_lines):
        other = f", or {first.columns[WEEK].advice(ours=MONTH.heading)}" * takes_months
        weekly.weeks[min(weekly.weeks)].refuse(f"These are months. Give orders by week{other}.")
    return weekly


def _sold(weekly: Weekly, weeks: Container[Week]) -> list[float]:
    return [n for series in weekly.series.all() for w, n in series[SOLD].items() if w in weeks]


def _check_figures(weekly: Weekly, column: Column) -> None:
    """A stock ledger has what was sold as a negative, and "Sales" may be money."""
    figures = _sold(weekly, weekly.weeks)
    if column.rule.times or column.table.map.rule("").times:
        return
    if sum(units < 0 for units in figures) > sum(units > 0 for units in figures):
        text = f"Most orders here are negative, and add up to {sum(figures):,.0f}. If sales are"
        remedy = f"{column.advice(times=-1)}. If they are returns, add {column.row(times=1)}"
        column.where.refuse(f"{text} negative here, {remedy}.")
    elif looks_like_money(column) and not column.rule.where:
        text = f'"{column.name}" is read as {sum(figures):,.0f} units, but it has fractions,'
        text += " as money does."
        row = column.advice(times=Ask("1 over the price, or 1 if they are units"))
        column.where.doubt(f"{text} To settle it, {row}.")


def _share_out_months(weekly: Weekly, months: list[date], weekday: int) -> None:
    where, weekly.weeks = weekly.weeks[min(weekly.weeks)], {}
    try:
        spans = monthly_orders.spans_of(months)
    except ValueError as error:
        where.refuse(str(error))
    for product, group in weekly.series.groups.items():
        for key, series in group.items():
            sold, out = series[SOLD], series.figures.pop(OUT_OF_STOCK.heading, {})
            first = next((m for m in months if m in sold and weekly.lists_sales), date.max)
            given = (month for month in months if month in sold or month > first)
            known = {month: sold.get(month, 0.0) for month in given if not out.get(month)}
            name = f"{product} {key}"
            found = monthly_orders.by_week(spans, known, series[EXPECTED], weekday, name)
            series.figures.update(zip((SOLD, EXPECTED), found, strict=True))
            weekly.weeks |= dict.fromkeys(found[0], where)
    where.note(
        "These are months. Each is shared out over its weeks at random, as unevenly as the months"
        " suggest once their trend and seasons are set aside. Orders by week give a surer CV."
    )


def with_gaps(weekly: Weekly, weeks: dict[Week, int], records: Records) -> dict[Week, int]:
    """In a list of orders, a week without a line had no demand. In one of weeks, it is unknown."""
    first, there, gaps = min(weeks, key=weeks.__getitem__), set(weeks.values()), []
    holes = {at: at - weeks[first] for at in range(min(there), max(there)) if at not in there}
    for at, n in holes.items():
        weeks[first + timedelta(weeks=n) if isinstance(first, date) else first + n] = at
    for series in weekly.series.all():
        start = min((weeks[week] for week in series[SOLD] if week in weeks), default=1)
        given = series[SOLD].keys() | {w for w, out in series[OUT_OF_STOCK.heading].items() if out}
        gaps += [(series, week) for week, at in weeks.items() if at > start and week not in given]
    said, sheet = records.table.map.rule(_GAPS).ours, Column(0, records.table)
    are_zero = fold(said[0]) != IGNORE if said else weekly.lists_sales
    if gaps and not said:
        sold = _sold(weekly, weeks)
        with_zeros = sum(sold) / (len(sold) + len(gaps))
        ways = [("Left out", fmean(sold), IGNORE), ("As no demand", with_zeros, "0")]
        (how, mean, own), (other_way, other_mean, other) = ways[are_zero], ways[not are_zero]
        places = listing(list(dict.fromkeys(series.location for series, _ in gaps)), most=3)
        text = f"{count(len(gaps), 'week')} missing at {places}. {how}, as now, they give a mean of"
        text += f" {mean:,.1f} units a week. {other_way}, {other_mean:,.1f}."
        text += f" For that, {sheet.advice(yours=_GAPS, ours=other)}."
        text += f" To leave it as it is, add {sheet.row(yours=_GAPS, ours=own)}."
        # Slow movers have such weeks. One with no order for anything may be a hole in the export.
        (weekly.sheet.tell if are_zero and not holes else weekly.sheet.doubt)(text)
    for series, week in gaps if are_zero else ():
        series[SOLD][week] = 0.0
    return weeks


def ask_about_stock(records: Records) -> None:
    """A column of stock that is sometimes none may mark the same weeks as one of stock-outs."""
    for column in () if records.columns.has_documents else records.columns.others:
        is_stock = re.search("stock|availab|inventory|on hand", column.words)
        labels = column.labels(records.rows) if is_stock and not column.rule.keeps else []
        for label in [label for label in labels if labels[1:] and YES_OR_NO.parse(label) is False]:
            rows, name = column.having(records.rows, [label]), label_of(label)
            text = f'"{column.name}" is {name} in {len(rows):,} of {len(records.rows):,} rows,'
            text += " whose sales may be less than was wanted."
            column.where.doubt(f"{text} {records.choice(rows, column, NOT + name)}")


def leave_out_stockouts(weekly: Weekly, sheets: Sequence[Records]) -> None:
    """What was sold in a week without stock is not what was wanted."""
    lost = []
    for series in weekly.series.all():
        flags = series.figures.pop(OUT_OF_STOCK.heading, {})
        for week in (week for week in flags if flags[week] and week in series[SOLD]):
            series[EXPECTED].pop(week, None)
            lost.append(series[SOLD].pop(week))
    if lost:
        sold = _sold(weekly, weekly.weeks)
        records = next((each for each in sheets if OUT_OF_STOCK in each), sheets[0])
        column = records.columns[OUT_OF_STOCK]
        labels = (str(v) for v, field in records.measures.items() if field == OUT_OF_STOCK.heading)
        text = f"{count(len(lost), 'week')} out of stock left out, which gives a mean of"
        text += f" {fmean(sold or [0]):,.1f} units a week in place of {fmean(sold + lost):,.1f}."
        row = column.advice(yours=next(labels, column.name), ours=IGNORE)
        column.where.doubt(f"{text} To count them, {row}.")
