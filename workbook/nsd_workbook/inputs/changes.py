"""What a scenario can change, and how each change is made to a product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from nsd_engine import FACTORY
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs import costs, locations, parameters, settings, variations
from nsd_workbook.inputs.job import Draft
from nsd_workbook.inputs.terms import Term, Terms
from nsd_workbook.inputs.variations import Variation
from nsd_workbook.tables import Field, Place, value_types

_NONE = "none"

# fmt: off
_FACTOR = value_types.share(
    "Enter a factor from 0 to 10, such as 1.2 or 120% for a fifth more.", 10, usual=(0.01, 3))
_DEMAND = Field(
    "Demand factor", _FACTOR, "Multiplies the forecast: 120% is a fifth more.", goes="dc.demand",
    aliases="Demand scale, Demand multiplier, Scale demand, Forecast factor")
_CV = Field(
    "CV factor", _FACTOR, "Multiplies the forecast error: 70% is a better forecast.", goes="dc.cv",
    aliases="CV scale, CV multiplier, Scale CV")
# fmt: on
_SCALED = {f"{f} factor": f for f in (costs.UNIT_COST, *(m.cost for m in locations.MODES.values()))}
_LEAD_TIMES = [mode.lead_time for mode in locations.MODES.values()]


def _or_none(field: Field) -> Field:
    kind = replace(
        field.kind,
        parse=lambda value: _NONE if fold(str(value)) == _NONE else field.kind.parse(value),
        remedy=f'{field.kind.remedy} "None" takes the mode away.',
        reading=lambda value: None if fold(str(value)) == _NONE else field.kind.reading(value),
    )
    return replace(field, kind=kind)


_FIELDS = {field.heading: field for field in parameters.FIELDS}
_FACTORS = [Field(h, _FACTOR, f"Multiplies the {f.noun}.", goes=f.goes) for h, f in _SCALED.items()]
_ALL = [*parameters.FIELDS, _DEMAND, _CV, *_FACTORS]
CHANGES = {field.heading: _or_none(field) if field in _LEAD_TIMES else field for field in _ALL}
"""The headings under which a scenario can change something, in the order they are applied."""


@dataclass(frozen=True)
class Change:
    term: Term
    product: str | None
    location: str | None

    @property
    def heading(self) -> str:
        return self.term.of.heading

    @property
    def is_a_factor(self) -> bool:
        return self.heading not in _FIELDS

    @property
    def is_at_dcs(self) -> bool:
        is_a_pin = self.heading == settings.MODES.heading and self.location
        return parameters.is_local(self.term.of) or bool(is_a_pin)

    @property
    def can_be_local(self) -> bool:
        return self.is_at_dcs or self.term.of in variations.RATES

    def __str__(self) -> str:
        field, value = self.term.of, self.term.value
        text = f"{field} {self.term}"
        if self.is_a_factor:
            text = f"{self.heading.removesuffix(' factor')} × {value:g}"
        elif value == _NONE:
            text = f"No {field.part} freight"
        text += f" for {self.product}" if self.product else ""
        return text + (f" at {self.location}" if self.location else "")


class Edit:
    """Applies changes to a copy of one draft. `reached` gains those that found what they name."""

    def __init__(self, draft: Draft, weeks: int, reached: set[str]) -> None:
        self._draft, self._reached = draft, reached
        self._weeks = range(1, weeks + 1)
        self._terms, self._sites = draft.terms, dict(draft.sites)
        self._variations = list(draft.variations)
        self._factors: dict[tuple[str, str], Term] = {}  # A later one replaces an earlier.
        self._lane_changes: dict[str, Place] = {}

    def apply(self, changes: Sequence[Change]) -> Draft:
        for change in changes:
            for key in self._places(change):
                self._reached.add(change.term.where)
                if change.is_a_factor:
                    self._factors[change.heading, key] = change.term
                else:
                    (self._at_dc if change.is_at_dcs else self._at_product)(change, key)
        for key, where in self._lane_changes.items():
            self._check_lanes(self._sites[key], where)
        demand, cv_factors = dict(self._draft.demand), dict[str, Term]()
        for (heading, key), factor in self._factors.items():
            if heading == _DEMAND.heading:
                demand[key] = tuple(units * factor.value for units in demand[key])
            elif heading == _CV.heading:
                cv_factors |= {key: factor} if factor.value != 1 else {}
            else:
                self._scale(_SCALED[heading], key, factor)
        return Draft(self._terms, self._sites, demand, tuple(self._variations), cv_factors)

    def _places(self, change: Change) -> list[str]:
        """Freight changes for all DCs pass over those without that mode, or at the factory."""
        place, mode = fold(change.location or ""), change.term.of.part
        if not change.is_at_dcs:
            return [place] if place in ("", fold(FACTORY), *self._sites) else []

        def fits(key: str) -> bool:
            has_lane = mode in locations.lead_times(self._sites[key])
            if mode not in locations.MODES or (place and change.term.of.argument == "lead_time"):
                return True
            is_away = locations.lead_times(self._draft.sites[key]).get(mode)
            return has_lane and bool(place or is_away)

        return [key for key in self._sites if place in ("", key) and fits(key)]

    def _at_product(self, change: Change, location: str) -> None:
        field, term = _FIELDS[change.heading], change.term
        if location:
            self._variations.append(Variation(term, location, self._weeks))
            return
        terms = self._terms.changed(field, term.value, term.where)
        own = terms.own | {field.heading} if change.product else terms.own - {field.heading}
        self._terms = replace(terms, own=own)
        if field.part == "costs":
            self._variations = [v for v in self._variations if v.replaces != field.heading]

    def _at_dc(self, change: Change, key: str) -> None:
        field, site, term = _FIELDS[change.heading], self._sites[key], change.term
        value = None if term.value in (_NONE, "best") else term.value
        if field is settings.MODES:
            field = locations.PIN
            if value is None and self._terms[settings.MODES] != "best":
                text = "Best holds for a whole product. Add a row that sets it, with no location."
                term.where.error(text)
        elif field in _LEAD_TIMES:
            self._lane_changes[key] = term.where
            if site[field] is None:
                site = site.changed(locations.MODES[field.part].cost, None, term.where)
        elif any(variation.term.of is field for variation in self._variations):
            self._variations.append(Variation(term, key, self._weeks))
        self._sites[key] = site.changed(field, value, term.where)

    def _scale(self, field: Field, key: str, factor: Term) -> None:
        terms = self._sites[key] if key else self._terms
        terms = terms.changed(field, terms[field] and terms[field] * factor.value, factor.where)
        if not key:
            self._terms = terms
            return
        self._sites[key] = terms
        for old in [v for v in self._variations if v.holds_for(field, key)]:
            term = replace(old.term, value=old.term.value * factor.value)
            self._variations.append(Variation(term, key, old.weeks))

    def _check_lanes(self, site: Terms, where: Place) -> None:
        before = locations.lead_times(self._draft.sites[fold(site.name)])
        for mode, (lead_time, cost) in locations.MODES.items():
            if site[lead_time] and site[cost] is None and mode not in before:
                where.error(f"{site.name} has no {mode} cost yet. Give one in this row.")
        if not locations.lead_times(site):
            where.error(f"This leaves {site.name} with no mode. Use Modes, or name a location.")
        elif problem := locations.lane_problem(site):
            where.error(problem)
