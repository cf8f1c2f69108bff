"""The Settings sheet, and settings given on the command line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import nsd_engine as engine
from nsd_workbook.basics import limits
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Numbered
from nsd_workbook.basics.words import fold, listing, squash, suggestion, tidy
from nsd_workbook.inputs import supply
from nsd_workbook.inputs.terms import Term
from nsd_workbook.tables import (
    Field,
    Findings,
    Layout,
    Place,
    Records,
    Row,
    units,
    value_types,
)
from nsd_workbook.tables.fields import NOTES, VALUE
from nsd_workbook.tables.scales import Scale
from nsd_workbook.tables.units import Unit
from nsd_workbook.tables.value_types import NAME, YES_OR_NO, choice, lead_time, share, whole_number
from nsd_workbook.tables.vocabulary import Match, Vocabulary

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_USUAL = engine.Settings
_FLOOR = share("Enter a share below 100%, such as 90%, or 0 for no floor.", most=1 - 1e-9)
_STRONGEST, _LONGEST = engine.LARGEST_STRENGTH, engine.LONGEST_WEEKS

# fmt: off
FIELDS = [
    SERVICE_GOAL := Field(
        "Service goal", value_types.GOAL, "The share of demand to fill from stock in its own week.",
        goes="settings.service_goal", required=True, hints="service|fill rate",
        aliases="Service level, Service target, Service level goal, Fill rate goal"),
    FACTORY_LEAD_TIME := Field(
        "Factory lead time", lead_time(least=1),
        "Weeks from a factory order to stock that is ready to ship.",
        goes="product.factory_lead_time", required=True, hints=r"lead ?time|lt\b|deliv\w*\.? time",
        aliases="Production lead time, Manufacturing lead time, Planned delivery time, "
        "Planned deliv. time, Plnd delivery time, Planlieferzeit, PLIFZ"),
    Field("End of life", YES_OR_NO,
          "Yes if the product ends with the forecast, and stock left over is written off.",
          goes="product.end_of_life", default=True, aliases="EOL, End of life?"),
    Field("Orders placed", choice(*engine.ORDERS_PLACED, start="start of week", end="end of week"),
          "Start of week if you order before the week's demand, as on a Monday. "
          "Blank: end of week.", goes="product.orders_placed"),
    MODES := Field(
        "Modes", choice(*engine.MODES, ocean="sea", air_only="air", sea_only="sea",
                        ocean_only="sea", air_and_sea="both"),
        "Best picks air, sea or both for each DC. Air or sea limits every DC that has both.",
        goes="settings.modes", default=_USUAL.modes),
    USE_SHAPE := Field(
        "Use service shape", YES_OR_NO, "No ignores the Service Shape sheet.", default=True),
    Field("Negative targets", YES_OR_NO, "Yes if your planning system takes targets below zero.",
          goes="settings.negative_targets", default=_USUAL.negative_targets),
    Field("Policy", choice(*engine.POLICIES),
          "Standard is the case study's. Tuned evens out service. Two-level adds an air trigger.",
          goes="settings.policy", default=_USUAL.policy),
    Field("DC floor", _FLOOR, "The least service at each DC. Blank: the goal less 2 points.",
          goes="settings.dc_floor", aliases="DC service floor, Location floor"),
    Field("Week floor", _FLOOR,
          "The least service in each week, times its shape. Blank: the goal less 5 points.",
          goes="settings.week_floor", aliases="Weekly service floor, Weekly floor"),
    GOAL_FOR := Field(
        "Goal for", choice(*engine.GOALS_FOR, each="each product", all="all products"),
        "All products: the goal is the share of all their orders filled, valued at unit cost.",
        goes="settings.goal_for", default=_USUAL.goal_for),
    Field("Product floor", _FLOOR,
          "Under one goal for all, each product's least service. Blank: the goal less 10 points.",
          goes="settings.product_floor"),
    Field("Search", choice(*engine.SEARCHES),
          "Full tries every plan, and fast only the promising ones. Walk is the case study's.",
          goes="settings.search", default=_USUAL.search),
    GRID_STEPS := Field(
        "Grid steps", whole_number(2, limits.MOST_GRID_STEPS),
        "More steps search more finely, and take longer.",
        goes="settings.grid_steps", default=_USUAL.grid_steps),
    TRIALS := Field(
        "Trials", whole_number(2, limits.MOST_TRIALS),
        "More trials narrow the confidence intervals, and take longer.",
        goes="settings.trials", default=_USUAL.trials, aliases="Number of trials"),
    Field("Seed", whole_number(0, 2**32 - 1),
          "The same seed gives the same random demand, and so the same plan.",
          goes="settings.seed", default=_USUAL.seed, aliases="Random seed"),
    FORECAST_ERROR := Field(
        "Forecast error", choice("independent", "persistent"),
        "Persistent errors last for weeks. Blank: so they do if a CV is estimated."),
    Field("Error strength", share(f"Enter a share from 0 to {_STRONGEST:.0%}, such as 30% or 0.3.",
                                  _STRONGEST, usual=(0.01, 3), odd=2),
          "How far orders drift from the forecast for weeks on end. "
          f"Blank: from History, or {engine.DEFAULT_STRENGTH:.0%}.", goes="blanks.strength"),
    Field("Error lasts",
          value_types.weeks(f"Enter a number of weeks from 1 to {_LONGEST:g}.", 1, _LONGEST),
          f"Weeks that such a drift lasts. Blank: from History, or {engine.DEFAULT_WEEKS:g}.",
          goes="blanks.weeks"),
    Field("Error shared", share("Enter a share from 0 to 100%, such as 50% or 0.5."),
          "The part of that drift that all DCs have in common. "
          f"Blank: from History, or {engine.DEFAULT_SHARED:.0%}.", goes="blanks.shared"),
    REPLAN := Field(
        "Re-plan every", lead_time(0), "Weeks between plans in a backtest. 0 plans only once.",
        goes="backtest.replan_every", default=engine.DEFAULT_REPLAN_EVERY),
    MONTH_PROFILE := Field(
        "Month profile", choice("sheet", "history", "even"),
        "How months are split into weeks. Blank: the Month Profile sheet, or History, or evenly."),
    WEEK_START := Field(
        "Week starts on", choice(*WEEKDAYS, **{name[:3]: name for name in WEEKDAYS}),
        "For a monthly or daily forecast. Blank: Monday, or the day on which fiscal months start.",
        goes="workbook.weeks"),
    FIRST_WEEK := Field(
        "First week", value_types.WEEK,
        "The week to plan from. Earlier weeks on Forecast are the past. Blank: its first.",
        goes="workbook.first week", aliases="Plan from, Current week"),
    Field("Change if it saves", share("Enter a share of cost, such as 1%, or 0 to plan afresh.",
                                      usual=(0, 0.5), odd=1),
          "The least saving for which an accepted plan's modes and levels are given up.",
          goes="settings.change_if_it_saves", default=_USUAL.change_if_it_saves),
    Field("Service measure", choice(*engine.SERVICE_MEASURES, units_filled="units"),
          "Season: the mean of each season's share filled. Units: all units filled, of all "
          "ordered.", goes="settings.service_measure", default=_USUAL.service_measure),
    *supply.AT_THE_FACTORY,
    *supply.ON_A_LINE,
    FACTORY_NAME := Field(
        "Factory name", NAME, "What your sheets call the factory. Blank: Factory.",
        goes="workbook.factory", aliases="Plant name, Factory code"),
]
SHORT_NAMES = {
    "Factory lead time": "Lead time, Supplier lead time, Purchase lead time",
    "Minimum order": "MOQ", "Factory capacity": "Capacity", "Modes": "Mode",
}
"""These mean a setting only on a sheet that is not about DCs."""

SETTINGS = {field.heading: field for field in FIELDS}
_AS_NAMED = [field.also(SHORT_NAMES.get(field.heading, "")) for field in FIELDS]
SETTING = Field("Setting", NAME, aliases="Settings, Parameter, Option, Name, Item")
LAYOUT = Layout(
    "Settings", [SETTING, VALUE], [NOTES],
    "The service goal, the factory's lead time, and choices about how to plan.", needed=True,
    forms=[Layout("Settings", [], _AS_NAMED, unless=[SETTING, VALUE])], wordy=True, joins=True)
# fmt: on


def read_overrides(overrides: Mapping[str, str], findings: Findings) -> dict[str, Term]:
    terms, vocabulary = {}, Vocabulary(_AS_NAMED)
    for name, text in overrides.items():
        where = findings.at(f'--set "{name}={text}"')
        for match in _named(tidy(name) or None, where, vocabulary):
            term = _term(match, tidy(text) or None, where)
            terms[match.heading] = replace(term, where=findings.at(f'--set "{match.heading}"'))
    return terms


def as_typed(term: Term) -> str:
    """One spelling of an override, which reads as the same again."""
    if isinstance(term.value, Numbered | date):
        return f"Wk {term.value}" if isinstance(term.value, int) else term.value.isoformat()
    return str(term).replace(",", "") if isinstance(term.value, int | float) else str(term)


def read_list(records: Records, others: Sequence[Field]) -> Iterator[tuple[Row, Term]]:
    """A row for each setting, or for any of the `others`, which are other sheets' fields."""
    vocabulary = Vocabulary([*_AS_NAMED, *others], records.table.map.words)
    for row in records:
        name, value = row.cells.get(records.columns[SETTING]), row.value(VALUE)
        is_a_title = value is None and not vocabulary.matches(name)
        if is_a_title or not (squash(str(name or "")) or value_types.is_figure(value)):
            hint = suggestion(str(name), SETTINGS)
            if name or value:
                text = f"This is taken for a remark, and left out.{hint}"
                row.where(SETTING).note(text, hint or "remark")
            continue
        for match in _named(name, row.where(SETTING), vocabulary):
            match, where = _with_unit_beside(match, row), row.where(VALUE)
            blank, times = Term(match.field, None, where), records.table.map.rule(name).times or 1
            yield row, blank if value is None else _term(match, value, where, times)


