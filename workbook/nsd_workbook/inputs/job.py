"""One product's inputs as they were typed, and the job that is made of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nsd_engine import (
    DC,
    FACTORY,
    LARGEST_CV,
    Blanks,
    Case,
    Costs,
    Floats,
    Lane,
    Learned,
    Lessons,
    Line,
    Product,
    Settings,
    on_modes,
)
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.inputs import costs, inventory, locations, settings, supply, workload
from nsd_workbook.inputs.in_force import InForce
from nsd_workbook.inputs.locations import CV, DISTRIBUTION, PIN
from nsd_workbook.inputs.months import Months
from nsd_workbook.inputs.shipments import Shipments
from nsd_workbook.inputs.terms import Term, Terms
from nsd_workbook.inputs.variations import Variation, bounds_of, by_week
from nsd_workbook.tables import Field, PerProduct

_WAYS = ("settings", "backtest", "line")  # the parts of the engine that leave a product as it is


@dataclass(frozen=True, eq=False)
class GivenTargets:
    """A planner's own targets for one product, laid out for `simulate`."""

    targets: pd.DataFrame
    air_triggers: pd.DataFrame | None
    modes: Mapping[str, str] | None = None  # if the sheet names them


@dataclass(frozen=True, eq=False)
class Job:
    """One product, ready to plan."""

    product: Product  # with what History says filled in: CVs, corrected forecasts and persistence
    settings: Settings
    choices: Mapping[str, Any]  # its settings as the planner knows them
    typed: Product  # the product before History had its say
    blanks: Blanks  # what History was to fill in
    estimates: Lessons | None = None  # what it said
    current: GivenTargets | None = None  # the planner's own targets
    actuals: Floats | None = None  # the orders that came, as [DC, week]
    line: Line | None = None  # the one that it shares, with itself as the only product
    overdue: Mapping[str, Mapping[int, float]] = field(default_factory=dict)  # by location and week
    learned_from: str = ""  # History's totals, which any change to it is all but sure to move

    @property
    def forecast(self) -> Floats:
        """As it was typed, as [DC, week]."""
        return np.array([dc.forecast for dc in self.typed.dcs])

    @property
    def today(self) -> Product:
        """On the lanes that today's targets run on."""
        modes = self.current.modes if self.current else None
        return on_modes(self.product, modes or self.settings.modes)

    def backtest_case(self) -> Case | None:
        """None if the product has no actuals."""
        if self.actuals is None:
            return None
        return Case(
            self.typed,
            self.settings,
            self.blanks,
            self.actuals,
            replan_every=self.choices[settings.REPLAN.heading],
            current_targets=self.current.targets if self.current else None,
            current_air_triggers=self.current.air_triggers if self.current else None,
            current_modes=self.current.modes if self.current else None,
        )


@dataclass(frozen=True)
class Draft:
    """All that a scenario can change of a product. DCs go by their folded names.

    `demand` is by the forecast's periods.
    """

    terms: Terms
    sites: Mapping[str, Terms]
    demand: Mapping[str, tuple[float, ...]]
    variations: tuple[Variation, ...]
    cv_factors: Mapping[str, Term] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.terms.name

    @property
    def dcs(self) -> dict[str, str]:
        return {key: site.name for key, site in self.sites.items()}

    @property
    def lead_in(self) -> int:
        """Weeks from a factory order to the farthest DC."""
        lanes = (max(locations.lead_times(site).values()) for site in self.sites.values())
        return int(self.terms[settings.FACTORY_LEAD_TIME]) + max(lanes)

    def weekly(self, of: Field, site: Terms, weeks: int) -> list[Any]:
        return by_week(self.variations, of, site.name, site[of], weeks)

    def blank_cvs(self, weeks: int) -> list[Terms]:
        """Poisson demand has no use for a CV."""

        def lacks_one(site: Terms) -> bool:
            pairs = zip(*(self.weekly(of, site, weeks) for of in (CV, DISTRIBUTION)), strict=True)
            return any(cv is None and family != "poisson" for cv, family in pairs)

        return [site for site in self.sites.values() if site[CV] is None and lacks_one(site)]


Base = tuple[Draft, Job]
"""A product as the sheets give it, before any scenario."""


