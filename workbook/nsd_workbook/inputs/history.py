"""The History and Actuals sheets: orders that came before the forecast, and in its weeks."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine import COLUMNS, Floats, Product
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import Calendar, Week, named, start_of
from nsd_workbook.basics.words import count, fold, listing, quoted, suggestion
from nsd_workbook.inputs import orders
from nsd_workbook.inputs.orders import ACTUAL, EXPECTED, FORECAST, OUT_OF_STOCK, SOLD
from nsd_workbook.tables import Findings, Layout, PerProduct, Records, dates, leftovers
from nsd_workbook.tables.fields import LOCATION, MONTH, WEEK, YEAR
from nsd_workbook.tables.input_map import IGNORE, Ask, advice
from nsd_workbook.tables.selection import having
from nsd_workbook.tables.series import Series, Weekly, positions
from nsd_workbook.tables.value_types import UNITS, WEEK_OR_MONTH, label_of

# fmt: off
_WEEK = replace(WEEK, kind=replace(WEEK_OR_MONTH, parse=dates.week_or_month))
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

Networks = Mapping[str, Mapping[str, str]]
"""Each planned product's DCs: their names by their folded names."""


class Orders(NamedTuple):
    """A sheet's figures, and the engine's number for each of its weeks that is of use."""

    sheet: str
    series: PerProduct[str, Series]
    weeks: dict[Week, int]
    were_months: bool = False


def at_one_lag(records: Records, lead_time: int) -> Records:
    """Of forecasts made at several lags, those made nearest to a lead time ahead."""
    for column in (column for column in records.columns.others if _LAG.fullmatch(column.words)):
        labels = column.labels(records.rows)
        lags = {v: int(found[0]) for v in labels if (found := re.search(r"\d+", label_of(v)))}
        best = min(lags.values(), key=lambda lag: (abs(lag - lead_time), -lag), default=0)
        if others := having(records.rows, column, {v for v in lags if lags[v] != best}):
            why = f'whose "{column.name}" is not {best}, the nearest to the lead time of'
            why += f" {lead_time} weeks,"
            return records.without(others, column, why, keep=Ask("the lag to use"))
    return records


def read_history(sheets: Sequence[Records], calendar: Calendar) -> Orders | None:
    findings = sheets[0].findings
    for records in sheets:
        _check_columns(records, has_orders=any(ACTUAL in r or r.columns.slots for r in sheets))
        orders.ask_about_stock(records)
    if findings.errors or not (weekly := orders.read_orders(sheets, calendar)):
        return None
    weeks = _past_weeks(weekly, calendar, findings)
    span, what = range(1 - MOST_WEEKS, 1), f"not in the {MOST_WEEKS:,} weeks before"
    past = _within(span, weeks, weekly, what, findings)
    if past and not weekly.monthly and not any(series[EXPECTED] for series in weekly.series.all()):
        past = orders.with_gaps(weekly, past, sheets[0])
    orders.leave_out_stockouts(weekly, sheets)
    for series in weekly.series.all():
        if not series[EXPECTED]:  # Past sales alone still show how far demand varies.
            series[EXPECTED].update(dict.fromkeys(series[SOLD], math.nan))
        # Only pairs say anything of errors, and only pairs may be added up over a bill's products.
        for week in series[EXPECTED].keys() ^ series[SOLD].keys():
            series[EXPECTED].pop(week, None)
            series[SOLD].pop(week, None)
            text = f"{series.location} has weeks with only one figure, which are left out."
            findings.note(series.where, text, "half a week")
    return Orders(weekly.sheet, weekly.series, past, weekly.monthly)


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
            records.findings.error(column.where, f"{text} If not, add {column.row(ours=IGNORE)}.")


def _within(
    span: range, weeks: dict[Week, int], weekly: Weekly, what: str, findings: Findings
) -> dict[Week, int]:
    if left := [week for week, position in weeks.items() if position not in span]:
        text = f"This is {what} the forecast. {count(len(left), 'such week')} left out."
        findings.note(weekly.weeks[left[0]].where, text)
    return {week: position for week, position in weeks.items() if position in span}


def _past_weeks(weekly: Weekly, calendar: Calendar, findings: Findings) -> dict[Week, int]:
    """Weeks that are not on the forecast's own scale are taken to end just before it."""
    first, last = min(weekly.weeks), max(weekly.weeks)
    is_before_1 = not isinstance(last, date) and last <= 0
    if calendar.dated == (start_of(first) is not None) or (calendar.dated and is_before_1):
        weeks = positions(weekly, replace(calendar, year_length=None, iso=False), findings)
        if start_of(first) or (min(weeks.values(), default=0) < 1 and not weekly.year_length):
            return weeks
    text = f"This, the last week here ({named(last)}), is taken as the one before the forecast."
    findings.note(weekly.weeks[last].where, text)
    own = Calendar(start_of(last) or last, 1)
    return {week: position - 1 for week, position in positions(weekly, own, findings).items()}


