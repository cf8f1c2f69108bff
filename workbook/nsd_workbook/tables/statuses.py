"""Columns of statuses, types and modes: void rows are left out, and odd ones are asked about."""

import re

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import listing, quoted
from nsd_workbook.tables import value_types
from nsd_workbook.tables.input_map import ALL, NOT
from nsd_workbook.tables.layout import Statuses
from nsd_workbook.tables.selection import having
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.value_types import YES_OR_NO, label_of, text_of
from nsd_workbook.tables.values import Records

_MOST = 15  # With more values, a column holds no statuses.
_VOID = r"cancell?ed|cancel|cancellation|void(?:ed)?|deleted|deletion|rejected|storn\w+|annul\w+"
_RETURNED = r"returns?|returned|credit \w+|refund\w*"
_WARY = rf"{_RETURNED}|quote|draft|blocked|on hold|quarantined?|transfer"
_HEADINGS = "stat(?:us|e)?|sts|type?|reason|kind|flag|indicator|stage|mvt|movement|blocked|hold"
_OF_OTHERS = r"\b(?:product|item|material|customer|payment|price|store|mrp|pack\w*|account) type"
_HEDGED = r"\b(?:not?|non|un|part\w*|request\w*|pending)\b"


def without_void_rows(records: Records) -> Records:
    if not (words := records.layout.statuses):
        return records
    words = words._replace(void=f"{_VOID}|{words.void}")
    choices = records.columns.of(*(f for f in records.layout.fields.values() if f.kind.options))
    columns = [*choices, *(c for c in records.columns.others if _has_statuses(c, words))]
    for column in (c for c in columns if all(keep.startswith(NOT) for keep in c.rule.keeps)):
        if void := [v for v in column.labels(records.rows) if _counts(v, column, words) is False]:
            why = f'whose "{column.name}" is {quoted(map(label_of, void), "or", most=3)}'
            rows = having(records.rows, column, set(void))
            records = records.without(rows, column, why, keep=ALL)
    for column in (column for column in columns if not column.rule.keeps):
        labels = column.labels(records.rows)[: _MOST + 1]
        unmapped = (label for label in labels if not records.table.map.rule(label).where)
        odd = [label for label in unmapped if not _counts(label, column, words)]
        if odd and 1 < len(labels) <= _MOST:
            _ask(records, column, odd)
    return records


def _has_statuses(column: Column, words: Statuses) -> bool:
    """Known by its heading, or by a word in it such as "Open" or "Cancelled"."""
    if re.search(rf"\b(?:{_HEADINGS}|{words.void}|{words.headings})\b", column.words):
        is_a_sum = re.search(f"qty|quantity|units|{words.void}|blocked|hold", column.words)
        figures = set(map(value_types.ANY_NUMBER.parse, column.sample)) - {None, 0, 1}
        return not (is_a_sum and figures) and not re.search(_OF_OTHERS, column.words)
    labels = column.labels() if len(set(column.sample)) <= _MOST else []
    telling = rf"(?=...)(?:{words.void}|{words.counted}|{_WARY})"
    return any(re.fullmatch(telling, text_of(label)) for label in labels[:_MOST])


def _counts(label: Value, column: Column, words: Statuses) -> bool | None:
    """Whether rows with a label count. None if that is not plain."""
    text = text_of(column.table.map.renamed(label))
    if text in ("", "-") or value_types.is_not_available(label):
        return True
    if re.match(rf"(?:is |date )?(?:{words.void})\b(?! (?:status|type))", column.words):
        return YES_OR_NO.parse(label) is False  # It holds a flag, or else the day or the reason.
    is_hedged = len(text.split()) > 4 or re.search(_HEDGED, text)
    if not is_hedged and re.search(rf"^(?:{words.void})$|\b(?=\w{{3}})(?:{words.void})\b", text):
        return False
    return True if re.fullmatch(words.counted, text) else None


def _ask(records: Records, column: Column, odd: list[Value]) -> None:
    groups = {label_of(label): having(records.rows, column, [label]) for label in odd}
    # Of words that say nothing, the rarest is the likeliest not to belong.
    first = min(reversed(groups), key=lambda v: (not re.search(_WARY, v.lower()), len(groups[v])))
    parts = [f'"{name}" ({records.weight(rows):,.0f})' for name, rows in groups.items()]
    text = f'Rows count whatever their "{column.name}", even {listing(parts, most=6)}.'
    text += f' Without "{first}" there would be {records.both_ways(groups[first])}.'
    text += f" For that, {column.advice(keep=NOT + first)}."
    if re.search(_RETURNED, first.lower()) and records.weight(groups[first]) > 0:
        text += f" To take them off, add {column.row(yours=first, times=-1)}."
    records.findings.doubt(column.where, f"{text} If all do count, add {column.row(keep=ALL)}.")
