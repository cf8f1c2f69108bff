"""Joins the input sheets into one checked problem per product."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from statistics import median

import pandas as pd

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
from nsd_workbook.inputs.in_force import InForce, check_rolled_stock
from nsd_workbook.inputs.job import Draft, Job, Workshop
from nsd_workbook.inputs.scenarios import Scenario
from nsd_workbook.inputs.terms import Term
from nsd_workbook.record.model import Record
from nsd_workbook.record.storage import ACCEPTED, read_record, without_record
from nsd_workbook.tables import Findings, Name, Records, Sheets
from nsd_workbook.tables.findings import Feed
from nsd_workbook.tables.vocabulary import Vocabulary

LAYOUTS = [
    *(forecast.LAYOUT, costs.LAYOUT, locations.LAYOUT, settings.LAYOUT),
    *(shape.LAYOUT, inventory.LAYOUT, targets.LAYOUT, history.LAYOUT, history.ACTUALS_LAYOUT),
    *(scenarios.LAYOUT, variations.LAYOUT, bill.LAYOUT),
    *(months.PROFILE_LAYOUT, months.CALENDAR_LAYOUT, shipments.LAYOUT, mapping.LAYOUT),
]
INPUT_SHEETS = [*(layout.sheet for layout in LAYOUTS), ACCEPTED]

_ON_HAND = Vocabulary([inventory.ON_HAND])


@dataclass(frozen=True)
class Inputs:
    """A workbook, read and checked."""

    jobs: list[Job]  # one for each product
    calendar: Calendar
    overrides: dict[str, str]  # the settings that came from the command line
    notes: list[Problem]  # every warning, the doubts first
    weeks_across: bool  # whether the forecast's weeks or months run along a row
    history: pd.DataFrame | None  # past forecasts and orders, as the engine takes them
    scenarios: list[Scenario]
    facts: list[Problem]  # what was understood, beyond what the headings say
    feeds: list[Feed]  # the cells that were read
    unread: list[str]  # the sheets that were not
    doubts: list[Problem]  # the notes that could change a figure
    drafts: list[Draft]  # each job's figures as they were typed
    in_force: InForce | None  # the accepted plans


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
    findings = Findings()
    overridden = settings.read_overrides(overrides, findings)
    reading = _Reading(open_sheets(sheets, findings, needs), overridden)
    spelled = {heading: settings.as_typed(term) for heading, term in overridden.items()}
    return reading.inputs(targets_sheet, read_record(sheets, ACCEPTED), spelled)


def open_sheets(
    cells: Mapping[str, Rows], findings: Findings, needs: Collection[str] = ()
) -> Sheets:
    """With the map read, and the DCs' names, by which other sheets tell a DC from a total."""
    tables = {name: without_record(rows) for name, rows in cells.items()}
    sheets, names = Sheets(tables, findings, needs), []
    sheets.map.entries = mapping.read_map(sheets, LAYOUTS)
    if sheets.filled(mapping.LAYOUT):
        findings.raise_errors()  # A slip here could change what every other sheet means.
    unheard = copy(sheets)
    unheard.findings = Findings()  # The proper reading says what is wrong.
    with suppress(InputError):
        for records in unheard.read(locations.LAYOUT):
            names += [name for _, name in locations.dc_rows(records)]
    sheets.known.locations = {fold(name): name for name in reversed(names) if name}
    if len(set(map(fold, names))) == 1:
        sheets.known.only_dc = names[0] or locations.ONLY_DC
    return sheets


def _with_new_sales(
    workshop: Workshop, actuals: history.Orders | None, drafts: list[Draft]
) -> Workshop:
    """History gains the weeks of Actuals that have passed, and the accepted forecasts."""
    frame = workshop.history
    if actuals and len(past := history.past_actuals(actuals, drafts)):
        both = past if frame is None else pd.concat([frame, past], ignore_index=True)
        frame = both.drop_duplicates(["product", "location", "week"])
    if frame is not None and workshop.in_force:
        frame = workshop.in_force.with_forecasts(frame)
    return replace(workshop, history=frame)


