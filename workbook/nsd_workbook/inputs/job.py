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
    Factory,
    Floats,
    Lane,
    Learned,
    Lessons,
    Product,
    Settings,
    on_modes,
)
from nsd_workbook.basics import limits
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.inputs import costs, inventory, locations, settings, supply, targets
from nsd_workbook.inputs.locations import Site
from nsd_workbook.inputs.months import Months
from nsd_workbook.inputs.settings import Choices
from nsd_workbook.inputs.shipments import Arrivals, estimated_terms
from nsd_workbook.inputs.supply import Term
from nsd_workbook.inputs.targets import GivenTargets
from nsd_workbook.inputs.variations import CAPACITY, Variation, by_week
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.per_product import PerProduct

_DRIFT = ("Error strength", "Error lasts", "Error shared")
_OF_THE_PRODUCT = {
    *("Factory lead time", "End of life", "Modes", "Use service shape", "Month profile"),
    *("Orders placed", "Forecast error", *_DRIFT, *supply.FACTORY_TERMS),
}


@dataclass(frozen=True, eq=False)
class Job:
    """One product, ready to plan.

    Attributes:
        product: With what History says filled in: its CVs, corrected forecasts and persistence.
        settings: How to plan it.
        choices: Its settings as the planner knows them.
        typed: The product before History had its say.
        blanks: What History was to fill in.
        estimates: What it said. None if every CV was typed and errors are independent.
        current: The planner's own targets.
        actuals: The orders that came, as [DC, week].
    """

    product: Product
    settings: Settings
    choices: Choices
    typed: Product
    blanks: Blanks
    estimates: Lessons | None = None
    current: GivenTargets | None = None
    actuals: Floats | None = None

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
            replan_every=self.choices["Re-plan every"],
            current_targets=self.current.targets if self.current else None,
            current_air_triggers=self.current.air_triggers if self.current else None,
            current_modes=self.current.modes if self.current else None,
        )


@dataclass(frozen=True)
class Draft:
    """All that a scenario can change of a product. Locations go by their folded names.

    `demand` is by the forecast's periods, and `places` says where each setting was given.
    """

    name: str
    sites: Mapping[str, Site]
    demand: Mapping[str, tuple[float, ...]]
    costs: Mapping[str, float]
    choices: Choices
    variations: tuple[Variation, ...]
    cv_factors: Mapping[str, float] = field(default_factory=dict)
    places: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def lead_in(self) -> int:
        """Weeks from a factory order to the farthest DC."""
        lanes = [lane for site in self.sites.values() for lane in (site.air, site.sea) if lane]
        return int(self.choices["Factory lead time"]) + max(lane.lead_time for lane in lanes)

    def weekly(self, heading: str, site: Site, weeks: int) -> list[Any]:
        usual = site.cv if heading == "CV" else site.distribution or "weibull"
        return by_week(self.variations, heading, site.name, usual, weeks)

    def blank_cvs(self, weeks: int) -> list[Site]:
        """Poisson demand has no use for a CV."""
        return [
            site
            for site in self.sites.values()
            if site.cv is None
            and any(
                cv is None and family != "poisson"
                for cv, family in zip(
                    self.weekly("CV", site, weeks),
                    self.weekly("Distribution", site, weeks),
                    strict=True,
                )
            )
        ]


