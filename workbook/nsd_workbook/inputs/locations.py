"""The Locations sheet: each DC's lanes and forecast error."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from nsd_engine import DISTRIBUTIONS, FACTORY, LARGEST_CV, WHOLE_UNITS
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs.supply import ON_A_LANE
from nsd_workbook.inputs.terms import Terms
from nsd_workbook.tables import Field, Layout, Records, Row, leftovers, totals
from nsd_workbook.tables.fields import LOCATION
from nsd_workbook.tables.value_types import MONEY, choice, lead_time, share

ONLY_DC = "Warehouse"
"""The name of the one DC of a workbook that names none."""

_WEEKS, _IF_ANY = lead_time(least=0), "Blank if the DC cannot be reached that way."


class Mode(NamedTuple):
    lead_time: Field
    cost: Field


# fmt: off
FIELDS = [
    *(_AIR := Mode(
        Field("Air lead time", _WEEKS, f"Whole weeks from the factory by air. {_IF_ANY}",
              goes="air.lead_time", hints="air|fl[iy]|express|courier"),
        Field("Air cost", MONEY, "Air freight for one unit.", goes="air.cost"))),
    *(_SEA := Mode(
        Field("Sea lead time", _WEEKS, f"Whole weeks from the factory by sea or road. {_IF_ANY}",
              goes="sea.lead_time", hints=r"sea\b|ocean|ship\b|road|truck|rail|surface|ground"),
        Field("Sea cost", MONEY, "Sea or road freight for one unit.", goes="sea.cost"))),
    CV := Field(
        "CV", share(f"Enter the forecast's coefficient of variation, from 0 to {LARGEST_CV:g}, "
                    "such as 0.4 or 40%.", LARGEST_CV, usual=(0.01, 3), odd=4),
        "Forecast error: the standard deviation of a week's demand over its forecast. "
        "With a History sheet, leave it blank on Locations to have it estimated.",
        goes="dc.cv", called="CV", hints="variab|variation|error",
        aliases="Coefficient of variation, CoV, Forecast CV, Demand CV, Forecast error CV"),
    DISTRIBUTION := Field(
        "Distribution",
        choice(*DISTRIBUTIONS, *WHOLE_UNITS, gaussian="normal", negbin="negative binomial"),
        "The shape of the forecast error. Blank: Weibull. Poisson suits slow movers.",
        goes="dc.distribution", default="weibull", aliases="Demand distribution, Dist"),
    PIN := Field("Modes", choice("air", "sea", "both", ocean="sea", air_and_sea="both"),
                 "How this DC is supplied. Blank: as on Settings.", goes="dc.modes"),
    *ON_A_LANE,
]
MODES = {"air": _AIR, "sea": _SEA}

_MODE = Field("Mode", choice("air", "sea", ocean="sea"), aliases="Transport mode, Shipping mode")
_ANY_MODE = Mode(Field("Lead time", _WEEKS), Field("Cost", MONEY))
_REQUIRED, _OPTIONAL = [LOCATION, *_AIR, *_SEA, CV], FIELDS[FIELDS.index(CV) + 1 :]
_BY_MODE = Layout(
    "Locations", [_ANY_MODE.lead_time], [LOCATION, _MODE, _ANY_MODE.cost, CV, *_OPTIONAL],
    unless=[*_AIR, *_SEA])
LAYOUT = Layout(
    "Locations", _REQUIRED, _OPTIONAL,
    "Each DC's lead times and freight costs by air and by sea, and how far its demand strays "
    "from the forecast.", needed=True, may_lack=_REQUIRED, forms=[_BY_MODE])
# fmt: on


def has_lanes(records: Records) -> bool:
    """A mode's columns may be left out, unless a column that is not understood could be one."""
    columns, all_modes = records.columns, (_AIR, _SEA, _ANY_MODE)
    figures = [column.words for column in columns.others if any(map(_WEEKS.parse, column.sample))]
    modes = [m for m in all_modes if columns.of(*m) or any(map(m.lead_time.is_hinted_by, figures))]
    is_one_dc = _MODE in records or len({row.product for row in records}) == len(records.rows)
    needed = [*[LOCATION] * (not is_one_dc), *(f for mode in modes or (_AIR, _SEA) for f in mode)]
    for field in (missing := [field for field in needed if field not in records]):
        leftovers.report_missing(field, columns)
    if _ANY_MODE in modes and _MODE not in records:
        text = "With no mode named, each DC has one, and it is reported as sea."
        columns[_ANY_MODE.lead_time].where.note(text)
    return not missing


def dc_rows(records: Records) -> Iterator[tuple[Row, str]]:
    """Each with its DC's name, which is empty if the table names none."""
    times = records.columns.of(_AIR.lead_time, _SEA.lead_time, _ANY_MODE.lead_time)

    def is_total(row: Row) -> bool:
        """A row called Total is a DC if it has a lead time that is not the sum of the others."""
        others = [cells for cells in records.rows.values() if cells is not row.cells]
        return totals.adds_up(row.cells, others * (len(others) > 1), times)

    for row in records:
        name = row.need(LOCATION) if LOCATION in records else ""
        if name and fold(name) == fold(FACTORY):
            text = "List only DCs here. The factory's lead time is on Settings."
            row.where(LOCATION).error(text)
        elif name is not None and (totals.total_of(name) is None or not is_total(row)):
            yield row, name


def meanings(row: Row, name: str) -> dict[str, Field]:
    """In a table with a row per mode, what its lead time and cost stand for."""
    mode = row.need(_MODE, name) if _MODE in row.records else None
    return dict(zip(map(str, _ANY_MODE), MODES[mode or "sea"], strict=True))


def checked(site: Terms) -> Terms:
    """A DC as it was typed, without any mode that it does not really have."""
    if site[_AIR.lead_time] == 0 and not site[_AIR.cost] and site[_SEA.lead_time]:
        # Exports have 0 for "none". Taken at its word, it would make stock needless.
        text = f"{site.name}'s air takes no time and costs nothing, so it is read as having no air."
        site.where(_AIR.lead_time).note(text, "free air")
        site = replace(site, given={h: t for h, t in site.given.items() if t.of not in _AIR})
    for name, (weeks, cost) in MODES.items():
        if site[weeks] is None and site[cost]:
            text = f"{site.name}'s {name} lead time is blank, so that mode is not used."
            site.where(weeks).note(text, "no lead time")
        elif site[weeks] and site[cost] is None:  # A DC at the factory may leave it blank.
            site.where(cost).error(f"{site.name}'s {cost.noun} is blank. {MONEY.remedy}")
    lack = not lead_times(site) and f"{site.name} has no lead time. Enter one for air or sea."
    if problem := lack or lane_problem(site):
        first = _AIR if _AIR.lead_time.heading in site.given else _SEA
        site.where(first.lead_time).error(problem)
    return site


def lead_times(site: Terms) -> dict[str, int]:
    """Of the modes that a DC has."""
    return {name: weeks for name, m in MODES.items() if (weeks := site[m.lead_time]) is not None}


def lane_problem(site: Terms) -> str | None:
    if len(weeks := lead_times(site)) < 2 or weeks["air"] < weeks["sea"]:
        return None
    text = f"{site.name}'s air lead time ({weeks['air']}) is not shorter than its sea lead time"
    return f"{text} ({weeks['sea']}). Correct one, or leave one blank."
