"""Cell functions for one location's targets. They simulate nothing, so they are quick."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from nsd_engine import (
    DC,
    Costs,
    Floats,
    Lane,
    Product,
    Timeline,
    dc_targets,
    demand_ahead,
    factory_targets,
)
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.inputs import locations, shape
from nsd_workbook.tables import value_types
from xl_nsd.functions.blocks import Block, optional
from xl_nsd.functions.declaration import Answer, cell_function, laid_out
from xl_nsd.wire import ExcelError, Shown

Week = Annotated[
    Block | None,
    "The week wanted, where 1 is the forecast's first, or a range of such weeks. "
    "Leave it out for every week.",
]
Distribution = Annotated[
    Block | None, "The distribution of demand, as on the Locations sheet. The default is Weibull."
]
EndOfLife = Annotated[
    Block | None, "Whether the product ends with the forecast. The default is yes."
]
ServiceLevel = Annotated[
    Block,
    "The chance of getting through the lead time without running out, such as 80%. This is a "
    "plan's DC level or factory level, and not its service goal.",
]

_CACHED = 4096  # Forecast rows. Each week of a row is then a look-up.


class _Weekly(NamedTuple):
    """Figures by the engine's week, and how the forecast that they came from lies."""

    figures: Mapping[int, Shown]
    weeks: int
    across: bool


@cell_function
def nsd_target(
    forecast: Annotated[Block, "One DC's weekly forecast, as a row or a column."],
    cv: Annotated[Block, "Forecast error, such as 40%: one figure, or one for each week."],
    lead_time: Annotated[Block, "Whole weeks to the DC by its slower mode."],
    service_level: ServiceLevel,
    week: Week = None,
    distribution: Distribution = None,
    shape: Annotated[
        Block | None, "A factor on the service level: one, or one for each week. Blanks are 1."
    ] = None,
) -> Answer:
    """A DC's weekly stock targets, in units.

    A target is the stock to have on hand at the end of the week. Forecast errors are taken as
    independent, and a target below zero is raised to zero.
    """
    return _pick(_dc_targets(forecast, cv, lead_time, service_level, distribution, shape), week)


@cell_function
def nsd_factory_target(
    forecasts: Annotated[Block, "The weekly forecasts of all DCs: a row or a column for each."],
    cvs: Annotated[Block, "Forecast error: one figure, one for each DC, or one for each forecast."],
    dc_lead_times: Annotated[Block, "Whole weeks to each DC by its slower mode."],
    factory_lead_time: Annotated[Block, "Whole weeks from a factory order to stock that can ship."],
    service_level: ServiceLevel,
    week: Week = None,
    distribution: Annotated[
        Block | None, "The distribution of demand: one, or one for each DC. The default is Weibull."
    ] = None,
    end_of_life: EndOfLife = None,
) -> Answer:
    """The factory's weekly stock targets, in units.

    The factory builds stock before the forecast starts. Ask for those weeks as 0, -1 and so on. If
    the forecasts are square, the DCs are taken to lie as their lead times do.
    """
    weekly = _factory_targets(
        forecasts, cvs, dc_lead_times, factory_lead_time, service_level, distribution, end_of_life
    )
    return _pick(weekly, week)


@cell_function
def nsd_wos(
    units: Annotated[Block, "Stock in units: one figure, or one for each week."],
    forecast: Annotated[Block, "One DC's weekly forecast. For the factory, those of all DCs."],
    week: Week = None,
    end_of_life: EndOfLife = None,
    dc_lead_times: Annotated[
        Block | None, "For the factory only: whole weeks to each DC by its slower mode."
    ] = None,
) -> Answer:
    """Turns units into weeks of supply.

    This is the stock over the mean weekly forecast of the next 4.3 weeks. It is #DIV/0! in a week
    with no demand ahead, such as the last of a product's life.
    """
    weekly = _weeks_per_unit(forecast, end_of_life, dc_lead_times)
    weeks = _weeks(weekly, week)
    stock = units.each(value_types.SIGNED_UNITS, len(weeks), "week")
    per_unit = [weekly.figures[position] for position in weeks]
    supply: list[Shown] = [
        share * held if isinstance(share, float) else ExcelError.DIV0
        for share, held in zip(per_unit, stock, strict=True)
    ]
    reason = "No demand lies ahead of a week, so its stock has no weeks of supply."
    across = weekly.across if week is None else week.across
    return Answer(laid_out([supply], across), reason if None in per_unit else "")


def _pick(weekly: _Weekly, week: Block | None) -> Answer:
    figures = [weekly.figures[position] for position in _weeks(weekly, week)]
    return Answer(laid_out([figures], weekly.across if week is None else week.across))


def _weeks(weekly: _Weekly, week: Block | None) -> Sequence[int]:
    if week is None:
        return range(1, weekly.weeks + 1)
    return week.line(value_types.whole_number(min(weekly.figures), max(weekly.figures), "a week"))