@dataclass(frozen=True)
class Workshop:
    """What all products and scenarios share, from which jobs are made."""

    calendar: Calendar
    months: Months | None
    by_day: bool  # whether the forecast was
    profiles: PerProduct[int, float]
    shapes: PerProduct[int, float]
    stocks: PerProduct[str, inventory.Stock]
    shipments: Shipments
    in_force: InForce | None
    history: pd.DataFrame | None = None
    history_is_weekly: bool = True  # and so can show how a month's orders fall
    plans: bool = True  # or else only given targets are played

    @cached_property
    def _learned(self) -> Learned:
        return Learned(self.history)

    @cached_property
    def _history_in_brief(self) -> str:
        if self.history is None:
            return ""
        figures = self.history[["forecast", "actual"]].fillna(0).to_numpy(np.float64).T
        weighted = figures @ self.history["week"].to_numpy(np.float64)
        return " ".join(f"{total:.9g}" for total in (*figures.sum(axis=1), *weighted))

    @cached_property
    def _learned_profile(self) -> list[float] | None:
        if self.months is None or self.history is None or not self.history_is_weekly:
            return None
        return self.months.learn_profile(self.history)

    def job(self, draft: Draft) -> Job:
        self._check_size(draft)
        blanks = self._blanks(draft)
        product = typed = self._product(draft, self._profile(draft))
        draft.terms.origin.findings.raise_errors()
        estimates = None
        if blanks.cvs or blanks.persistent:
            estimates = self._learned.lessons(typed, blanks)
            product = estimates.product
        if draft.cv_factors:
            product = replace(product, dcs=[_scaled(dc, draft) for dc in product.dcs])
        if accepted := self.in_force and self.in_force.levels(draft.name):
            product = replace(product, accepted=accepted)
        choices = {field.heading: draft.terms[field] for field in settings.FIELDS}
        error = "persistent" if blanks.persistent else "independent"
        choices[settings.FORECAST_ERROR.heading] = error
        how = Settings(**draft.terms.arguments("settings"))
        overdue = inventory.overdue_at(self.stocks.of(draft.name).values(), typed.locations)
        learned = self._history_in_brief if estimates else ""
        return Job(
            product, how, choices, typed, blanks, estimates, overdue=overdue, learned_from=learned
        )

    def changed_job(self, draft: Draft, base: Base) -> Job:
        """If only the way of planning differs, the job shares the base's very product."""
        (old_draft, old), job = base, self.job(draft)
        differing = [term.of for term in draft.terms if term.value != old_draft.terms[term.of]]
        is_ours = all(f.part in _WAYS and f.heading != PIN.heading for f in differing)
        if is_ours and replace(draft, terms=old_draft.terms) == old_draft:
            return replace(old, settings=job.settings, choices=job.choices)
        return replace(job, actuals=old.actuals)

    def _check_size(self, draft: Draft) -> None:
        dcs, weeks = len(draft.sites), self.calendar.weeks + draft.lead_in
        how = Settings(**draft.terms.arguments("settings"))
        if not self.plans:
            how = Settings(how.service_goal, trials=how.trials)
        if excess := workload.excess(draft.name, dcs, weeks, how):
            draft.terms.where(excess.setting).refuse(excess.text)

    def _blanks(self, draft: Draft) -> Blanks:
        sites, terms = draft.blank_cvs(self.calendar.weeks), draft.terms
        for site in sites:
            if any(cv is not None for cv in draft.weekly(CV, site, self.calendar.weeks)):
                text = "is blank, but Variations gives it for some weeks. Enter it for the rest."
                site.where(CV).error(f"{site.name}'s CV {text}")
            elif self.history is None or not self._learned.usable:
                lack = "add a History sheet" if self.history is None else "add weeks to History"
                remedy = f"{CV.kind.remedy} Or {lack}, to have it estimated."
                site.where(CV).error(f"{site.name}'s CV is blank. {remedy}")
        error, drift = terms[settings.FORECAST_ERROR], terms.arguments("blanks")
        persistent = error == "persistent" if error else bool(sites) or "strength" in drift
        return Blanks(tuple(site.name for site in sites), persistent, **drift)

    def _profile(self, draft: Draft) -> list[float] | None:
        terms = draft.terms
        source, where = terms[settings.MONTH_PROFILE], terms.where(settings.MONTH_PROFILE)
        if self.months is None:
            for unused in (settings.MONTH_PROFILE, *[settings.WEEK_START] * (not self.by_day)):
                if terms[unused]:
                    text = f"{unused} is not used, since the forecast is by week."
                    terms.where(unused).note(text)
            return None
        rows = self.profiles.own(draft.name) or self.profiles.own("")
        if rows and source in (None, "sheet"):
            return [rows[week] for week in sorted(rows)]
        if source in (None, "history") and (learned := self._learned_profile):
            shares = listing([f"{share:.0%}" for share in learned])
            text = f"History puts {shares} of a month's orders in its quarters"
            self.months.where.tell(f"{text}, and so does the split.")
            return learned
        if source == "sheet":
            where.error(f"{draft.name} has no rows on a Month Profile sheet. Add them.")
        elif source == "history":
            where.error("This needs 26 weeks of orders on a History sheet. Add them.")
        return None

    def _product(self, draft: Draft, profile: list[float] | None) -> Product:
        weeks, terms = self.calendar.weeks, draft.terms
        dcs = [self._dc(draft, key, profile) for key in draft.demand]
        names = [*(dc.name for dc in dcs), FACTORY]
        shapes = self.shapes.of(draft.name) if terms[settings.USE_SHAPE] else {}
        capacities = [(v.weeks, v.term) for v in draft.variations if v.term.of is supply.CAPACITY]
        at_factory = self.shipments.with_lateness(terms, draft.name, FACTORY)
        return Product(
            draft.name,
            dcs,
            _costs(draft, names, weeks),
            service_shape=[shapes.get(week, 1.0) for week in range(1, weeks + 1)],
            inventory=inventory.opening_inventory(self.stocks.of(draft.name).values(), names),
            factory=supply.factory_of(at_factory, capacities),
            **terms.arguments("product") | bounds_of(draft.variations, names, weeks),
        )

    def _lane(self, draft: Draft, site: Terms, mode: str) -> Lane | None:
        lead_time, cost = locations.MODES[mode]
        if mode == "sea" and site[lead_time]:
            site = self.shipments.with_lateness(site, draft.name, site.name)
        lane = supply.lane_of(site, mode, self.calendar)
        # A rate for all DCs passes over one that is at the factory.
        varied = [v for v in draft.variations if v.holds_for(cost, site.name)]
        varied = [variation for variation in varied if variation.location or site[lead_time]]
        if varied and lane:
            rates = by_week(varied, cost, site.name, lane.cost, self.calendar.weeks)
            return replace(lane, cost=rates)
        if varied:
            text = f"{site.name} has no {mode} lead time, so this is not used."
            varied[0].term.where.note(text)
        return lane

    def _dc(self, draft: Draft, key: str, profile: list[float] | None) -> DC:
        site, totals, weeks = draft.sites[key], draft.demand[key], self.calendar.weeks
        lanes = {mode: self._lane(draft, site, mode) for mode in locations.MODES}
        given: dict[str, Any] = site.arguments("dc") | lanes
        if site[PIN] in lanes and not lanes[site[PIN]]:
            text = f"{site.name} has no {given.pop('modes')} lead time."
            site.where(PIN).error(f"{text} Enter one, or clear this cell.")
        cvs = np.array([cv or 0.0 for cv in draft.weekly(CV, site, weeks)])
        families = draft.weekly(DISTRIBUTION, site, weeks)
        if set(families) == {"poisson"} and (cvs.any() or key in draft.cv_factors):
            text = f"{site.name}'s CV is not used by Poisson demand. Negative binomial takes one."
            site.where(CV).note(text, "poisson")
        given |= {"cv": cvs, "distribution": families if len(set(families)) > 1 else families[0]}
        return DC(site.name, self.months.split(totals, profile) if self.months else totals, **given)


