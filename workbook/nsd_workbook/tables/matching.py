"""Which column has the best claim to each field, by its heading and by what it holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.tables import dates, numerals, units
from nsd_workbook.tables.fields import LOCATION, PRODUCT, Field
from nsd_workbook.tables.input_map import FILLED, settling
from nsd_workbook.tables.table import Column, Table
from nsd_workbook.tables.units import Unit
from nsd_workbook.tables.value_types import ANY_NUMBER, Kind, is_figure, text_of
from nsd_workbook.tables.vocabulary import GUESSED, MAPPED, PREFERRED

PART_OF_AN_AMOUNT = re.compile(
    r"\b(?:lost|back ?(?:order|log)|bo\b|unfil|short|uplift|promo|return|cancel|reject|scrap|commit"
    r"|allocat|reserv|receiv|block|damag|expir|quarantin|quality|inspect|hold|restrict|unsell)"
)
_NO_AMOUNT = re.compile(
    r"price|cost|value|amount|revenue|profit|margin|discount|tax|vat\b|cogs|fee|freight|benefit"
    r"|number|document|name|msrp|shipping$|via$|^is |holiday|location|item$|key\b"
    r"|(?<!stock )(?<!inventory )level"
    r"|\b(?:id|no|nr|num|code|line|row|zip|ean|upc|gtin|phone|lot|batch|bin|year|quarter|month|week"
    r"|day|hour|age|rate|ratio|rank|per|pct|min|max|moq|pack|size|mape|lag)s?\b|#|%|percent"
    r"|weight|length|width|height|itude|safety|reorder|minimum|maximum|cover|turn(?:s|over)|time"
    r"|error|bias|accuracy|variance|total|average|\bcum|factor|score|flag|status|type|risk"
)
_EARLIER = re.compile(r"\b(?:start|begin|initial|prior|prev)")
_A_COUNT = re.compile(r"qty|quantity|^num(?:ber)? (?:of )?(?:orders|units)")
_OF_A_RULE = re.compile(r"reorder|safety|\b(?:min|max|per\b)")
_MEASURES = {
    "Forecast": r"forecast|fcst|demand plan|consensus|^fc?$|^plan$",
    "Actual": r"actual|history|shipments|^a(?:ct)?$",
}
_SIGNED_OFF = r"final|consensus|approved|agreed|total"
_NO_MEASURE = r"error|accuracy|bias|variance|delta|diff|\bvs\b|cum|%|last year|\b[lp]y\b|prior|prev"
_OTHER_FIGURES = r"actuals?|act|history|budget|stock|inventory|receipts|supply|last year|[lp]y"


class Claim(NamedTuple):
    column: Column
    rank: int
    field: Field
    unit: Unit


def settle_claims(table: Table, columns: Sequence[Column]) -> dict[str, list[Claim]]:
    """Each field's strongest claim, and then those that add to it or stand in for its blanks."""
    settled: dict[str, list[Claim]] = {}
    taken: set[Column] = set()
    for claim in sorted(_claims(table, columns), key=_weakness):
        column, rank, field, unit = claim
        if column in taken and rank != MAPPED:
            continue
        best, *more = own = settled.setdefault(field.heading, [claim])
        has_gaps = not more and (best.rank == PREFERRED or FILLED in best.column.rule.keeps)
        is_a_twin = best.rank == rank != GUESSED and best.unit is unit
        if best is claim:
            taken.add(column)
        elif (rank == MAPPED and field.kind.is_figure) or (has_gaps and units.suits(unit, field)):
            own.append(claim)
            taken.add(column)
        elif is_a_twin and field.heading in table.layout.fields:
            column.where.error(f'This is a second "{field}" column. Keep one.')
    return settled


def _weakness(claim: Claim) -> tuple[bool, int, bool]:
    """Of a code and a name, one is what the other sheets use. "Sales" may be units, or money."""
    column, rank, field, unit = claim
    is_odd = field.kind.measures is Kind.COUNT and looks_like_money(column)
    is_odd |= rank == GUESSED and field.kind.is_figure and bool(_EARLIER.search(column.words))
    if field.heading in (PRODUCT.heading, LOCATION.heading) and column.table.known.names(field):
        is_odd = not any(column.table.knows(field, label) for label in column.labels())
    return rank != MAPPED and (is_odd or not units.suits(unit, field)), rank, unit is not Unit.UNITS


def _claims(table: Table, columns: Sequence[Column]) -> list[Claim]:
    claims = []
    for column in columns:
        found = table.vocabulary.matches(column.heading)
        if found and found[0].field.kind.measures is Kind.COUNT and column.sample:
            # A "Target" that is shown as 14 days is a "Target (days)".
            first = getattr(column.sample[0], "mark", str(column.sample[0]))
            if shown := re.search(r"(?i)\b(?:d|days?|wks?|weeks?)$", first):
                found = table.vocabulary.matches(f"{column.name} ({shown[0]})") or found
        # "Product (USD)" is no product.
        fitting = (m for m in found if m.field.kind.is_figure or units.suits(m.unit, m.field))
        claims += [Claim(column, *match) for match in fitting]
    if any(text_of(column.heading) in table.known.locations for column in columns):
        return claims  # With a column for each DC, there is no more to be sought.
    taken, layout = {claim.column for claim in claims}, table.layout
    is_dated = layout.weekly and any(claim.field in layout.dates for claim in claims)
    days = [f for f in (*layout.required, *layout.optional) if f in layout.dates and not is_dated]
    free = [c for c in columns if c not in taken and not (c.rule.ours or dates.is_dated(c.name))]
    claims += [claim for column in free for claim in _guesses(column, days)]
    if not any(claim.field.heading == PRODUCT.heading for claim in claims):
        # Without it, each row would hold for all.
        claims += [Claim(c, GUESSED, PRODUCT, Unit.PLAIN) for c in free if _names_products(c)]
    return claims


