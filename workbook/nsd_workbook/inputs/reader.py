"""Joins the input sheets into one checked problem per product."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from statistics import median

import pandas as pd

from nsd_engine import FACTORY
from nsd_workbook.basics.cells import Rows
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.inputs import (
    bill,
    checks,
    costs,
    forecast,
    history,
    idle,
    inventory,
    locations,
    mapping,
    months,
    parameters,
    plausibility,
    scenarios,
    settings,
    shape,
    shipments,
    targets,
    together,
    variations,
)
from nsd_workbook.inputs.job import Draft, Job, Workshop, with_targets
from nsd_workbook.inputs.scenarios import Scenario
from nsd_workbook.tables import Findings, Layout, Records, Sheets, input_map
from nsd_workbook.tables.findings import Feed
from nsd_workbook.tables.sheets import Pick

LAYOUTS = [
    *(forecast.LAYOUT, costs.LAYOUT, locations.LAYOUT, settings.LAYOUT),
    *(shape.LAYOUT, inventory.LAYOUT, targets.LAYOUT, history.LAYOUT, history.ACTUALS_LAYOUT),
    *(scenarios.LAYOUT, variations.LAYOUT, bill.LAYOUT),
    *(months.PROFILE_LAYOUT, months.CALENDAR_LAYOUT, shipments.LAYOUT, mapping.LAYOUT),
]
INPUT_SHEETS = [layout.sheet for layout in LAYOUTS]

_UNNAMED_PRODUCT = "Product"
_ON_HAND = Layout("", [inventory.ON_HAND]).vocabulary()


@dataclass(frozen=True)
class Inputs:
    """A workbook, read and checked."""

    jobs: list[Job]  # one for each product
    calendar: Calendar
    overridden: list[str]  # the settings that came from the command line
    notes: list[Problem]  # every warning, the doubts first
    weeks_across: bool  # whether the forecast's weeks or months run along a row
    history: pd.DataFrame | None  # past forecasts and orders, as the engine takes them
    scenarios: list[Scenario]
    facts: list[Problem]  # what was understood, beyond what the headings say
    feeds: list[Feed]  # the cells that were read
    unread: list[str]  # the sheets that were not
    doubts: list[Problem]  # the notes that could change a figure


def read_inputs(
    sheets: Mapping[str, Rows],
    overrides: Mapping[str, str],
    *,
    needs: Collection[str] = (),
    targets_sheet: str | None = None,
) -> Inputs:
    """Raises `InputError` with every problem that it can find.

    Problems on Current Targets, History, Actuals and Scenarios only warn, unless the plan depends
    on the sheet or the caller `needs` it. `targets_sheet` is read in place of Current Targets, and
    is needed.
    """
    return _Reading(sheets, overrides, needs).inputs(targets_sheet)


def open_sheets(cells: Mapping[str, Rows], findings: Findings) -> Sheets:
    """With the map read, and the DCs' names, by which other sheets tell a DC from a total."""
    sheets = Sheets(cells)
    rows = chain(*sheets.read(mapping.LAYOUT, findings))
    sheets.map.entries = mapping.read_map(rows, sheets.names, LAYOUTS)
    if sheets.filled(mapping.LAYOUT):
        findings.raise_errors()  # A slip here could change what every other sheet means.
    names = []
    with Findings().aside(needed=False) as unheard:  # The proper reading says why.
        for records in sheets.read(locations.LAYOUT, unheard):
            names += [name for _, name in locations.dc_rows(records)]
    sheets.known.locations = {fold(name): name for name in reversed(names) if name}
    if len(set(map(fold, names))) == 1:
        sheets.known.only_dc = names[0] or locations.ONLY_DC
    return sheets