def _costs(draft: Draft, places: list[str], weeks: int) -> Costs:
    given, terms = draft.terms.arguments("costs"), draft.terms
    varied = {variation.term.of.heading for variation in draft.variations}
    for rate in (costs.HOLDING, costs.DEPRECIATION):
        if rate.heading in varied:
            rates = {at: by_week(draft.variations, rate, at, terms[rate], weeks) for at in places}
            given[rate.argument] = rates
    if (rate := costs.OBSOLESCENCE).heading in varied:
        usual = dict.fromkeys(places, terms[rate]) | {FACTORY: terms[costs.FACTORY_OBSOLESCENCE]}
        last = {at: by_week(draft.variations, rate, at, usual[at], weeks)[-1] for at in usual}
        given |= {costs.FACTORY_OBSOLESCENCE.argument: last.pop(FACTORY), rate.argument: last}
    return Costs(**given)


def _scaled(dc: DC, draft: Draft) -> DC:
    if not (factor := draft.cv_factors.get(fold(dc.name))):
        return dc
    if (cv := np.asarray(dc.cv) * factor.value).max() > LARGEST_CV:
        text = f"This takes {dc.name}'s CV above {LARGEST_CV:g}. Enter a smaller factor."
        factor.where.error(text)
    return replace(dc, cv=np.minimum(cv, LARGEST_CV))
