"""The unit of each column of figures, wherever the sheet states it.

The map comes first, then a cell's own format, its row, its heading, and the labels above.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from nsd_workbook.basics.cells import Fault, Marked, Rows, Value
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import numerals, units
from nsd_workbook.tables.columns import Columns
from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.findings import Place
from nsd_workbook.tables.input_map import Ask
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.units import Unit, is_in_points
from nsd_workbook.tables.value_types import Kind

_NO_SUMS = re.compile(r"(?i)(?:count|average|max|min) of ")
_WITH_WORDS = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_AS = {Unit.MONEY: "money", Unit.PERCENT: "a share"}
_IN = {kind: kind.value for kind in Kind} | {Kind.COUNT: "in units", Kind.TIME: "in weeks or days"}


@dataclass(frozen=True)
class Scale:
    """How a column's figures become ours."""

    field: Field
    remedy: str  # for a figure in a unit that does not suit
    unit: Unit = Unit.PLAIN
    times: float = 1.0  # the map's factor
    in_points: bool = False  # whether 12 stands for 12%
    is_settled: bool = False  # whether nothing overrides the unit, since the map gives it
    is_refused: bool = False
    currency: str = ""

    def __str__(self) -> str:
        text = f"{self.currency} per unit" if self.currency else self.field.kind.measures.value
        if self.in_points or self.unit not in (*units.QUIET, Unit.PERCENT):
            text = self.unit.value
        return text if self.times == 1 else f"{text}, after × {self.times:g}"

    def converted(self, value: Value, marks: Sequence[str] = ()) -> Value:
        """`marks` are the units that the cell's row gives."""
        unit, in_points, kind = self.unit, self.in_points, self.field.kind.measures
        own = [value.mark] if isinstance(value, Marked) else ["%"] * str(value).endswith("%")
        both = kind is Kind.COUNT and isinstance(value, str) and _WITH_WORDS.fullmatch(value)
        if both and units.bearing(both[2], self.field) not in (Unit.PLAIN, Unit.MONEY):  # "500 pcs"
            value, own = both[1], [both[2]]
        for words in () if self.is_settled else (*own, *marks):
            said = units.bearing(words, self.field)
            if said is Unit.PLAIN and words in own and kind is Kind.COUNT:
                said = next(iter(units.stated(words)), said)
            if not units.suits(said, self.field):
                theirs = _AS.get(said, words) + f" ({words})" * (said in _AS and words not in "%¤")
                figure = f"{value:g}" if isinstance(value, float | int) else value
                remedy = f"It must be {_IN[kind]}. {self.remedy}"
                return Fault(f"{figure}, given as {theirs}", remedy)
            if said not in (Unit.PLAIN, Unit.UNITS, Unit.MONEY):
                unit = said
                in_points |= said is Unit.PERCENT and (words in own or is_in_points(value, 1))
                break
        return units.in_unit(value, unit, self.field, in_points, self.times)


class _Label(NamedTuple):
    """Words that may state a unit."""

    where: Place
    text: str
    is_own: bool = True  # whether they are about this column alone


def scales_of(columns: Columns, rows: Rows) -> dict[int, Scale]:
    layout = columns.table.layout
    given = {slot.column: (layout.amounts[0], Unit.PLAIN) for slot in columns.slots}
    claims = (claim for heading in layout.fields for claim in columns.claims.get(heading, ()))
    given |= {c.column: (c.field, c.unit) for c in claims if c.field.kind.is_figure}
    survey = _Survey(columns, rows, {column: field for column, (field, _) in given.items()})
    scales = survey.with_points({column: survey.scale(column, *given[column]) for column in given})
    return {column: survey.with_currency(column, scale) for column, scale in scales.items()}