@dataclass(frozen=True)
class Workshop:
    """What all products and scenarios share, from which jobs are made."""

    calendar: Calendar
    months: Months | None
    profiles: PerProduct[int, float] | None
    shapes: PerProduct[int, float] | None
    stocks: PerProduct[str, inventory.Stock] | None
    history: pd.DataFrame | None
    shipments: PerProduct[str, Arrivals] | None = None
    by_day: bool = False  # whether the forecast was

    @cached_property
    def _learned(self) -> Learned:
        return Learned(self.history)

    @cached_property
    def _learned_profile(self) -> list[float] | None:
        if self.months is None or self.history is None:
            return None
        return self.months.learn_profile(self.history)

    def job(self, draft: Draft, findings: Findings) -> Job | None:
        """None after an error."""
        failures = findings.failures
        self._check_size(draft, findings)
        blanks = self._blanks(draft, findings)
        profile = self._profile(draft, findings)
        if findings.failures > failures:
            return None
        product = typed = self._product(draft, profile, findings)
        if findings.failures > failures:
            return None
        estimates = None
        if blanks.cvs or blanks.persistent:
            estimates = self._learned.lessons(typed, blanks)
            product = estimates.product
        if draft.cv_factors:
            product = replace(product, dcs=[_scaled(dc, draft, findings) for dc in product.dcs])
        error = "persistent" if blanks.persistent else "independent"
        choices = draft.choices | {"Forecast error": error}
        return Job(product, settings.engine_settings(choices), choices, typed, blanks, estimates)

    def changed_job(self, draft: Draft, base: tuple[Draft, Job], findings: Findings) -> Job | None:
        """If only the way of planning differs, the job shares the base's very product."""
        old_draft, old = base
        job = self.job(draft, findings)
        differing = {
            name for name, value in draft.choices.items() if value != old_draft.choices[name]
        }
        if (
            job
            and not differing & _OF_THE_PRODUCT
            and replace(draft, choices=old_draft.choices) == old_draft
        ):
            return replace(old, settings=job.settings, choices=job.choices)
        return job and replace(job, actuals=old.actuals)

    def _check_size(self, draft: Draft, findings: Findings) -> None:
        dcs, weeks = len(draft.sites), self.calendar.weeks + draft.lead_in
        for name, most in (("Trials", limits.MOST_DRAWS), ("Grid steps", limits.MOST_GRID_TARGETS)):
            if draft.choices[name] * dcs * weeks > most:
                findings.error(
                    draft.places[name],
                    f"{draft.name} has {dcs:,} DCs and {weeks:,} weeks with its lead times, too "
                    f"many for {draft.choices[name]:,} {name.lower()}. "
                    f"Set {name} to {most // (dcs * weeks):,} or fewer.",
                )

    def _blanks(self, draft: Draft, findings: Findings) -> Blanks:
        sites = draft.blank_cvs(self.calendar.weeks)
        for site in sites:
            if any(cv is not None for cv in draft.weekly("CV", site, self.calendar.weeks)):
                text = "is blank, but Variations gives it for some weeks. Enter it for the rest."
                findings.error(site.cv_where, f"{site.name}'s CV {text}")
            elif self.history is None or not self._learned.usable:
                lack = "add a History sheet" if self.history is None else "add weeks to History"
                remedy = f"{locations.CV.remedy} Or {lack}, to have it estimated."
                findings.error(site.cv_where, f"{site.name}'s CV is blank. {remedy}")
        strength, weeks, shared = (draft.choices[name] for name in _DRIFT)
        error = draft.choices["Forecast error"]
        persistent = error == "persistent" if error else bool(sites) or strength is not None
        for name in _DRIFT:
            if not persistent and draft.choices[name] is not None:
                text = f"{name} is not used, since Forecast error is independent."
                findings.note(draft.places[name], text)
        return Blanks(tuple(s.name for s in sites), persistent, strength, weeks, shared)

    def _profile(self, draft: Draft, findings: Findings) -> list[float] | None:
        name = "Month profile"
        source, where = draft.choices[name], draft.places[name]
        if self.months is None:
            for unused in (name,) if self.by_day else (name, "Week starts on"):
                if draft.choices[unused]:
                    text = f"{unused} is not used, since the forecast is by week."
                    findings.note(draft.places[unused], text)
            return None
        rows = (self.profiles.own(draft.name) or self.profiles.general()) if self.profiles else {}
        if rows and source in (None, "sheet"):
            return [rows[week] for week in sorted(rows)]
        if source in (None, "history") and (learned := self._learned_profile):
            shares = listing([f"{share:.0%}" for share in learned])
            text = (
                f"History puts {shares} of a month's orders in its quarters, and so does the split."
            )
            findings.tell(self.months.where, text)
            return learned
        if source == "sheet":
            findings.error(where, f"{draft.name} has no rows on a Month Profile sheet. Add them.")
        elif source == "history":
            findings.error(where, "This needs 26 weeks of orders on a History sheet. Add them.")
        return None

    def _product(self, draft: Draft, profile: list[float] | None, findings: Findings) -> Product:
        weeks, choices = self.calendar.weeks, draft.choices
        dcs = [self._dc(draft, key, profile, findings) for key in draft.demand]
        names = [*(dc.name for dc in dcs), FACTORY]
        use_shape = self.shapes and choices["Use service shape"]
        shapes = self.shapes.of(draft.name) if self.shapes and use_shape else {}
        stocks = self.stocks.of(draft.name).values() if self.stocks else []
        return Product(
            draft.name,
            dcs,
            _costs(draft, names, weeks),
            factory_lead_time=choices["Factory lead time"],
            end_of_life=choices["End of life"],
            service_shape=[shapes.get(week, 1.0) for week in range(1, weeks + 1)],
            inventory=inventory.opening_inventory(stocks, names),
            factory=self._factory(draft, findings),
            orders_placed=choices["Orders placed"] or "end of week",
        )

    def _factory(self, draft: Draft, findings: Findings) -> Factory:
        typed = {
            name: Term(value, draft.places[name])
            for name in supply.FACTORY_TERMS
            if (value := draft.choices[name]) is not None
        }
        capacities = [
            (v.weeks, Term(v.value, v.where)) for v in draft.variations if v.heading == CAPACITY
        ]
        estimated = {} if "Factory on time" in typed else self._lateness(draft, FACTORY, findings)
        return supply.factory_of(estimated | typed, capacities, findings)

    def _lateness(self, draft: Draft, location: str, findings: Findings) -> dict[str, Term]:
        return (
            estimated_terms(self.shipments, draft.name, location, findings)
            if self.shipments
            else {}
        )

    def _lanes(self, draft: Draft, site: Site, findings: Findings) -> dict[str, Lane | None]:
        terms = dict(site.terms)
        if site.sea and site.sea.lead_time and "Sea on time" not in terms:
            terms = self._lateness(draft, site.name, findings) | terms
        lanes = {}
        for mode, lane in ("air", site.air), ("sea", site.sea):
            heading = f"{mode.capitalize()} cost"
            # A rate for all DCs passes over one that is at the factory.
            varied = [v for v in draft.variations if v.location or (lane and lane.lead_time)]
            if any(v.heading == heading and v.holds_at(site.name) for v in varied):
                if lane:
                    lane = replace(
                        lane,
                        cost=by_week(varied, heading, site.name, lane.cost, self.calendar.weeks),
                    )
                else:
                    where = next(
                        v.where for v in varied if v.heading == heading and v.holds_at(site.name)
                    )
                    findings.note(
                        where, f"{site.name} has no {mode} lead time, so this is not used."
                    )
            lanes[mode] = supply.lane_with_terms(site.name, mode, lane, terms, findings)
        return lanes

    def _dc(self, draft: Draft, key: str, profile: list[float] | None, findings: Findings) -> DC:
        site, totals = draft.sites[key], draft.demand[key]
        lanes, pin = self._lanes(draft, site, findings), site.terms.get(supply.MODES)
        if pin and pin.value != "both" and not lanes[pin.value]:
            text = f"{site.name} has no {pin.value} lead time. Enter one, or clear this cell."
            findings.error(pin.where, text)
            pin = None
        cvs = [cv or 0.0 for cv in draft.weekly("CV", site, self.calendar.weeks)]
        families = [str(name) for name in draft.weekly("Distribution", site, self.calendar.weeks)]
        if set(families) == {"poisson"} and (any(cvs) or key in draft.cv_factors):
            text = f"{site.name}'s CV is not used by Poisson demand. Negative binomial takes one."
            findings.note_one_of(site.cv_where, text, "poisson")
        return DC(
            site.name,
            self.months.split(totals, profile) if self.months else totals,
            np.array(cvs),
            air=lanes["air"],
            sea=lanes["sea"],
            modes=pin.value if pin else None,
            distribution=families if len(set(families)) > 1 else families[0],
        )


