"""Which rows are wanted: those that the map keeps, and that hold an amount of ours."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from nsd_workbook.basics.cells import Rows, Value
from nsd_workbook.basics.words import count, quoted
from nsd_workbook.tables import input_map
from nsd_workbook.tables.columns import Columns
from nsd_workbook.tables.fields import NOTES, VALUE
from nsd_workbook.tables.input_map import ALL, BLANK, FILLED, LATEST, NOT
from nsd_workbook.tables.matching import amount_named, without_rivals
from nsd_workbook.tables.table import Column, total
from nsd_workbook.tables.value_types import is_figure, label_of, text_of


class Selection(NamedTuple):
    rows: Rows
    measures: Mapping[Value, str]  # the amount that each label in the column of measures stands for
    factors: Mapping[Column, Mapping[Value, float]]  # the map's, for the rows with each label


def select(rows: Rows, columns: Columns) -> Selection:
    rows, factors = _as_mapped(rows, columns) if columns.table.map.rules else (rows, {})
    if not columns.measure:
        return Selection(rows, {}, factors)
    measures = _measures(columns, rows)
    return Selection(columns.measure.having(rows, {*measures, None}), measures, factors)


def _as_mapped(rows: Rows, columns: Columns) -> tuple[Rows, dict[Column, dict[Value, float]]]:
    table, before, factors = columns.table, len(rows), {}
    for column in (c for c in table.columns if set(c.rule.keeps) - {ALL, FILLED}):
        if not (rows := column.having(rows, _kept(column, rows))):
            text = f'No row of {table.grid.sheet} is left by "{column.name}". Check this row.'
            (column.rule.where or column.where).error(text)
    fields = (field for field in table.layout.fields.values() if field not in (NOTES, VALUE))
    worded = (field for field in fields if not field.kind.is_figure)
    named, found = columns.of(*worded), set[str]()
    for column in (*named, *columns.of_units, *columns.free):
        labels = column.labels(rows)
        if column not in named:  # A product that is ignored may be named as another's successor.
            takes_codes = re.search("status|type|mvt|reason", column.words)
            labels = [v for v in labels if takes_codes or not is_figure(v)]
            labels = [label for label in labels if text_of(label) not in found]
        rules = {label: rule for label in labels if (rule := table.map.rule(label)).where}
        found |= set(map(text_of, rules)) if column in named else set()
        if ignored := {label for label, rule in rules.items() if rule.ignores}:
            rows = {number: row for number, row in rows.items() if row.get(column) not in ignored}
        if times := {label: rule.times for label, rule in rules.items() if rule.times}:
            factors[column] = times
    if left := before - len(rows):
        text = f"{count(left, 'row')} left out, as the {input_map.NAME} says."
        table.sheet.tell(text)
    return rows, factors


def _kept(column: Column, rows: Rows) -> set[Value]:
    """Each of the map's rows names a value or a list of them, perhaps after "not"."""
    labels, by_name = column.labels(rows), dict[str, set[Value]]()
    for label in labels:
        for name in (label, column.table.map.renamed(label), label and label_of(label)):
            by_name.setdefault(text_of(name) or BLANK, set()).add(label)
    if LATEST in column.rule.keeps and LATEST not in by_name:
        days = column.days(rows)
        last = max(days.values(), default=None)
        by_name[LATEST] = {label for label, day in days.items() if day == last}

    def named(keeps: list[str]) -> set[Value]:
        names = (name for k in keeps for name in ([k] if k in by_name else k.split(",")))
        return set[Value]().union(*(by_name.get(name.strip(), ()) for name in names))

    drops = [keep for keep in column.rule.keeps if keep.startswith(NOT) and keep not in by_name]
    keeps = [keep for keep in column.rule.keeps if keep not in (*drops, ALL, FILLED)]
    return (named(keeps) if keeps else set(labels)) - named([k.removeprefix(NOT) for k in drops])


def _measures(columns: Columns, rows: Rows) -> dict[Value, str]:
    column, table, main = columns.measure, columns.table, columns.table.layout.amounts[0]
    labels = {label_of(label): label for label in column.labels(rows) if label is not None}
    totals = {name: total(column.having(rows, [v]), columns.figures) for name, v in labels.items()}
    if not (kept := without_rivals(totals, column)):
        row = input_map.either(column.row(yours=name, ours=main.heading) for name in labels)
        text = f'"{column.name}" has {quoted(labels or ["nothing"])}.'
        column.where.error(f"{text} To say which is the {main.noun} in units, {row}.")
    elif left := [name for name in labels if name not in kept]:
        column.where.note(f'Rows whose "{column.name}" is {quoted(left, "or")} are left out.')
    return {labels[name]: str(amount_named(name, table)) for name in kept}