@lru_cache(maxsize=_CACHED)
def _dc_targets(
    forecast: Block,
    cv: Block,
    lead_time: Block,
    service_level: Block,
    distribution: Block | None,
    factors: Block | None,
) -> _Weekly:
    (units,), across, _ = _network(forecast, None)
    weeks, level = len(units), service_level.one(value_types.GOAL)
    family = optional(distribution, locations.DISTRIBUTION.kind, "weibull")
    lane = Lane(lead_time.one(value_types.lead_time(least=0)))
    dc = DC("DC", units, cv.each(locations.CV.kind, weeks, "week"), sea=lane, distribution=family)
    by_week = factors.each(shape.SHAPE.kind, weeks, "week", blank=1.0) if factors else [1.0] * weeks
    timeline = Timeline(_product([dc], service_shape=by_week))
    targets = dc_targets(timeline, np.array([level]), negative_targets=False)
    return _Weekly(_by_week(timeline, targets[0, 0], 0), weeks, across)


@lru_cache(maxsize=_CACHED)
def _factory_targets(
    forecasts: Block,
    cvs: Block,
    dc_lead_times: Block,
    factory_lead_time: Block,
    service_level: Block,
    distribution: Block | None,
    end_of_life: Block | None,
) -> _Weekly:
    units, across, lanes = _network(forecasts, dc_lead_times)
    errors: Sequence[float | list[float]]
    if (cvs.height, cvs.width) == (forecasts.height, forecasts.width):
        errors = cvs.lines(locations.CV.kind, across)
    else:
        errors = cvs.each(locations.CV.kind, len(units), "DC")
    families = ["weibull"] * len(units)
    if distribution:
        families = distribution.each(locations.DISTRIBUTION.kind, len(units), "DC", blank="weibull")
    dcs = [
        DC(f"DC {n}", units[n], errors[n], sea=lanes[n], distribution=families[n])
        for n in range(len(units))
    ]
    lead_time = factory_lead_time.one(value_types.lead_time(least=1))
    timeline = Timeline(
        _product(dcs, lead_time, optional(end_of_life, value_types.YES_OR_NO, True))
    )
    levels = np.array([service_level.one(value_types.GOAL)])
    targets = factory_targets(timeline, levels, negative_targets=False)
    return _Weekly(_by_week(timeline, targets[0], -1), len(units[0]), across)


@lru_cache(maxsize=_CACHED)
def _weeks_per_unit(
    forecast: Block, end_of_life: Block | None, dc_lead_times: Block | None
) -> _Weekly:
    units, across, lanes = _network(forecast, dc_lead_times)
    dcs = [DC(f"DC {n}", units[n], 0, sea=lanes[n]) for n in range(len(units))]
    product = _product(dcs, end_of_life=optional(end_of_life, value_types.YES_OR_NO, True))
    timeline, row = Timeline(product), -1 if dc_lead_times else 0
    shares = zip(timeline.weeks.tolist(), (1 / demand_ahead(timeline)[row]).tolist(), strict=True)
    figures: dict[int, Shown] = {
        week: None if math.isnan(share) else share
        for week, share in shares
        if week <= product.weeks and (week >= 1 or dc_lead_times)
    }
    return _Weekly(figures, product.weeks, across)


def _network(
    forecast: Block, lead_times: Block | None
) -> tuple[list[list[float]], bool, list[Lane]]:
    """Each DC's forecast, whether weeks run across, and each DC's lane."""
    if lead_times is None:
        units, across, weeks = [forecast.line(value_types.UNITS, blank=0.0)], forecast.across, [0]
    else:
        dcs, height, width = lead_times.height * lead_times.width, forecast.height, forecast.width
        if dcs == 1:
            across = width > 1 or height == 1
        else:
            across = not lead_times.across if height == width else width != dcs
        units = forecast.lines(value_types.UNITS, across, blank=0.0)
        weeks = lead_times.each(value_types.lead_time(least=0), len(units), "DC")
    if len(units[0]) > MOST_WEEKS:
        raise forecast.refusal(
            f"The forecast has {len(units[0]):,} weeks. Cut it to {MOST_WEEKS:,}."
        )
    return units, across, [Lane(lead_time) for lead_time in weeks]


def _product(
    dcs: Sequence[DC],
    factory_lead_time: int = 1,
    end_of_life: bool = True,
    service_shape: Sequence[float] | float = 1.0,
) -> Product:
    costs = Costs(0, holding_rate=0)  # Targets do not depend on them.
    return Product(
        "Product",
        dcs,
        costs,
        factory_lead_time=factory_lead_time,
        end_of_life=end_of_life,
        service_shape=service_shape,
    )


def _by_week(timeline: Timeline, targets: Floats, location: int) -> dict[int, Shown]:
    has_target = timeline.has_target[location]
    return dict(zip(timeline.weeks[has_target].tolist(), targets[has_target].tolist(), strict=True))
