"""Totals: those that say so, and those that are found by adding up."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache

from nsd_workbook.basics.cells import Line, Rows, Value
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import dates, value_types

Vagueness = Callable[[int, Value], bool]

_TOTAL = (
    r"(?:(?:grand|sub|overall|sous)[ -]?)?totals?(?: g[ée]n[ée]ral)?|sum|summe|gesamt|totale"
    r"|(?:gesamt|teil)?ergebnis|(?:eind|sub)?totaal|(?:overall )?result"
)
_LONGER_PERIOD = re.compile(
    r"(fy|cy)? ?(\d{4}|\d\d)?\W*(\b|(?<=\d))(q(tr)? ?[1-4]|h[12]|ytd)(\b|(?=fy)).*|[fc]y ?\d+"
)


@lru_cache(maxsize=65536)
def total_of(text: str) -> str | None:
    """What a label is the total of: "" for "Total", "north" for "North total", or else None."""
    match = re.fullmatch(rf"(?:{_TOTAL})(?:[ :]+(.*))?|(.*?)[ :-]+(?:{_TOTAL}):?", fold(text))
    return (match[1] or match[2] or "") if match else None


def is_sum(label: Value) -> bool:
    """Whether it names a total, or a period that is longer than a month."""
    if not isinstance(label, str):
        return False
    if (week := dates.week_or_month(label)) is not None:
        return isinstance(week, dates.Month) and bool(re.search("total|ytd", fold(label)))
    return total_of(label) is not None or bool(_LONGER_PERIOD.fullmatch(fold(label)))


def adds_up(total: Line, parts: Sequence[Line], figures: Iterable[int]) -> bool:
    """Whether each figure that a row has in these columns is the others' sum, up to rounding."""
    parse = value_types.ANY_NUMBER.parse
    for column in figures:
        if (figure := parse(total.get(column))) is not None:
            added = sum(parse(part.get(column)) or 0 for part in parts)
            if not math.isclose(figure, added, abs_tol=min(len(parts), abs(figure) / 50) + 1e-9):
                return False
    return True


def sums_over(
    column: int, rows: Rows, labels: Sequence[int], figures: Collection[int], is_vague: Vagueness
) -> dict[int, list[int]]:
    """The rows that are totals over what a column tells apart, each with its members.

    Such a row is blank or vague there, and is the sum of the rows below it, or of those above it,
    that agree with its other `labels`. One row may add up by chance, so all of them must.
    """
    own = {row.get(column) for row in rows.values()}
    if not (vague := {label for label in own if label is None or is_vague(column, label)}):
        return {}
    numbers = [number for number, row in rows.items() if not row.keys().isdisjoint(figures)]
    heads = {place for place, number in enumerate(numbers) if rows[number].get(column) in vague}

    def said_by(place: int) -> dict[int, Value]:
        row = rows[numbers[place]]
        return {c: row[c] for c in labels if c in row and c != column and not is_vague(c, row[c])}

    def members(head: int, step: int) -> list[int]:
        found, own = [], said_by(head)
        for place in range(head + step, len(numbers) if step > 0 else -1, step):
            row = rows[numbers[place]]
            if any(row.get(c, label) != label for c, label in own.items()):
                break
            if place not in heads:
                found.append(numbers[place])
            elif max(said_by(place), default=-9) <= max(own, default=-9):
                break  # It is no subtotal within this one.
        if not (found or own) and head in (0, len(numbers) - 1):  # a grand total
            return [number for place, number in enumerate(numbers) if place not in heads]
        return found

    for step in (1, -1):
        groups: dict[int, list[int]] = {}
        for head in sorted(heads):
            group = members(head, step)
            if not (group and adds_up(rows[numbers[head]], [rows[n] for n in group], figures)):
                break
            groups[numbers[head]] = group
        else:
            return groups
    return {}