def _guesses(column: Column, days: list[Field]) -> Iterator[Claim]:
    """Only for what the sheet cannot do without, and only if the column holds such values."""
    layout, said = column.table.layout, units.stated(column.name)
    amounts = [] if PART_OF_AN_AMOUNT.search(column.words) else layout.amounts[:1]
    fields = [field for field in (*days, *amounts, PRODUCT) if field.is_hinted_by(column.words)]
    for field in (*fields, *[LOCATION] * (LOCATION in layout.required and not said)):
        if could_be(field, column):
            ends = [unit for unit in said if unit is Unit.WEEK_ENDING]
            yield Claim(column, GUESSED, field, next(iter(ends), units.bearing(column.name, field)))


def _names_products(column: Column) -> bool:
    """Any name among them shows it. Codes could be figures, so most must be products'."""
    products = column.table.known.products
    labels = list(filter(None, column.labels())) if len(products) > 1 else []
    known = [label for label in labels if text_of(label) in products]
    return not all(map(is_figure, known)) or len(known) > max(1, len(labels) / 2)


def could_be(field: Field, column: Column) -> bool:
    """Whether a column holds the sort of values that a field does."""
    table = column.table
    if field.heading in (PRODUCT.heading, LOCATION.heading):
        # A code could be any figure, so it takes a hint too.
        names = [] if field is LOCATION and any(map(is_figure, column.sample)) else column.sample
        return any(text_of(table.map.renamed(name)) in table.known.names(field) for name in names)
    if field.kind.measures is Kind.DATE:
        return column.holds_dates
    is_a_count = _A_COUNT.search(column.words) and not _OF_A_RULE.search(column.words)
    is_other = _NO_AMOUNT.search(column.words) and not is_a_count
    in_others = set(units.stated(column.name)) - {Unit.UNITS, Unit.THOUSANDS}
    if field.kind.measures is Kind.COUNT and (is_other or in_others or looks_like_money(column)):
        return False
    return sum(map(is_figure, column.sample)) > len(column.sample) / 2


def looks_like_money(column: Column) -> bool:
    marks = {getattr(value, "mark", value) for value in column.sample}
    if any(isinstance(mark, str) and numerals.currency(mark) for mark in marks):
        return True
    is_open = re.search("sales|value|amount", column.words) and not units.stated(column.name)
    with_cents = sum(bool((ANY_NUMBER.parse(value) or 0) % 1) for value in column.sample)
    return bool(is_open) and with_cents > len(column.sample) / 4


def amount_named(label: Value, table: Table) -> Field | None:
    """The one, in units, that a word such as "Consensus forecast" or "Act" stands for."""
    amounts = {field.heading: field for field in table.layout.amounts}
    for match in table.vocabulary.matches(label):
        if match.heading in amounts:
            return amounts[match.heading] if match.unit in (Unit.PLAIN, Unit.UNITS) else None
    text = text_of(table.map.renamed(label))
    named = [
        amounts[h] for h, words in _MEASURES.items() if h in amounts and re.search(words, text)
    ]
    is_other = re.search(_NO_MEASURE, text) or set(units.stated(text)) - {Unit.UNITS}
    return named[0] if len(named) == 1 and not is_other else None


def without_rivals(totals: Mapping[str, float], column: Column) -> list[str]:
    """Of the labels with these totals, those that name an amount and are the best for it.

    Labels that the map gives to an amount come before all others, and add up.
    """
    table, kept = column.table, []

    def weakness(label: str) -> tuple[bool, bool, bool]:
        is_ours = bool(table.vocabulary.matches(label))
        is_plain = is_ours or re.search("forecast|fcst", fold(label))
        return not is_plain, not re.search(_SIGNED_OFF, fold(label)), not is_ours

    for field in table.layout.amounts:
        own = sorted((v for v in totals if amount_named(v, table) is field), key=weakness)
        mapped = [label for label in own if table.map.rule(label).ours]
        kept += mapped or [label for label in own if fold(label) == fold(own[0])]
        if not mapped and (rivals := [label for label in own if label not in kept][:3]):
            ways = listing([f'"{label}" would give {totals[label]:,.0f}' for label in rivals])
            rows = " or ".join(column.row(yours=label, ours=field.heading) for label in rivals)
            text = f'"{own[0]}" is used, and gives {totals[own[0]]:,.0f}. {ways}.'
            column.where.doubt(text + settling(rows, column.row(yours=own[0], ours=field.heading)))
    return kept


def is_another_figure(label: str) -> bool:
    """Whether a label names something that a forecast is often shown beside."""
    is_named = re.search(rf"\b(?:{_OTHER_FIGURES})\b|\(a\)|^(?:a|ist|réel|real)$", fold(label))
    return bool(is_named) and not re.search(_MEASURES["Forecast"], fold(label))
