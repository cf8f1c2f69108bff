"""The History and Actuals sheets: orders that came before the forecast, and in its weeks."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine import COLUMNS, Floats
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import Calendar, Week, named, start_of
from nsd_workbook.basics.words import count, fold, listing, quoted, suggestion
from nsd_workbook.inputs import orders
from nsd_workbook.inputs.checks import other_name
from nsd_workbook.inputs.job import Draft
from nsd_workbook.inputs.orders import ACTUAL, EXPECTED, FORECAST, OUT_OF_STOCK, SOLD
from nsd_workbook.tables import Layout, PerProduct, Records, dates, leftovers
from nsd_workbook.tables.fields import LOCATION, MONTH, WEEK, YEAR
from nsd_workbook.tables.input_map import IGNORE, Ask
from nsd_workbook.tables.series import Series, Weekly, positions
from nsd_workbook.tables.value_types import UNITS, WEEK_OR_MONTH, label_of

# fmt: off
_WEEK = replace(WEEK.also("Created at"), kind=replace(WEEK_OR_MONTH, parse=dates.week_or_month))
LAYOUT = Layout(
    "History", [LOCATION, _WEEK, FORECAST, ACTUAL], [],
    "Past weeks' forecasts and orders. Where a CV is blank, it and the forecast's bias are "
    "estimated from these.", may_lack=[_WEEK, FORECAST, ACTUAL], rare=[MONTH, YEAR, OUT_OF_STOCK],
    amounts=[ACTUAL, FORECAST, OUT_OF_STOCK], statuses=orders.STATUSES, dash=0.0, weekly=True,
    adds_up=True)
ACTUALS_LAYOUT = replace(
    LAYOUT, sheet="Actuals", required=[LOCATION], optional=[WEEK, ACTUAL], rare=[YEAR],
    amounts=[ACTUAL], purpose="The orders that came in the forecast's weeks, for a backtest.")
# fmt: on

_LAG = re.compile(r"(?:(?:forecast|fcst) )?(?:lag|horizon|weeks ahead)(?: \(?(?:weeks|wks)\)?)?")
_MOST_COMPARED = 100  # Looking for near misses among all pairs of names would be slow.


class Orders(NamedTuple):
    """A sheet's figures, and the engine's number for each of its weeks that is of use."""

    table: Records
    series: PerProduct[str, Series]
    weeks: dict[Week, int]
    were_months: bool = False


def at_one_lag(records: Records, lead_time: int) -> Records:
    """Of forecasts made at several lags, those made nearest to a lead time ahead."""
    for column in (column for column in records.columns.others if _LAG.fullmatch(column.words)):
        labels = column.labels(records.rows)
        lags = {v: int(found[0]) for v in labels if (found := re.search(r"\d+", label_of(v)))}
        best = min(lags.values(), key=lambda lag: (abs(lag - lead_time), -lag), default=0)
        if others := column.having(records.rows, {v for v in lags if lags[v] != best}):
            why = f'whose "{column.name}" is not {best}, the nearest to the lead time of'
            why += f" {lead_time} weeks,"
            return records.without(others, column, why, keep=Ask("the lag to use"))
    return records


def read_history(sheets: Sequence[Records], calendar: Calendar, accepted: range) -> Orders | None:
    """None if the sheets have only their headings. The weeks `accepted` need no forecast here."""
    for records in sheets:
        _check_columns(records, has_orders=any(ACTUAL in r or r.columns.slots for r in sheets))
        orders.ask_about_stock(records)
    if sheets[0].findings.errors or not any(records.rows for records in sheets):
        return None
    weekly = orders.read_orders(sheets, calendar)
    weeks, what = _past_weeks(weekly, calendar), f"not in the {MOST_WEEKS:,} weeks before"
    past = _within(range(1 - MOST_WEEKS, 1), weeks, weekly, what)
    if past and not weekly.monthly and not any(series[EXPECTED] for series in weekly.series.all()):
        past = orders.with_gaps(weekly, past, sheets[0])
    orders.leave_out_stockouts(weekly, sheets)
    for series in weekly.series.all():
        if not series[EXPECTED]:  # Past sales alone still show how far demand varies.
            series[EXPECTED].update(dict.fromkeys(series[SOLD], math.nan))
        for week in series[SOLD].keys() - series[EXPECTED].keys():
            if past.get(week, 1) in accepted:
                series[EXPECTED][week] = math.nan
        # Only pairs say anything of errors, and only pairs may be added up over a bill's products.
        for week in series[EXPECTED].keys() ^ series[SOLD].keys():
            series[EXPECTED].pop(week, None)
            series[SOLD].pop(week, None)
            text = f"{series.location} has weeks with only one figure, which are left out."
            series.where.note(text, "half a week")
    return Orders(sheets[0], weekly.series, past, weekly.monthly)


def _check_columns(records: Records, has_orders: bool) -> None:
    """Forecasts under an unknown heading must not turn the sheet into one of sales alone."""
    columns = records.columns
    if not (columns.is_wide or columns.of(*LAYOUT.dates)):
        leftovers.report_missing(_WEEK, columns)
    elif FORECAST in records and not has_orders:
        leftovers.report_missing(ACTUAL, columns)
    for column in () if FORECAST in records or columns.is_wide else columns.others:
        is_named = FORECAST.is_hinted_by(column.words) and not _LAG.fullmatch(column.words)
        if is_named and any(map(UNITS.parse, column.sample)):
            text = f"If these are the past forecasts to use, {column.advice(ours=EXPECTED)}."
            column.where.error(f"{text} If not, add {column.row(ours=IGNORE)}.")


def _within(span: range, weeks: dict[Week, int], weekly: Weekly, what: str) -> dict[Week, int]:
    if left := [week for week, position in weeks.items() if position not in span]:
        text = f"This is {what} the forecast. {count(len(left), 'such week')} left out."
        weekly.weeks[left[0]].note(text)
    return {week: position for week, position in weeks.items() if position in span}


def _past_weeks(weekly: Weekly, calendar: Calendar) -> dict[Week, int]:
    """Weeks that are not on the forecast's own scale are taken to end just before it."""
    first, last = min(weekly.weeks, default=0), max(weekly.weeks, default=0)
    is_before_1 = not isinstance(last, date) and last <= 0
    if calendar.dated == (start_of(first) is not None) or (calendar.dated and is_before_1):
        weeks = positions(weekly, replace(calendar, year_length=None, iso=False))
        if start_of(first) or (min(weeks.values(), default=0) < 1 and not weekly.year_length):
            return weeks
    text = f"This, the last week here ({named(last)}), is taken as the one before the forecast."
    weekly.weeks[last].note(text)
    own = Calendar(start_of(last) or last, 1)
    return {week: position - 1 for week, position in positions(weekly, own).items()}