class _Reading:
    def __init__(self, sheets: Sheets, overridden: Mapping[str, Term]) -> None:
        self._sheets, self._findings = sheets, sheets.findings
        self._given = parameters.Parameters(sheets, overridden)
        self._unnamed = Name("Product", sheets.findings.at(forecast.LAYOUT.sheet))
        self._products: list[Name] = []
        self._bill: bill.Bill | None = None

    def inputs(
        self, targets_sheet: str | None, accepted: Record | None, overrides: dict[str, str]
    ) -> Inputs:
        sheets, findings = self._sheets, self._findings
        demand = self._forecast_and_parameters()
        calendar, stock = demand.calendar, self._stock_sheets(demand.calendar)
        in_force = InForce(accepted, accepted.running(calendar.first)) if accepted else None
        drafts, workshop = self._drafts(demand, stock, in_force)
        actuals = self._actuals(calendar, has_rolled=bool(calendar.past or in_force))
        workshop = _with_new_sales(self._with_history(workshop, drafts), actuals, drafts)
        workshop = replace(workshop, plans=not targets_sheet)
        jobs = []
        findings.raise_errors()
        for draft in drafts:
            with findings.aside(needed=True):
                jobs.append(workshop.job(draft))
        findings.raise_errors()
        jobs = self._with_actuals(together.joined(drafts, jobs), drafts, actuals)
        jobs = self._with_targets(jobs, calendar, targets_sheet)

        base = list(zip(drafts, jobs, strict=True))
        if stock:
            plausibility.check_stock(jobs, stock[0])
            products = [job.typed for job in jobs]
            check_rolled_stock(products, workshop.stocks, calendar, in_force, stock[0].sheet)
        plausibility.check_networks(base)
        plausibility.check_for_a_total(jobs, self._unnamed.where)
        together.check_sharing(base)
        idle.note_idle_terms(base)
        what_ifs = scenarios.read_scenarios(sheets, base, workshop.changed_job, calendar.weeks)
        mapping.note_unused(sheets)
        findings.raise_errors()
        return Inputs(
            jobs, calendar, overrides, findings.notes, demand.weeks_across, workshop.history,
            what_ifs, findings.listed("tell"), findings.cells_read, sheets.unread(),
            findings.listed("doubt", "ask"), drafts, in_force,
        )  # fmt: skip

    def _forecast_and_parameters(self) -> forecast.Forecast:
        """These go together: settings name products, and say how months become weeks."""
        sheets, known, given, demand = self._sheets, self._sheets.known, self._given, None
        tables = sheets.read(parameters.hosting(forecast.LAYOUT))
        if weekly := forecast.read_figures(tables) if tables else None:
            known.products = {key: name.text for key, name in weekly.series.named.items()}
            dcs = {fold(series.location): series.location for series in weekly.series.all()}
            known.only_dc = next(iter(dcs.values())) if len(dcs) == 1 else None
        given.read_settings()
        if name := given.shared(settings.FACTORY_NAME):
            mapping.name_factory(name, sheets)
        if weekly and weekly.weeks:
            start = given.shared(settings.WEEK_START)
            weekday = settings.WEEKDAYS.index(start.value) if start else None
            first = given.shared(settings.FIRST_WEEK)
            with self._findings.aside(needed=True):
                demand = forecast.read_forecast(weekly, sheets, weekday, first)
            self._bill = bill.apply_bill(sheets, weekly.series)
            known.products |= {key: name.text for key, name in weekly.series.named.items()}
        given.read_costs_and_locations()
        for records in tables:
            given.take_guests(records)
        if not demand:  # What the other sheets lack is worth hearing too.
            for product in known.products.values() or [self._unnamed.text]:
                given.of_product(Name(product, self._unnamed.where))
            raise InputError(*self._findings.errors)
        return demand

    def _stock_sheets(self, calendar: Calendar) -> list[Records]:
        """Without an Inventory sheet, an item master may give the stock on hand."""
        layout = parameters.hosting(inventory.LAYOUT)
        pick = partial(inventory.todays_rows, calendar=calendar)
        found, masters = self._sheets.read(layout, pick), chain(*self._given.tables.values())
        stocked = (r.sheet for r in masters if _ON_HAND.headings(c.name for c in r.columns.others))
        for name in [name for name in stocked if name in self._sheets.names and not found][:1]:
            consequence = "Until then, the stock here is not used."
            with self._findings.aside(needed=False, consequence=consequence):
                if records := self._sheets.read_one(name, layout, pick):
                    inventory.read_inventory([records], calendar)
                    self._findings.raise_errors()
                    found = [records]
        for records in found:
            self._given.take_guests(records)
        return found

    def _drafts(
        self, demand: forecast.Forecast, stock: list[Records], in_force: InForce | None
    ) -> tuple[list[Draft], Workshop]:
        """Reads the other sheets that make the plan, and raises if anything is wrong with any."""
        sheets, given, calendar = self._sheets, self._given, demand.calendar
        stocks = inventory.read_inventory(stock, calendar)
        shapes = shape.read_shape(sheets, calendar)
        varied = variations.read_variations(sheets, calendar)
        profiles = months.read_profiles(sheets, demand.months)
        arrivals = shipments.Shipments(sheets.read(shipments.LAYOUT), calendar)

        others = [*given.named.values(), *(r.named for r in (shapes, stocks, varied, profiles))]
        self._products = checks.named_products(demand.series.named, others)
        products, drafts = self._products or [self._unnamed], []
        sheets.known.products |= {fold(name): name for name, _ in products}
        checks.check_size(products, demand)
        if demand.series.all() and (given.sites.all() or not self._findings.errors):
            checks.check_locations(products, demand, given.sites, stocks, varied)
        for product in products:
            name, terms = product.text, given.of_product(product)
            sites = given.sites_of(name, {k: s.location for k, s in demand.series.of(name).items()})
            own = variations.variations_of(name, varied)
            drafts.append(Draft(terms, sites, demand.totals(name), own))
        self._findings.raise_errors()
        arrivals.note_strangers(site for draft in drafts for site in draft.sites.values())
        shared = calendar, demand.months, demand.by_day, profiles, shapes, stocks, arrivals
        return drafts, Workshop(*shared, in_force)

    def _as_planned(self, orders: history.Orders) -> history.Orders:
        self._findings.raise_errors()
        if not self._products:
            orders.series.adopt(self._unnamed.text)
        if self._bill:
            self._bill.explode(orders.series, are_orders=True)
        return orders

    def _with_history(self, workshop: Workshop, drafts: list[Draft]) -> Workshop:
        calendar = workshop.calendar
        splits = any(draft.terms[settings.MONTH_PROFILE] == "history" for draft in drafts)
        needed = splits or any(draft.blank_cvs(calendar.weeks) for draft in drafts)
        pick = partial(history.at_one_lag, lead_time=round(median(d.lead_in for d in drafts)))
        with self._findings.aside(needed=needed or self._sheets.needs(history.LAYOUT)):
            tables = self._sheets.read(history.LAYOUT, pick)
            accepted = workshop.in_force.past_weeks if workshop.in_force else range(0)
            if tables and (orders := history.read_history(tables, calendar, accepted)):
                frame = history.history_frame(self._as_planned(orders), drafts)
                plausibility.check_history(frame, drafts, calendar.weeks, tables[0])
                self._findings.raise_errors()
                return replace(workshop, history=frame, history_is_weekly=not orders.were_months)
        return workshop

    def _actuals(self, calendar: Calendar, has_rolled: bool) -> history.Orders | None:
        with self._findings.aside(needed=self._sheets.needs(history.ACTUALS_LAYOUT)):
            if tables := self._sheets.read(history.ACTUALS_LAYOUT):
                return self._as_planned(history.read_actuals(tables, calendar, has_rolled))
        return None

    def _with_actuals(
        self, jobs: list[Job], drafts: list[Draft], orders: history.Orders | None
    ) -> list[Job]:
        with self._findings.aside(needed=self._sheets.needs(history.ACTUALS_LAYOUT)):
            if orders and max(orders.weeks.values()) > 0:
                pairs = zip(drafts, jobs, strict=True)
                found = [replace(j, actuals=history.actuals_of(d, orders)) for d, j in pairs]
                if all(job.actuals is None for job in found):
                    text = "No planned product has orders here. Check their names."
                    orders.table.sheet.refuse(text)
                plausibility.check_actuals(found, orders.table)
                return found
        return jobs

    def _with_targets(self, jobs: list[Job], calendar: Calendar, name: str | None) -> list[Job]:
        layout = replace(targets.LAYOUT, sheet=name, needed=True) if name else targets.LAYOUT
        consequence = "Until then, nothing is compared with these targets."
        with self._findings.aside(needed=self._sheets.needs(layout), consequence=consequence):
            if tables := self._sheets.read(layout):
                given = targets.read_targets(tables, calendar)
                for rows in () if self._products else (given.series, given.modes):
                    rows.adopt(self._unnamed.text)
                jobs = [targets.with_targets(job, given) for job in jobs]
                plausibility.check_targets(jobs, tables[0])
                if bare := [j.typed.name for j in jobs if not given.series.of(j.typed.name)]:
                    say = given.name.error if len(bare) == len(jobs) else given.name.note
                    say(f"There are no targets for {listing(bare)}.")
        return jobs
