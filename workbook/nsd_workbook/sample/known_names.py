"""A planner's products, DCs and weeks, as far as their workbook can be read."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from nsd_workbook.basics.cells import MAC_EPOCH
from nsd_workbook.basics.problems import InputError
from nsd_workbook.basics.weeks import Calendar, Week
from nsd_workbook.inputs import forecast
from nsd_workbook.inputs.reader import INPUT_SHEETS, Inputs, open_sheets, read_inputs
from nsd_workbook.record.model import Record
from nsd_workbook.record.storage import ACCEPTED, read_record
from nsd_workbook.sources.source import open_source
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.sheets import Sheets


@dataclass
class Known:
    """What a new sheet can be filled in with.

    Attributes:
        networks: Each product's DCs. The one product of a workbook that names none is None.
        calendar: The forecast's weeks.
        month_starts: A monthly forecast's first days, and then the day after its last.
        date_1904: Whether the workbook counts days from 1904, as a sheet copied into it must.
        accepted: The plans in force.
        sales: By product, DC and running week, in the weeks since those were accepted.
        lost_sales: By product, the share of unfilled orders that leave.
    """

    networks: dict[str | None, list[str]] = field(default_factory=dict)
    calendar: Calendar | None = None
    month_starts: list[date] = field(default_factory=list)
    date_1904: bool = False
    accepted: Record | None = None
    sales: dict[tuple[str, str, int], float] = field(default_factory=dict)
    lost_sales: dict[str, float] = field(default_factory=dict)

    @property
    def dcs(self) -> list[str]:
        return list(dict.fromkeys(dc for dcs in self.networks.values() for dc in dcs))

    @property
    def weeks(self) -> list[Week]:
        calendar = self.calendar
        if calendar is None:
            return []
        return [calendar.start(n) or calendar.number(n) for n in range(1, calendar.weeks + 1)]


def known_in(path: Path | None) -> Known:
    """A sheet is often added to mend a workbook, so nothing that is wrong with it is an error."""
    known = Known()
    if path is None:
        return known
    with suppress(InputError):
        sheets = open_source(path, INPUT_SHEETS).sheets
        known.date_1904 = any(rows.epoch == MAC_EPOCH for rows in sheets.values())
        with suppress(InputError):
            _read_forecast(open_sheets(sheets, Findings()), known)
        with suppress(InputError):
            known.accepted = read_record(sheets, ACCEPTED)
        inputs = read_inputs(sheets, {})
        known.calendar = inputs.calendar
        known.sales = _sales(inputs)
        known.lost_sales = {job.typed.name: job.typed.costs.lost_sales for job in inputs.jobs}
        # These are the products that are planned, which a bill of materials changes.
        if len(inputs.jobs) > 1 or None not in known.networks:
            products = (job.product for job in inputs.jobs)
            known.networks = {p.name: [dc.name for dc in p.dcs] for p in products}
    return known


def _sales(inputs: Inputs) -> dict[tuple[str, str, int], float]:
    """From History, and from Actuals if the first week has yet to be moved on."""
    if not (in_force := inputs.in_force):
        return {}
    past = () if inputs.history is None else inputs.history.drop(columns="forecast").to_numpy()
    later = (
        (job.product.name, dc.name, week, units)
        for job in inputs.jobs
        for dc, weekly in zip(
            job.product.dcs, () if job.actuals is None else job.actuals, strict=False
        )
        for week, units in enumerate(weekly.tolist(), start=1)
    )
    return {
        (product, dc, in_force.now + week - 1): units
        for product, dc, week, units in (*past, *later)
        if not math.isnan(units)
    }


def _read_forecast(sheets: Sheets, known: Known) -> None:
    if not (tables := sheets.read(forecast.LAYOUT)):
        return
    weekly = forecast.read_figures(tables)
    series = weekly.series
    products: list[str | None] = [name.text for name in series.named.values()]
    for name in products or [None]:
        rows = series.of(name or "")
        known.networks[name] = [row.location for row in rows.values()]
    if not weekly.weeks:
        return
    demand = forecast.read_forecast(weekly, sheets, None)
    known.calendar = demand.calendar
    known.month_starts = demand.months.bounds if demand.months else []