class _Reading:
    def __init__(
        self, cells: Mapping[str, Rows], overrides: Mapping[str, str], needs: Collection[str]
    ) -> None:
        self._findings = findings = Findings()
        self._needs = set(map(fold, needs))
        self._overridden = settings.read_overrides(overrides, findings)
        self._sheets = open_sheets(cells, findings)
        self._known = self._sheets.known
        self._parameters = parameters.Parameters(self._sheets, self._overridden, findings)
        self._bill: bill.Bill | None = None
        self._sold_apart: set[str] = set()
        self._unnamed = False

    def inputs(self, targets_sheet: str | None) -> Inputs:
        findings = self._findings
        demand, hosts = self._forecast_and_settings()
        self._parameters.read_costs_and_locations()
        if not (demand and demand.calendar):
            for name in self._known.products.values() or [_UNNAMED_PRODUCT]:
                self._parameters.of_product(name, forecast.LAYOUT.sheet)
            raise InputError(*findings.errors)
        calendar = demand.calendar
        stock_sheets = self._stock_sheets(calendar)
        for records in (*hosts, *stock_sheets):
            self._parameters.take_guests(records)
        drafts, workshop = self._drafts(demand, calendar, stock_sheets)
        workshop = self._with_history(workshop, drafts)
        findings.raise_errors()
        jobs = [job for draft in drafts if (job := workshop.job(draft, findings))]
        findings.raise_errors()
        jobs = together.joined(drafts, jobs, findings)

        if stock_sheets:
            plausibility.check_stock(jobs, stock_sheets[0], findings)
        jobs = self._with_actuals(jobs, calendar)
        jobs, given = self._with_targets(jobs, calendar, targets_sheet)
        base = list(zip(drafts, jobs, strict=True))
        plausibility.check_networks(base, findings)
        together.check_sharing(base, findings)
        idle.note_idle_terms(base, findings)
        what_ifs = self._scenarios(base, workshop, given)
        mapping.note_unused(self._sheets, findings)
        findings.raise_errors()
        return Inputs(
            jobs,
            calendar,
            list(self._overridden),
            findings.notes,
            demand.weeks_across,
            workshop.history,
            what_ifs,
            findings.facts,
            findings.all_feeds,
            self._sheets.unread(findings),
            findings.doubts,
        )

    def _read(self, layout: Layout, pick: Pick | None = None) -> list[Records]:
        return self._sheets.read(self._as_needed(layout), self._findings, pick)

    def _as_needed(self, layout: Layout) -> Layout:
        return replace(layout, needed=True) if fold(layout.sheet) in self._needs else layout

    def _forecast_and_settings(self) -> tuple[forecast.Forecast | None, list[Records]]:
        """These two go together: settings name products, and say how months become weeks."""
        findings, known = self._findings, self._known
        sheets = self._read(parameters.hosting(forecast.LAYOUT))
        weekly = forecast.read_figures(sheets, findings) if sheets else None
        if weekly:
            known.products = {key: str(cell.value) for key, cell in weekly.series.named.items()}
            dcs = {fold(series.location): series.location for series in weekly.series.all()}
            known.only_dc = next(iter(dcs.values())) if len(dcs) == 1 else None
        self._parameters.read_settings()
        self._name_factory()
        if not weekly:
            return None, []
        start = self._parameters.shared(settings.WEEK_START).value
        weekday = settings.WEEKDAYS.index(start) if start else None
        demand = forecast.read_forecast(weekly, self._sheets, weekday, findings)
        if lines := self._read(bill.LAYOUT):
            self._bill = bill.read_bill(lines, findings)
        if self._bill:
            self._sold_apart = set(demand.series.named)
            bill.apply_bill(self._bill, demand.series, lines[0].sheet, findings)
            known.products |= {key: str(cell.value) for key, cell in demand.series.named.items()}
        return demand, sheets

    def _name_factory(self) -> None:
        name = self._parameters.shared(settings.FACTORY_NAME)
        if name.value and fold(name.value) in self._known.locations:
            text = f'"{name.value}" is a DC on Locations.'
            self._findings.error(name.where, f"{text} Give the factory and it different names.")
        elif name.value:
            self._sheets.map.entries.append(input_map.Entry("", name.value, FACTORY))

    def _stock_sheets(self, calendar: Calendar) -> list[Records]:
        """Without an Inventory sheet, an item master may give the stock on hand."""
        layout = parameters.hosting(inventory.LAYOUT)
        pick = partial(inventory.todays_rows, calendar=calendar)
        if found := self._read(layout, pick):
            return found
        tables = chain(*self._parameters.tables.values())
        stocked = (r.sheet for r in tables if _ON_HAND.headings(c.name for c in r.columns.others))
        for name in [name for name in stocked if name in self._sheets.names][:1]:
            consequence = "Until then, the stock here is not used."
            with self._findings.aside(needed=False, consequence=consequence) as own:
                if records := self._sheets.read_one(name, layout, own, pick):
                    inventory.read_inventory([records], calendar, own)
            found = [records] if records and not own.errors else []
        return found

    def _drafts(
        self, demand: forecast.Forecast, calendar: Calendar, stock_sheets: Sequence[Records]
    ) -> tuple[list[Draft], Workshop]:
        """Reads the other sheets that make the plan, and raises if anything is wrong with any."""
        findings, given = self._findings, self._parameters
        stocks = inventory.read_inventory(stock_sheets, calendar, findings)
        shapes = shape.read_shape(chain(*self._read(shape.LAYOUT)), calendar, findings)
        varied = variations.read_variations(self._read(variations.LAYOUT), calendar, findings)
        profile_sheets = self._read(months.PROFILE_LAYOUT) if demand.months else []
        profiles = months.read_profiles(profile_sheets, findings)
        for layout in () if demand.months else (months.PROFILE_LAYOUT, months.CALENDAR_LAYOUT):
            if self._sheets.filled(layout):
                findings.note(layout.sheet, "The forecast is by week, so this sheet is not used.")
        arrivals = shipments.Shipments(self._read(shipments.LAYOUT), calendar, findings)

        others = [*given.named.values(), *(r.named for r in (shapes, stocks, varied, profiles))]
        products = checks.named_products(demand.series.named, others, findings)
        self._unnamed = not products
        products = products or {_UNNAMED_PRODUCT: forecast.LAYOUT.sheet}
        self._known.products |= {fold(name): name for name in products}
        checks.check_size(products, demand, findings)
        if demand.series.all() and (given.sites.all() or not findings.errors):
            checks.check_locations(products, demand, given.sites, [stocks, varied], findings)
        drafts = []
        for name, where in products.items():
            terms, dcs = given.of_product(name, where), demand.series.of(name)
            sites = given.sites_of(name, {key: row.location for key, row in dcs.items()})
            own = variations.variations_of(name, varied)
            drafts.append(Draft(terms, sites, demand.totals(name), own))
        findings.raise_errors()
        checks.check_shipments(arrivals, drafts, findings)
        shared = calendar, demand.months, demand.by_day, profiles, shapes, stocks, arrivals
        return drafts, Workshop(*shared)

    def _prepare(self, orders: history.Orders) -> None:
        """Brings a sheet of orders to the products that are planned."""
        if self._unnamed:
            orders.series.adopt(_UNNAMED_PRODUCT)
        if self._bill:
            self._bill.explode(orders.series, frozenset(self._bill.names.keys() - self._sold_apart))

    def _with_history(self, workshop: Workshop, drafts: list[Draft]) -> Workshop:
        layout, calendar = self._as_needed(history.LAYOUT), workshop.calendar
        splits = any(draft.terms[settings.MONTH_PROFILE] == "history" for draft in drafts)
        needed = layout.needed or splits or any(d.blank_cvs(calendar.weeks) for d in drafts)
        pick = partial(history.at_one_lag, lead_time=round(median(d.lead_in for d in drafts)))
        with self._findings.aside(needed=needed) as own:
            sheets = self._sheets.read(layout, own, pick)
            if sheets and (orders := history.read_history(sheets, calendar)) and not own.errors:
                self._prepare(orders)
                networks = {d.name: {key: s.name for key, s in d.sites.items()} for d in drafts}
                frame = history.history_frame(orders, networks, own)
                plausibility.check_history(frame, drafts, calendar.weeks, sheets[0], own)
                if not own.errors:
                    is_weekly = not orders.were_months
                    return replace(workshop, history=frame, history_is_weekly=is_weekly)
        return workshop

    def _with_actuals(self, jobs: list[Job], calendar: Calendar) -> list[Job]:
        layout = self._as_needed(history.ACTUALS_LAYOUT)
        with self._findings.aside(needed=layout.needed) as own:
            sheets = self._sheets.read(layout, own)
            if sheets and (orders := history.read_actuals(sheets, calendar)) and not own.errors:
                self._prepare(orders)
                gaps = own if layout.needed else Findings()  # They matter only to a backtest.
                found = [history.actuals_of(job.product, orders, gaps) for job in jobs]
                with_orders = [replace(j, actuals=a) for j, a in zip(jobs, found, strict=True)]
                plausibility.check_actuals(with_orders, sheets[0], own)
                jobs = jobs if own.errors else with_orders
                if all(job.actuals is None for job in with_orders):
                    text = "No planned product has orders here. Check their names."
                    own.error(orders.sheet, text)
        return jobs

    def _with_targets(
        self, jobs: list[Job], calendar: Calendar, name: str | None
    ) -> tuple[list[Job], targets.TargetsSheet | None]:
        layout = self._as_needed(targets.LAYOUT)
        layout = replace(layout, sheet=name, needed=True) if name else layout
        consequence = "Until then, nothing is compared with these targets."
        given = None
        with self._findings.aside(needed=layout.needed, consequence=consequence) as own:
            sheets = self._sheets.read(layout, own)
            sheet = targets.read_targets(sheets, calendar, own) if sheets else None
            if sheet and not own.errors:
                if self._unnamed:
                    sheet.series.adopt(_UNNAMED_PRODUCT)
                    sheet.modes.adopt(_UNNAMED_PRODUCT)
                jobs, given = [with_targets(job, sheet, own) for job in jobs], sheet
                plausibility.check_targets(jobs, sheet.name, own)
                names = [job.product.name for job in jobs]
                if bare := [name for name in names if not sheet.series.of(name)]:
                    report = own.error if bare == names else own.note
                    report(sheet.name, f"There are no targets for {listing(bare)}.")
        return jobs, given

    def _scenarios(
        self, base: list[tuple[Draft, Job]], workshop: Workshop, given: targets.TargetsSheet | None
    ) -> list[Scenario]:
        layout = self._as_needed(scenarios.LAYOUT)
        changes = {}
        with self._findings.aside(needed=layout.needed) as own:
            if sheets := self._sheets.read(layout, own):
                changes = scenarios.read_changes(sheets, [draft.name for draft, _ in base], own)
                if layout.needed and not changes:
                    own.error(sheets[0].sheet, "There are no scenarios. Add a row for each.")
        found = []

        def remake(draft: Draft, old: tuple[Draft, Job]) -> Job | None:
            job = workshop.changed_job(draft, old, own)
            if job and given and old[1].current and not job.current:
                job = with_targets(job, given, Findings())  # The base's notes have said it all.
            return job

        for name in () if own.errors else changes:
            consequence = f'Until then, "{name}" is left out.'
            with self._findings.aside(needed=layout.needed, consequence=consequence) as own:
                weeks = workshop.calendar.weeks
                found.append(scenarios.make_scenario(name, changes[name], base, remake, weeks, own))
        return [scenario for scenario in found if scenario]