class _Survey:
    def __init__(self, columns: Columns, rows: Rows, fields: dict[int, Field]) -> None:
        self._columns, self._rows, self._fields = columns, rows, fields
        self._table = table = columns.table
        self._slots = {slot.column for slot in columns.slots}
        self._currencies = [c for c in columns.of_units if re.search("curr|cy", c.words)]
        self._has_prices = any(re.search("price|cost", column.words) for column in table.columns)
        lone = ((n, *next(iter(r.items()))) for n, r in table.body.items() if len(r) == 1)
        footnotes = [(n, c, str(v)) for n, c, v in lone if n not in rows and " in " in fold(str(v))]
        names = [name for name, _ in columns.fixed.values()] + [s.product for s in columns.slots]
        self._captions = [
            (number, column, text)
            for number, column, text in reversed([*footnotes, *table.captions])
            if (units.stated(text) or _NO_SUMS.match(text))
            and not (text in names or table.is_a_name(text))
        ]

    def scale(self, column: Column, field: Field, unit: Unit) -> Scale:
        table, kind = self._table, field.kind.measures
        typed = table.tiers.get(column, column.name)
        whose = Column(0, table) if column in self._slots else column
        row = whose.advice(times=Ask("the factor, or 1 if they are right"))
        scale = Scale(field, f"Convert the figures. If one factor does that for all, {row}.")
        rules = [table.map.rule(typed), *[table.map.rule("")] * (kind is Kind.COUNT)]
        if rule := next((rule for rule in rules if rule.unit or rule.times), None):
            unit = units.bearing(rule.unit, field) if rule.unit else unit
            unit = unit if units.suits(unit, field) or not rule.times else Unit.PLAIN
            in_points = unit is Unit.PERCENT and bool(rule.unit)
            scale = replace(scale, times=rule.times or 1, in_points=in_points, is_settled=True)
            source = _Label(rule.where or column.where, rule.unit or typed)
            return self._checked(scale, unit, source)
        source = _Label(column.where, typed)
        if column in self._slots and not table.is_a_name(typed):
            unit = units.bearing(typed, field)
        has_units = Unit.UNITS in units.stated(typed) or bool(self._columns.measure)
        has_units |= self._currencies != self._columns.of_units
        for label in self._labels(column):
            said = units.bearing(label.text, field, label.is_own)
            if kind is Kind.COUNT and _NO_SUMS.match(label.text):
                label.where.note(f'The figures are the "{label.text}", and not sums. Check them.')
            if unit not in (Unit.PLAIN, Unit.UNITS, Unit.MONEY) or not units.suits(unit, field):
                break
            if kind is Kind.TIME and {Unit.DAYS, Unit.WEEKS} <= set(units.stated(label.text)):
                label.where.error('This names two units. End headings in "(days)" or "(weeks)".')
            is_beside = has_units and not label.is_own
            is_idle = said is Unit.MONEY and (kind is Kind.MONEY or is_beside)
            has_units |= said is Unit.UNITS
            if said not in (Unit.PLAIN, Unit.UNITS) and not is_idle:
                unit, source = said, label
                is_plain = label.is_own or not units.suits(said, field)
                say = label.where.tell if is_plain else label.where.note
                say(f'{field} is read in {said.value}, as "{label.text}" says.')
        is_unnamed = kind is Kind.COUNT and not table.vocabulary.matches(typed)
        if self._currencies and is_unnamed and not (has_units or self._has_prices):
            unit, source = Unit.MONEY, _Label(self._currencies[0].where, "Currency")
        return self._checked(scale, unit, source)

    def _checked(self, scale: Scale, unit: Unit, source: _Label) -> Scale:
        if units.suits(unit, field := scale.field):
            return replace(scale, unit=unit)
        is_a_rate = field.per and unit is Unit.OTHER_PERIOD
        wanted = f"per {field.per}" if is_a_rate else _IN[field.kind.measures]
        theirs = _AS.get(unit, f"in {unit.value}")
        text = f'"{source.text}" is {theirs}, but "{field}" must be {wanted}.'
        source.where.error(f"{text} {scale.remedy}")
        return replace(scale, is_settled=True, is_refused=True)

    def _labels(self, column: int) -> list[_Label]:
        """The nearest first. In a row over the headings, each is for its column and like ones."""
        table, field, found = self._table, self._fields[column], []
        for row, left, text in self._captions:
            line, other = table.line(row), self._fields.get(left)
            spans = (a.left == left <= column <= a.right for a in table.grid.merged if a.top == row)
            is_own = row < table.top and (left == column or any(spans))
            is_next = left < column and not any(left < c <= column for c in line)
            is_alike = other and other.kind.measures is field.kind.measures and is_next
            is_unlike = other and len(line) > 1 and not is_alike
            is_anothers = left in self._columns.spoken_of or is_unlike
            is_general = row != table.top - 1 or left in self._slots or not is_anothers
            if is_own or (is_general and _may_speak_of(fold(text), field)):
                found.append(_Label(table.address(row, left), text, is_own))
        return sorted(found, key=lambda label: not label.is_own)

    def with_points(self, scales: dict[Column, Scale]) -> dict[Column, Scale]:
        """Under "%", 12 is 12%. So then is 0.5 in that column, and in the table's other rates."""

        def passes(column: int, share: float) -> int:
            return sum(is_in_points(row.get(column), share) for row in self._rows.values())

        usual = {c: s.field.kind.usual for c, s in scales.items() if s.unit is Unit.PERCENT}
        found = [c for c, (_, most) in usual.items() if scales[c].in_points or passes(c, most)]
        found += [c for c, (least, _) in usual.items() if found and not least and passes(c, 0)]
        for column in (column for column in found if not scales[column].is_settled):
            is_odd = passes(column, 0) > passes(column, 1)
            text = "The figures in this column are read as percentages, so 12 is 12%"
            say = column.where.note if is_odd else column.where.tell
            say(text + " and 0.5 is 0.5%" * is_odd + ".")
        return scales | {column: replace(scales[column], in_points=True) for column in found}

    def with_currency(self, column: Column, scale: Scale) -> Scale:
        """Currencies are never converted, so a second one is an error."""
        if scale.field.kind.measures is not Kind.MONEY or column.rule.times:
            return scale
        labels = [_Label(column.where, column.name), *self._labels(column)]
        places = dict([(text, where) for where, text, _ in labels if numerals.currency(text)][:1])
        for number, row in self._rows.items():
            own = getattr(row.get(column), "mark", row.get(column))
            for mark in (own, *map(row.get, self._currencies)) if column in row else ():
                if isinstance(mark, str) and mark not in places:
                    places[mark] = self._table.address(number, column)
        known = self._table.known.currencies
        said = {column.rule.unit: column.rule.where or column.where} if scale.is_settled else places
        for text, where in said.items():
            if not (own := numerals.currency(text)):
                continue
            for other in (other for other in known if not numerals.may_be_one_currency(own, other)):
                remedy = column.advice(times=Ask("the rate"))
                text = f"This is in {own}, but {known[other]} is in {other}. Give all money in one"
                text += f" currency. To have a column converted, {remedy}."
                where.error(text)
                return replace(scale, is_refused=True)
            known.setdefault(own, where)
            scale = replace(scale, currency=scale.currency or own.strip("¤"))
        return scale


def _may_speak_of(text: str, field: Field) -> bool:
    """Prices in USD say nothing of a forecast, nor lead times in days of sailings."""
    kind, said = field.kind.measures, set(units.stated(text))
    if kind is Kind.COUNT:
        is_ours = re.search("forecast|demand|stock", text)
        return bool(is_ours or not re.search("price|cost|freight", text))
    if kind is Kind.MONEY:
        return not re.search("forecast|demand|quantit", text)
    if kind is not Kind.TIME:
        return Unit.OTHER_PERIOD not in said or bool(field.per)
    # "Transit days, rounded up to weeks" does not say that the figures are days.
    says_so = re.search(r"(?:\bin |\(|: ?)(?:\w+ )?days", text) or len(text.split()) < 4
    if Unit.DAYS in said and (not says_so or ("week" in text and Unit.WEEKS not in said)):
        return False
    whose = re.findall(r"\b(?:air|sea|factory)\b", text.replace("ocean", "sea"))
    is_meant = not whose or said >= {Unit.DAYS, Unit.WEEKS} or field.noun.split()[0] in whose
    is_meant &= field.argument.endswith("lead_time")
    return is_meant or not re.search("lead|transit", text)