def history_frame(given: Orders, drafts: Sequence[Draft]) -> pd.DataFrame:
    """As the engine takes it. Products and locations that are not planned help the estimates."""
    planned = {fold(draft.name) for draft in drafts}
    others = [name for key, name in given.series.named.items() if key not in planned]
    rows = {draft.name: given.series.of(draft.name) for draft in drafts}
    _check_locations(given, drafts)
    if bare := [product for product in rows if not rows[product]]:
        given.table.sheet.tell(f"There is no history for {listing(bare, most=4)}.")
        for name, where in others[:_MOST_COMPARED]:
            if hint := suggestion(name, bare[:_MOST_COMPARED]):
                where.note(f'"{name}" has no forecast.{hint}', "stray history")
    rows |= {name: given.series.own(name) for name, _ in others}
    names = {key: name for draft in drafts for key, name in draft.dcs.items()}
    records = [
        (product, location, given.weeks[week], forecast, actuals[week])
        for product, own in rows.items()
        for key, series in own.items()
        for location, actuals in [(names.setdefault(key, series.location), series[SOLD])]
        for week, forecast in series[EXPECTED].items()
        if week in given.weeks
    ]
    return pd.DataFrame(records, columns=list(COLUMNS))


def _check_locations(given: Orders, drafts: Sequence[Draft]) -> None:
    """History under other names, such as codes, would leave each DC without its own bias."""
    dcs = {key: name for draft in drafts for key, name in draft.dcs.items()}
    here = {fold(series.location): series for series in reversed(given.series.all())}
    if not (strangers := [series for key, series in reversed(here.items()) if key not in dcs]):
        return
    names = quoted((series.location for series in strangers), most=5)
    where, text = strangers[0].where, f"There is history for {names}, but no forecast."
    bare = {key: name for key, name in dcs.items() if key not in here}
    for draft in drafts:  # A slip may be in one product's rows alone.
        if (own := given.series.of(draft.name)).keys() - dcs.keys():
            bare |= {key: name for key, name in draft.dcs.items() if key not in own}
    if not bare:
        where.tell(f"{text} It only helps the estimates for other DCs.")
        return
    text += f" There is none for {listing([*bare.values()], most=5)}."
    is_astray = here.keys().isdisjoint(dcs) and any(given.series.of(d.name) for d in drafts)
    text += other_name(strangers[0].location, bare.values())
    (where.error if is_astray else where.note)(text)


def read_actuals(sheets: Sequence[Records], calendar: Calendar, has_rolled: bool) -> Orders:
    """Once the plan `has_rolled` on, weeks before the first are kept too: they are history."""
    weekly = orders.read_orders(sheets, calendar)
    span = range(1 - MOST_WEEKS * has_rolled, calendar.weeks + 1)
    weeks = _within(span, positions(weekly, calendar), weekly, "outside")
    filled = {week for series in weekly.series.all() for week in series[SOLD]} & weeks.keys()
    if not (any(weeks[week] > 0 for week in filled) or (filled and not sheets[0].layout.needed)):
        weekly.sheet.refuse("There are no orders in the forecast's weeks. Add some.")
    return Orders(sheets[0], weekly.series, {week: weeks[week] for week in filled})


def past_actuals(given: Orders, drafts: Sequence[Draft]) -> pd.DataFrame:
    """As a history of sales alone."""
    records = [
        (draft.name, draft.dcs[key], given.weeks[week], math.nan, units)
        for draft in drafts
        for key, series in given.series.of(draft.name).items()
        for week, units in series[SOLD].items()
        if key in draft.sites and given.weeks.get(week, 1) < 1
    ]
    return pd.DataFrame(records, columns=list(COLUMNS))


def actuals_of(draft: Draft, given: Orders) -> Floats | None:
    """As [DC, week], up to the last week that has orders for any product. NaN where blank."""
    rows = given.series.of(draft.name)
    bare = [name for key, name in draft.dcs.items() if key not in rows]
    if given.table.layout.needed:  # Gaps matter only to a backtest.
        if bare:
            given.table.sheet.note(f"{draft.name} has no orders at {listing(bare)}.", "no actuals")
        for key, series in rows.items():
            if key not in draft.sites and (bare or key in given.series.own(draft.name)):
                text = f'{draft.name} has no forecast at "{series.location}", so this is left out.'
                series.where.note(text + suggestion(series.location, bare), "stray actuals")
    actuals = np.full((len(draft.sites), max(given.weeks.values())), np.nan)
    for place, sold in enumerate(rows[key][SOLD] if key in rows else {} for key in draft.demand):
        for week in (week for week in sold if given.weeks.get(week, 0) > 0):
            actuals[place, given.weeks[week] - 1] = sold[week]
    return actuals if rows else None