def _costs(draft: Draft, locations: list[str], weeks: int) -> Costs:
    given: dict[str, Any] = dict(draft.costs)
    varied = {variation.heading for variation in draft.variations}
    for rate in varied & {costs.HOLDING, costs.DEPRECIATION}:
        given[rate] = {
            at: by_week(draft.variations, rate, at, given[rate], weeks) for at in locations
        }
    if (rate := costs.OBSOLESCENCE) in varied:
        usual = dict.fromkeys(locations, given[rate]) | {FACTORY: given[costs.FACTORY_OBSOLESCENCE]}
        given[rate] = {
            at: by_week(draft.variations, rate, at, usual[at], weeks)[-1] for at in usual
        }
        given[costs.FACTORY_OBSOLESCENCE] = given[rate].pop(FACTORY)
    return Costs(**{heading.lower().replace(" ", "_"): value for heading, value in given.items()})


def _scaled(dc: DC, draft: Draft, findings: Findings) -> DC:
    cv = np.asarray(dc.cv) * draft.cv_factors.get(fold(dc.name), 1.0)
    if cv.max() > LARGEST_CV:
        text = f"This takes {dc.name}'s CV above {LARGEST_CV:g}. Enter a smaller factor."
        findings.error(draft.places["CV factor"], text)
    return replace(dc, cv=np.minimum(cv, LARGEST_CV))


def with_targets(job: Job, sheet: targets.TargetsSheet, findings: Findings) -> Job:
    """Today's weeks of supply are weeks of today's forecast, before any correction for bias."""
    is_today = fold(sheet.name) == fold(targets.LAYOUT.sheet)
    product = job.typed if is_today else job.product
    return replace(job, current=targets.targets_of(product, job.settings.modes, sheet, findings))