def history_frame(given: Orders, networks: Networks, findings: Findings) -> pd.DataFrame:
    """As the engine takes it. Products and locations that are not planned help the estimates."""
    planned = set(map(fold, networks))
    others = [str(cell.value) for key, cell in given.series.named.items() if key not in planned]
    records: list[tuple[str, str, int, float, float]] = []
    spellings = {key: name for dcs in networks.values() for key, name in dcs.items()}
    for product in [*networks, *others]:
        dcs = networks.get(product, {})
        rows = given.series.of(product) if dcs else given.series.own(product)
        for key, series in rows.items():
            location, actuals = spellings.setdefault(key, series.location), series[SOLD]
            records += [
                (product, location, given.weeks[week], forecast, actuals[week])
                for week, forecast in series[EXPECTED].items()
                if week in given.weeks
            ]
            bare = [name for other, name in dcs.items() if other not in rows]
            if key not in dcs and (hint := suggestion(series.location, bare)):
                text = f'{product} has no forecast at "{series.location}".{hint}'
                findings.note(series.where, text, "stray history")
    _check_locations(given, networks, findings)
    if bare := [product for product in networks if not given.series.of(product)]:
        text = f"There is no history for {listing(bare, most=4)}."
        findings.tell(given.sheet, text)
        for name in others[:_MOST_COMPARED]:
            if hint := suggestion(name, bare[:_MOST_COMPARED]):
                where = given.series.named[fold(name)].where
                findings.note(where, f'"{name}" has no forecast.{hint}', "stray history")
    return pd.DataFrame(records, columns=list(COLUMNS))


def _check_locations(given: Orders, networks: Networks, findings: Findings) -> None:
    """History under other names, such as codes, would leave each DC without its own bias."""
    dcs = {key: name for network in networks.values() for key, name in network.items()}
    here = {fold(series.location): series for series in reversed(given.series.all())}
    if not (strangers := [series for key, series in reversed(here.items()) if key not in dcs]):
        return
    names = quoted((series.location for series in strangers), most=5)
    where, text = strangers[0].where, f"There is history for {names}, but no forecast."
    if not (bare := [name for key, name in dcs.items() if key not in here]):
        findings.tell(where, f"{text} It only helps the estimates for other DCs.")
        return
    row = advice(yours=strangers[0].location, ours=Ask("the DC's name") if bare[1:] else bare[0])
    text += f" There is none for {listing(bare, most=5)}. If one is the other, {row}."
    is_astray = len(bare) == len(dcs) and any(map(given.series.of, networks))
    (findings.error if is_astray else findings.note)(where, text)


def read_actuals(sheets: Sequence[Records], calendar: Calendar) -> Orders | None:
    findings = sheets[0].findings
    inside = {}
    if weekly := orders.read_orders(sheets, calendar):
        weeks = positions(weekly, calendar, findings)
        filled = {week for series in weekly.series.all() for week in series[SOLD]}
        weeks = _within(range(1, calendar.weeks + 1), weeks, weekly, "outside", findings)
        inside = {week: weeks[week] for week in weeks.keys() & filled}
    if not (inside or findings.errors):
        findings.error(sheets[0].sheet, "There are no orders in the forecast's weeks. Add some.")
    return Orders(weekly.sheet, weekly.series, inside) if weekly else None


def actuals_of(planned: Product, given: Orders, findings: Findings) -> Floats | None:
    """As [DC, week], up to the last week that has orders for any product. NaN where blank."""
    product, dcs = planned.name, [dc.name for dc in planned.dcs]
    if not (rows := given.series.of(product)):
        findings.note(given.sheet, f"{product} has no orders here.", "no actuals")
        return None
    places = {fold(name): place for place, name in enumerate(dcs)}
    bare = [name for name in dcs if fold(name) not in rows]
    actuals = np.full((len(dcs), max(given.weeks.values())), np.nan)
    for key, series in rows.items():
        if key in places:
            for week in series[SOLD].keys() & given.weeks.keys():
                actuals[places[key], given.weeks[week] - 1] = series[SOLD][week]
        elif key in given.series.own(product) or bare:
            hint = suggestion(series.location, bare)
            text = f'{product} has no forecast at "{series.location}", so this is left out.{hint}'
            findings.note(series.where, text, "stray actuals")
    for name in bare:
        findings.note(given.sheet, f"{product} has no orders at {name}.", "no actuals")
    return actuals
