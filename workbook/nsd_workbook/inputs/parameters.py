"""Costs, lanes and settings, gathered from whichever sheets give them.

A value for a named product beats one for all, and then one for a named DC. Between equals, the
field's own sheet wins, since it is read first.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from nsd_workbook.basics.words import fold, suggestion
from nsd_workbook.inputs import costs, locations, settings
from nsd_workbook.inputs.terms import Term, Terms
from nsd_workbook.tables import (
    Field,
    Layout,
    Name,
    PerProduct,
    Place,
    Records,
    Row,
    Sheets,
    leftovers,
)
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.input_map import IGNORE
from nsd_workbook.tables.value_types import is_not_available, label_of, text_of
from nsd_workbook.tables.vocabulary import EXACT, MAPPED

_NO_SETTINGS = [f for f in (*costs.FIELDS, *locations.FIELDS) if f.heading not in settings.SETTINGS]
FIELDS = [*(field for field in settings.FIELDS if field.part != "workbook"), *_NO_SETTINGS]
"""Those that make sense beside a product on any sheet."""


def hosting(layout: Layout) -> Layout:
    """The layout with these fields as its guests."""
    short = settings.SHORT_NAMES if layout in (costs.LAYOUT, settings.LAYOUT) else {}
    return replace(layout, guests=[field.also(short.get(field.heading, "")) for field in FIELDS])


def is_local(field: Field) -> bool:
    return field.part in ("dc", *locations.MODES)


class Parameters:
    def __init__(self, sheets: Sheets, overrides: Mapping[str, Term]) -> None:
        self.sites = PerProduct[str, Name]()  # each row of Locations
        self.named: dict[str, dict[str, Name]] = defaultdict(dict)  # the products on each sheet
        self.tables: dict[str, list[Records]] = defaultdict(list)  # by their layout's sheet
        self._sheets, self._overrides, self._findings = sheets, overrides, sheets.findings
        # By product and location, folded. Empty stands for all.
        self._terms: dict[tuple[str, str], dict[str, Term]] = defaultdict(dict)
        self._checked: dict[tuple[str, str], Terms] = {}
        self._rows: dict[str, Row] = {}  # by each term's cell
        self._visitors: list[tuple[Row, Term]] = []  # other sheets' fields on Settings

    def read_settings(self) -> None:
        for records in self._read(settings.LAYOUT):
            if settings.SETTING not in records:
                self._take_columns((row, "") for row in records)
                continue
            for row, term in settings.read_list(records, _NO_SETTINGS):
                if term.of.heading in settings.SETTINGS:
                    self._put(row, (self._name(row), ""), term)
                else:
                    self._visitors.append((row, term))

    def read_costs_and_locations(self) -> None:
        for records in self._read(costs.LAYOUT):
            self._take_columns((row, "") for row in records)
        for records in filter(locations.has_lanes, self._read(locations.LAYOUT)):
            self._take_columns(rows := list(locations.dc_rows(records)))
            for row, name in rows:  # One spelling for all products, so that histories pool by DC.
                site = Name(self._sheets.known.locations.get(fold(name), name), row.where(LOCATION))
                self.sites.entries(row.name(PRODUCT)).setdefault(fold(name), site)
        for row, term in self._visitors:
            self._put(row, (self._name(row), ""), term)
        for records in (records for tables in self.tables.values() for records in tables):
            self.take_guests(records, is_at_home=True)

    def _read(self, layout: Layout) -> list[Records]:
        """Costs and Settings are missed only if no other sheet gives what they must."""
        if layout is locations.LAYOUT or self._sheets.filled(layout):
            self.tables[layout.sheet] = self._sheets.read(hosting(layout))
        return self.tables[layout.sheet]

    def _take_columns(self, rows: Iterable[tuple[Row, str]]) -> None:
        for row, dc in rows:
            meanings, product = locations.meanings(row, dc), self._name(row)
            for heading, (claim, *_) in row.records.columns.claims.items():
                field, own = meanings.get(heading, claim.field), claim.field
                is_a_term = field.goes or heading in settings.SETTINGS
                if is_a_term and heading in row.records.layout.fields:
                    is_blank = is_local(field) and is_not_available(row.value(own))
                    value = None if is_blank else row.get(own, dc)
                    if value and field.heading == costs.UNIT_COST.heading:
                        value /= row.get(costs.PRICE_UNIT) or 1
                    self._put(row, (product, fold(dc)), Term(field, value, row.where(own)))

    def _name(self, row: Row) -> str:
        """Notes that the row's sheet names its product, and gives that folded."""
        key, named = fold(row.product or ""), self.named[row.records.sheet]
        if key and key not in named:
            named[key] = Name(row.product, row.where(PRODUCT))
        return key

    def _put(self, row: Row, scope: tuple[str, str], term: Term) -> None:
        terms, self._rows[term.where] = self._terms[scope], row
        first = terms.setdefault(term.of.heading, term)
        if first.value is None and term.value is not None:
            terms[term.of.heading] = term
        elif term.value is not None and term != first:
            self._differ(self._rows[first.where], first, row, term)

    def _differ(self, earlier: Row, first: Term, row: Row, second: Term) -> None:
        records, place, remedy = row.records, row.value(LOCATION), "clear the other"
        layout = records.layout
        is_at_home = first.of.heading in layout.fields or settings.SETTING in records
        if earlier.records is records and is_at_home and layout.sheet in self.tables:
            if earlier.value(LOCATION) == place:
                key = next((f for f in (settings.SETTING, LOCATION) if f in records), second.of)
                row.where(key).error(row.repeats(earlier))
                return
            remedy = records.columns[LOCATION].advice(sheet=layout.sheet, keep=label_of(place))
        text = f"{first.of} is {second} here, but {first} at {first.where}, which is used."
        text += f" To use this one, {remedy}."
        second.where.doubt(text, f"two of {first.of}")

    def take_guests(self, records: Records, is_at_home: bool = False) -> None:
        """Nothing about such a column is an error, since it may not have been meant for us."""
        if records.columns.claims.keys() <= records.layout.fields.keys():
            return
        with self._findings.aside(needed=False, consequence="Until then, it is not used."):
            guests = records.of_guests()
        for field in guests.layout.optional:
            column, rank, *_ = guests.columns.claims[field.heading][0]
            is_said = rank == MAPPED or (is_at_home and rank == EXACT)
            is_refused = column in guests.scales and guests.scales[column].is_refused
            for row, term in () if is_refused else self._terms_in(guests, field):
                dc = text_of(row.value(LOCATION)) if is_local(field) else ""
                scope = fold(row.product or ""), dc
                old = self._merged(*scope).get(field.heading, replace(term, value=None))
                self._put(row, scope, term)
                was = field.default if old.value is None else old.value
                is_new = self._merged(*scope)[field.heading] is term and term.value != was
                if is_new and not is_said and not (field.required and old.value is None):
                    is_said, at = True, "" if old.value is None else f" at {old.where}"
                    term.where.doubt(
                        f'"{column.name}" is read as {field}: here {term}, in place of'
                        f" {field.show(was)}{at}. To leave it out, {column.advice(ours=IGNORE)}."
                        f" If it is right, add {column.row(ours=field.heading)}."
                    )

    def _terms_in(self, guests: Records, field: Field) -> list[tuple[Row, Term]]:
        """Each product's first. None at all if it has several, as each batch may have its cost."""
        found: dict[tuple[object, object], tuple[Row, Term]] = {}
        for row in guests:
            if (value := row.value(field)) is None or is_not_available(value):
                continue
            term = Term(field, field.kind.parse(value), row.where(field))
            if term.value is None:
                text = f"This is no {field.noun}, so it is not used. {field.kind.remedy}"
                term.where.note(text, f"no {field}")
                continue
            key = row.value(PRODUCT), is_local(field) and row.value(LOCATION)
            if (first := found.setdefault(key, (row, term))[1]) != term:
                text = f"{field} is {term} here, but {first} at {first.where}"
                term.where.note(f"{text}, so this column is not used.")
                return []
        return list(found.values())

    def _merged(self, product: str, dc: str = "") -> dict[str, Term]:
        """A product's own row on Locations replaces the whole of that DC's row for all products."""
        general = "" if product and dc in self.sites.own(product) else dc
        merged: dict[str, Term] = {}
        for scope in dict.fromkeys([("", ""), ("", general), (product, ""), (product, dc)]):
            for heading, term in self._terms.get(scope, {}).items():
                if term.value is not None or merged.get(heading, term).value is None:
                    merged[heading] = term
        return merged

    def shared(self, field: Field) -> Term | None:
        """A setting that is the whole workbook's."""
        for (product, _), terms in self._terms.items():
            if product and (own := terms.get(field.heading)) and own.value:
                text = f"All products have the same {field.argument}. Clear this row's product."
                own.where.error(text)
        term = {**self._merged(""), **self._overrides}.get(field.heading)
        return term if term and term.value else None

    def of_product(self, product: Name) -> Terms:
        name, where = product
        given = {h: t for h, t in self._merged(fold(name)).items() if not is_local(t.of)}
        given |= self._overrides
        origin = next((r.table.columns[0].where for r in self.tables[settings.LAYOUT.sheet]), where)
        for field in (*settings.FIELDS, *costs.FIELDS):
            if (term := given.get(field.heading)) is None or term.value is None:
                if field.required and not (term and self._findings.has_error_at(term.where)):
                    self._report_lack(field, term, product, origin)
                given[field.heading] = Term(field, field.default, term.where if term else origin)
        own = {h for h, t in self._terms.get((fold(name), ""), {}).items() if t.value is not None}
        return Terms(name, given, origin, frozenset(own - self._overrides.keys()))

    def _report_lack(self, field: Field, blank: Term | None, product: Name, origin: Place) -> None:
        layout = costs.LAYOUT if field.part == "costs" else settings.LAYOUT
        home = next(iter(self.tables[layout.sheet]), None)
        names = [name.text for name in self.named[home.sheet].values()] if home else []
        # An item master may have it under a heading that is not known.
        masters = [r.columns for r in self.tables[costs.LAYOUT.sheet] if field not in r]
        hinted = [m for m in masters if any(field.is_hinted_by(c.words) for c in m.others)]
        if blank:
            blank.where.read(None, field.heading, field.kind)
        elif hinted or (masters and layout is costs.LAYOUT and field.default is None):
            leftovers.report_missing(field, (hinted or masters)[0])
        elif not home and field.default is None:
            if not self._sheets.filled(layout):
                self._sheets.report_absence(layout)
        elif layout is settings.LAYOUT:
            whose = f" for {product.text}" if names else ""
            origin.error(f'There is no row "{field}"{whose}. Add one. {field.kind.remedy}')
        elif home and field in home:
            hint = suggestion(product.text, names)
            product.where.error(f"{product.text} has no row on the Costs sheet. Add one.{hint}")
        else:
            text = f'No column is headed "{field}", so it is 0. Add one, with 0 if that is right.'
            self._findings.at(layout.sheet).doubt(text)

    def sites_of(self, product: str, dcs: Mapping[str, str]) -> dict[str, Terms]:
        """Those of a product's DCs that have a row. One that names no DC is for any."""
        rows, sites = self.sites.of(product), {}
        for key in (key for key in dcs if key in rows or "" in rows):
            dc = key if key in rows else ""
            own = (t for at in ("", dc) for t in self._terms.get((fold(product), at), {}).values())
            scope = fold(product) * any(is_local(term.of) for term in own), key
            if scope not in self._checked:
                given = {h: t for h, t in self._merged(scope[0], dc).items() if is_local(t.of)}
                site = Terms(rows[dc].text or dcs[key], given, rows[dc].where)
                is_sound = not any(self._findings.has_error_at(t.where) for t in given.values())
                self._checked[scope] = locations.checked(site) if is_sound else site
            sites[key] = self._checked[scope]
        return sites
