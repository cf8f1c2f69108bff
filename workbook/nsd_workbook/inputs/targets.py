"""The Current Targets sheet, or any other sheet of targets that is to be simulated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from nsd_engine import Floats, Product, Timeline, demand_ahead, on_modes, to_frame
from nsd_workbook.basics.weeks import Calendar, Week
from nsd_workbook.basics.words import count, fold, listing, suggestion
from nsd_workbook.inputs.checks import other_name
from nsd_workbook.inputs.job import GivenTargets, Job
from nsd_workbook.inputs.locations import PIN
from nsd_workbook.tables import Field, Layout, PerProduct, Place, Records, leftovers
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.series import Series, positions
from nsd_workbook.tables.value_types import LARGEST, NAME, SIGNED_UNITS, SIGNED_WEEK, weeks
from nsd_workbook.tables.weekly import read_weekly

_COVER = r"(?:weeks|days) (?:of )?(?:supply|cover|stock)|\b[wd]os\b|\bin (?:days|weeks)\b"

# fmt: off
_UNITS = Field(
    "Units", SIGNED_UNITS, aliases="Target units, Target, Safety stock, Target stock, Quantity")
_SUPPLY = Field(
    "Weeks of supply", weeks("Enter a number of weeks, such as 2.5.", least=-LARGEST),
    "The stock you aim at, in weeks of forecast. 0 for none.",
    aliases="WOS, Weeks supply, Weeks of cover, Weeks cover, Weeks of stock, Days of supply, "
    "Days supply, Days of cover, Days cover, Days of stock, DOS, Days on hand, DOH, Safety days, "
    "Target days, Cover, Coverage, Target weeks, Safety stock days, Safety stock weeks, "
    "Target cover")
_TRIGGER = Field("Air trigger", SIGNED_UNITS)
_WEEK = Field("Week", SIGNED_WEEK, aliases="Week number, Week no, Wk, ISO week")
_DATE = Field("Week starting", SIGNED_WEEK,
              aliases="Week start, Week commencing, Week beginning, Week ending, Date")
LAYOUT = Layout(
    "Current Targets", [LOCATION], [_SUPPLY],
    "The targets that you use today, to compare with: weeks of supply or units for each location, "
    "the factory too, or a weekly table of units.", rare=[_UNITS, _TRIGGER, _WEEK, _DATE, PIN],
    ignored=["Phase", "Forecast units", "Expected service", "Chart figures"],
    amounts=[_UNITS, _SUPPLY, _TRIGGER], weekly=True)
# fmt: on


@dataclass(frozen=True)
class TargetsSheet:
    """`weeks` holds the engine's weeks that the table names, or None if targets are constant."""

    name: Place
    series: PerProduct[str, Series]
    weeks: dict[Week, int] | None
    modes: PerProduct[str, str]
    are_todays: bool

    def units(self, product: str, location: str) -> dict[int, float]:
        """From a weekly table, by the engine's weeks."""
        series, weeks = self.series.of(product).get(fold(location)), self.weeks or {}
        figures = series[_UNITS.heading] if series else {}
        return {weeks[week]: units for week, units in figures.items() if week in weeks}


def read_targets(sheets: Sequence[Records], calendar: Calendar) -> TargetsSheet:
    first, places = sheets[0], None
    if first.columns.is_wide or first.columns.of(_WEEK, _DATE):
        # Dates stay true when the forecast has been rolled forward since. Week numbers do not.
        is_dated = calendar.dated and first.columns[_DATE].sample
        weekly = read_weekly(sheets, _DATE if is_dated else None)
        series, places = _as_titled(weekly.series, first), positions(weekly, calendar)
    else:
        series = _read_constants(sheets)
    modes = PerProduct[str, str]()
    for row in chain(*(records for records in sheets if PIN in records)):
        name = NAME.parse(row.value(LOCATION))
        mode = name and row.get(PIN, name)
        if name and mode and modes.entries(row.name(PRODUCT)).setdefault(fold(name), mode) != mode:
            text = f"{name} has other modes in an earlier row. Give it the same in every week."
            row.where(PIN).error(text)
    first.findings.raise_errors()
    are_todays = fold(first.layout.sheet) == fold(LAYOUT.sheet)
    return TargetsSheet(first.sheet, series, places, modes, are_todays)


def _as_titled(rows: PerProduct[str, Series], records: Records) -> PerProduct[str, Series]:
    """A table with no heading for its figures holds units, unless its title says otherwise."""
    titles = " ".join(fold(text) for *_, text in records.table.captions)
    is_named = "units" in titles or records.table.vocabulary.matches(records.columns[_UNITS].name)
    if not is_named and (said := re.search(_COVER, titles)):
        per_week = 7 if re.search("days|dos", said[0]) else 1
        for series in rows.all():
            figures = series.figures.pop(_UNITS.heading, {})
            series[_SUPPLY.heading].update({week: n / per_week for week, n in figures.items()})
    return rows