def _named(name: Value, where: Place, vocabulary: Vocabulary) -> list[Match]:
    typed = where.read(name, "The setting's name", NAME)
    if typed and not vocabulary.matches(typed):
        hint = suggestion(typed, SETTINGS) or f" The settings are {listing([*SETTINGS], most=99)}."
        where.error(f'There is no setting "{typed}".{hint}')
    return vocabulary.matches(typed)[:1]


def _term(match: Match, value: Value, where: Place, times: float = 1) -> Term:
    _, field, unit = match
    if not units.suits(unit, field):
        where.error(f"{field} cannot be given in that unit. {field.kind.remedy}")
        return Term(field, None, where)
    in_points = unit is Unit.PERCENT and units.is_in_points(value, largest_share=1)
    if field.kind.is_figure:
        value = Scale(field, field.kind.remedy, unit, times, in_points).converted(value)
    return Term(field, where.read(value, field.heading, field.kind), where)


def _with_unit_beside(match: Match, row: Row) -> Match:
    """A unit may stand on the map, in a column of units, after the value, or in a note or title."""
    table, columns, field = row.records.table, row.records.columns, match.field
    beside = map(row.cells.get, (*columns.of_units, columns[VALUE] + 1))
    words = [table.map.rule(row.cells[columns[SETTING]]).unit, *beside] * (match.unit is Unit.PLAIN)
    for unit in (fold(str(word)).strip("()").removeprefix("in ") for word in words if word):
        if known := Vocabulary([field]).matches(f"{field} ({unit})"):
            return match._replace(unit=known[0].unit)
    if words and field.argument.endswith("lead_time") and type(row.value(VALUE)) in (float, int):
        lone = (str(*line.values()) for line in table.grid.rows.values() if len(line) == 1)
        for text in (str(row.value(NOTES)), *(text for text in lone if "time" in text.lower())):
            if "week" not in text.lower() and Unit.DAYS in units.stated(text):
                row.where(VALUE).note(f'This is read in days, because of "{text}".')
                return match._replace(unit=units.bearing(text, field))
    return match
