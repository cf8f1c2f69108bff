"""Columns of statuses, types and modes: void rows are left out, and odd ones are asked about."""

import re
from collections.abc import Callable

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import listing, quoted
from nsd_workbook.tables import value_types
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.input_map import ALL, NOT
from nsd_workbook.tables.layout import Statuses
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.value_types import YES_OR_NO, is_figure, label_of, text_of
from nsd_workbook.tables.values import Records

_MOST = 15  # With more values, a column holds no statuses.
_VOID = r"cancell?ed|cancel|cancellation|void(?:ed)?|deleted|deletion|rejected|storn\w+|annul\w+"
_RETURNED = r"returns?|returned|credit \w+|refund\w*"
_WARY = rf"{_RETURNED}|quote|draft|blocked|on hold|quarantined?|transfer"
_HEADINGS = "stat(?:us|e)?|sts|type?|reason|kind|flag|indicator|stage|mvt|movement|blocked|hold"
_OF_OTHERS = r"\b(?:product|item|material|customer|payment|price|store|mrp|pack\w*|account) type"
_NAMES = (
    r"name|desc|note|comment|remark|city|address|vendor|supplier|carrier|person|clerk|user|payment"
    r"|\b(?:by|rep|bin|lot|batch|po|id|no|number|ref)\b"
)
_HEDGED = r"\b(?:not?|non|un|part\w*|request\w*|pending)\b"


def without_void_rows(records: Records) -> Records:
    for column, words in _status_columns(records):
        void = [v for v in column.labels(records.rows) if _counts(v, column, words) is False]
        if void and all(keep.startswith(NOT) for keep in column.rule.keeps):
            why = f'whose "{column.name}" is {quoted(map(label_of, void), "or", most=3)}'
            records = records.without(column.having(records.rows, set(void)), column, why, keep=ALL)
    for column, words in _status_columns(records):
        _ask(records, column, words, column.where.doubt)
    return records


def ask_about_other_words(records: Records) -> None:
    """A status may stand under any heading, in words that mean nothing to us."""
    known = dict(_status_columns(records))
    for column in records.columns.others:
        if (words := records.layout.statuses) and column not in known and _splits(column, records):
            _ask(records, column, words, column.where.ask)


def _status_columns(records: Records) -> list[tuple[Column, Statuses]]:
    if not (words := records.layout.statuses):
        return []
    words = words._replace(void=f"{_VOID}|{words.void}")
    choices = records.columns.of(*(f for f in records.layout.fields.values() if f.kind.options))
    others = (column for column in records.columns.others if _has_statuses(column, words))
    return [(column, words) for column in (*choices, *others)]


def _has_statuses(column: Column, words: Statuses) -> bool:
    """Known by its heading, or by a word in it such as "Open" or "Cancelled"."""
    if re.search(rf"\b(?:{_HEADINGS}|{words.void}|{words.headings})\b", column.words):
        is_a_sum = re.search(f"qty|quantity|units|{words.void}|blocked|hold", column.words)
        figures = set(map(value_types.ANY_NUMBER.parse, column.labels()))
        is_a_flag = figures <= {None, 0, 1} and figures != {1}
        return (is_a_flag or not is_a_sum) and not re.search(_OF_OTHERS, column.words)
    labels = column.labels() if len(set(column.sample)) <= _MOST else []
    telling = rf"(?=...)(?:{words.void}|{words.counted}|{_WARY})"
    return any(re.fullmatch(telling, text_of(label)) for label in labels[:_MOST])


def _splits(column: Column, records: Records) -> bool:
    """Under any heading, a few words that tell rows apart, and do not just describe a product."""
    columns, sample, rows = records.columns, set(column.sample), records.rows.values()
    is_worded = len(sample) <= _MOST and not (column.holds_dates or any(map(is_figure, sample)))
    if not is_worded or column in columns.details or re.search(_NAMES, column.words):
        return False
    days = [day for day in columns.of(*records.layout.dates) if len(day.labels()) < len(rows) / 2]
    keys = (*columns.of(PRODUCT, LOCATION), *days)
    pairs = ({(row.get(key), row.get(column)) for row in rows} for key in keys)
    return all(len(dict(own)) < len(own) for own in pairs)


def _counts(label: Value, column: Column, words: Statuses) -> bool | None:
    """Whether rows with a label count. None if that is not plain."""
    text = text_of(column.table.map.renamed(label)).replace("_", " ")
    if text in ("", "-") or value_types.is_not_available(label):
        return True
    if re.match(rf"(?:is |date )?(?:{words.void})\b(?! (?:status|type))", column.words):
        return YES_OR_NO.parse(label) is False  # It holds a flag, or else the day or the reason.
    is_hedged = len(text.split()) > 4 or re.search(_HEDGED, text)
    if not is_hedged and re.search(rf"^(?:{words.void})$|\b(?=\w{{3}})(?:{words.void})\b", text):
        return False
    return True if re.fullmatch(words.counted, text) else None


def _ask(
    records: Records, column: Column, words: Statuses, say: Callable[[str, str], None]
) -> None:
    labels = column.labels(records.rows)[: _MOST + 1]
    unmapped = (label for label in labels if not records.table.map.rule(label).where)
    odd = [label for label in unmapped if not _counts(label, column, words)]
    if column.rule.keeps or not (odd and 1 < len(labels) <= _MOST):
        return
    groups = {label_of(label): column.having(records.rows, [label]) for label in odd}
    # Of words that say nothing, the rarest is the likeliest not to belong.
    first = min(reversed(groups), key=lambda v: (not re.search(_WARY, v.lower()), len(groups[v])))
    parts = [f'"{name}" ({records.weight(rows):,.0f})' for name, rows in groups.items()]
    text = f'Rows count whatever their "{column.name}", even {listing(parts, most=6)}.'
    text += f' "{first}" is the likeliest not to belong.'
    text += f" {records.choice(groups[first], column, NOT + first)}"
    if re.search(_RETURNED, first.lower()) and records.weight(groups[first]) > 0:
        text += f" To take them off, add {column.row(yours=first, times=-1)}."
    say(text, f"statuses on {records.sheet}")