def _read_constants(sheets: Sequence[Records]) -> PerProduct[str, Series]:
    rows = PerProduct[str, Series]()
    for records in sheets:
        if not records.columns.of(_UNITS, _SUPPLY):
            leftovers.report_missing(_SUPPLY, records.columns)
            continue
        for row in records:
            if not (name := row.need(LOCATION)):
                continue
            series = Series(name, row.where(LOCATION))
            rows.add(row, LOCATION, fold(name), series)
            given = [field for field in LAYOUT.amounts if row.value(field) is not None]
            if _UNITS in given and _SUPPLY in given:
                row.where(_SUPPLY).note(f"{name} has units too, and those are used.")
            elif _UNITS not in given and _SUPPLY not in given:
                given.append(_SUPPLY if _SUPPLY in records else _UNITS)
            for field in given:
                series[field.heading][0] = row.need(field, name) or 0.0
    return rows


def with_targets(job: Job, sheet: TargetsSheet) -> Job:
    """Today's weeks of supply are weeks of today's forecast, before any correction for bias."""
    product = job.typed if sheet.are_todays else job.product
    rows = sheet.series.of(product.name)
    missing = [name for name in product.locations if fold(name) not in rows]
    if rows and missing:
        strangers = [row for key, row in rows.items() if key not in map(fold, product.locations)]
        near = [row for row in strangers if suggestion(row.location, missing)] or strangers
        text = f"{product.name} has no target at {listing(missing)}."
        text += " Add a row, with 0 if no stock is aimed for."
        hint = other_name(near[0].location, missing) if near else ""
        (near[0].where if near else sheet.name).error(text + hint)
    return job if missing else replace(job, current=_laid_out(product, job.settings.modes, sheet))


def _laid_out(product: Product, usual_modes: str, sheet: TargetsSheet) -> GivenTargets:
    named = [1, product.weeks] if sheet.weeks is None else sheet.weeks.values()
    if not named or min(named) > 1 or max(named) < product.weeks:
        text = f"The targets do not cover all {product.weeks} forecast weeks. Add the rest."
        sheet.name.refuse(text)
    own = sheet.modes.of(product.name)
    modes = {dc.name: own.get(fold(dc.name), usual_modes) for dc in product.dcs} if own else None
    timeline = Timeline(on_modes(product, modes or usual_modes))
    series = [sheet.series.of(product.name)[fold(name)] for name in product.locations]
    units, supply, triggers = (
        np.array([_on_axis(row[field.heading], sheet.weeks, timeline) for row in series])
        for field in LAYOUT.amounts
    )
    if (in_weeks := np.isnan(units) & ~np.isnan(supply)).any():
        units = np.where(in_weeks, supply * np.nan_to_num(demand_ahead(timeline)), units)
    targets = _filled(units, timeline, sheet.name)
    if np.isnan(triggers).all():
        return GivenTargets(to_frame(timeline, targets), None, modes)
    triggers = np.where(np.isnan(triggers), targets, triggers)
    return GivenTargets(to_frame(timeline, targets), to_frame(timeline, triggers), modes)


def _on_axis(
    figures: Mapping[Week, float], weeks: Mapping[Week, int] | None, timeline: Timeline
) -> Floats:
    if weeks is None:
        return np.full(len(timeline.weeks), figures.get(0, np.nan))
    by_position = {weeks[week]: figure for week, figure in figures.items()}
    return np.array([by_position.get(week, np.nan) for week in timeline.weeks.tolist()])


def _filled(given: Floats, timeline: Timeline, sheet: Place) -> Floats:
    """Blank forecast weeks aim at zero. Blank weeks outside them keep the nearest week's target."""
    targets, inside = given.copy(), timeline.forecast_weeks
    if np.isnan(targets[:, inside]).any():
        blanks = count(int(np.isnan(targets[:, inside]).sum()), "blank or missing target")
        sheet.note(f"{timeline.product.name} has {blanks}, counted as zero.", "blank")
        targets[:, inside] = np.nan_to_num(targets[:, inside])
    if not (np.isnan(targets) & timeline.has_target).any():
        return targets
    text = "Weeks before and after the forecast that have no target keep the nearest week's."
    sheet.note(text)
    return pd.DataFrame(targets).ffill(axis=1).bfill(axis=1).to_numpy()
