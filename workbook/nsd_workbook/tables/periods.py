"""The columns of a wide table: which week or month each is for, and which measure it holds."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from nsd_workbook.basics.cells import Line, Value
from nsd_workbook.basics.months_to_weeks import next_month
from nsd_workbook.basics.weeks import Numbered, Week
from nsd_workbook.basics.words import count, fold, quoted
from nsd_workbook.tables import dates, totals, units
from nsd_workbook.tables.fields import WEEK, Field
from nsd_workbook.tables.input_map import IGNORE, Ask, advice, either
from nsd_workbook.tables.matching import amount_named, is_another_figure, without_rivals
from nsd_workbook.tables.month_names import month_number
from nsd_workbook.tables.table import Column, Table, spread, total
from nsd_workbook.tables.units import Unit
from nsd_workbook.tables.value_types import label_of

Labels = Mapping[Column, Value]

_BY_MONTH = re.compile(r"monthly (?:forecast|demand|plan|sales|volume)|(?:by|per) month")
_OF_PERIODS = re.compile(r"(?:\w+ |forecast by )?(month|monat|mois|week)s?\W*(?:no\W*|number)?")


class Slot(NamedTuple):
    """A column of figures, and what its heading says of them. Their rows say the rest."""

    column: Column
    week: Week | None = None
    measure: Field | None = None
    location: str | None = None
    product: str | None = None
    share: float = 1.0  # A quarter's column has one in each of its months.
    number: Value = None  # the week's, beside its date
    in_year: str = ""  # Where each row is a year's, this names the period, with a place for that.


def period_labels(table: Table, columns: Sequence[Column]) -> dict[Column, Value]:
    """Leaves out sums, and a date or number that merely stands beside the table."""
    labels = {c: label for c in columns if not totals.is_sum(label := table.map.renamed(c.heading))}
    words = {c: dates.parts(label_of(labels[c])).words for c in dates.weeks_among(labels)}
    times = Counter(words.values())  # "Price on 1 Mar 2027" is no week.
    weeks = {c for c, w in words.items() if not w or times[w] > 1 or amount_named(w, table)}
    runs = {column for column in weeks if {column - 1, column + 1} & weeks}
    # One that is written like its neighbours is meant as a week, though it may be a bad one.
    shapes = {_shape(labels[column]) for column in runs} - {""}
    for column, label in labels.items():
        if {column - 1, column + 1} & runs and _shape(label) in shapes:
            runs.add(column)
    return {c: v for c, v in labels.items() if c in runs or (c in weeks and (c.sample or not runs))}


def _shape(label: Value) -> str:
    has_digits = isinstance(label, str) and re.search(r"\d\d", label)
    return re.sub(r"\d", "9", re.sub(r"[^\W\d]{1,4}", "a", str(label))) if has_digits else ""


def slots_by_year(table: Table, labels: Labels, years: Column) -> list[Slot]:
    """For a row per year. Empty unless all labels are months, or weeks of several years."""
    if all(months := [month_number(label_of(label)) for label in labels.values()]):
        return [Slot(c, in_year=f"{{}}-M{month}") for c, month in zip(labels, months, strict=True)]
    weeks = {column: dates.week_or_month(label) for column, label in labels.items()}
    are_numbers = all(isinstance(n, int) and 0 < n < 54 for n in weeks.values())
    if len(years.labels()) < 2 or not are_numbers:
        return []
    letter = "M" if _says_months(table, labels) else "W"
    return [Slot(column, in_year=f"{{}}-{letter}{number}") for column, number in weeks.items()]


def slots_by_period(table: Table, labels: Labels) -> list[Slot]:
    measures = _measures(table, labels)
    used, numbers, are_ends = _dated(table, {column: labels[column] for column in measures})
    if are_ends:
        table.sheet.tell("The dates in the headings are read as last days.")
    monthly, above, slots = _says_months(table, used), table.line(table.top - 1), []
    named = {c: _with_year(label, spread(above, c), monthly) for c, label in used.items()}
    readings = table.read_dates(named.values(), monthly, are_ends)
    for column, label in named.items():
        kind = table.layout.fields[WEEK.heading].kind
        if (week := column.where.read(readings.get(label, label), "The heading", kind)) is not None:
            number = dates.parts(label_of(label)).number or numbers.get(column)
            slots.append(Slot(column, week, measures[column], number=number))
    if monthly and slots and not isinstance(slots[0].week, date):
        row = advice(yours=Ask("its number"), ours=Ask("a month such as Jan 2027"))
        text = f"These are months with no year. Head them as Jan 2027 and so on, or for each {row}."
        slots[0].column.where.error(text)
    return slots and slots + _longer_periods(table, list(labels), slots)


def says_ends(table: Table, *more: str) -> bool:
    """Whether a label, or the map, says that the table's dates are last days."""
    texts = [*(text for *_, text in table.captions), table.map.rule("").unit, *more]
    # "Updated for the week ending 3 Jan" says nothing of the columns.
    texts = [text for text in texts if not re.search(r"(?i)end\w*\W+(\w+ )?\d", text)]
    return any(Unit.WEEK_ENDING in units.stated(text) for text in texts)


def _dated(table: Table, labels: Labels) -> tuple[Labels, Line, bool]:
    """The labels that say most, the week numbers beside them, and whether they are last days.

    Weeks may have their numbers, first days and last days in rows of their own.
    """
    own = {column: day for column, day in labels.items() if isinstance(day, date)}
    lines: dict[int, dict[Column, date]] = {}
    for number in range(table.top - 2, table.bottom + 1):
        days = {c: day for c in labels if isinstance(day := table.line(number).get(c), date)}
        steps = {(later - earlier).days for earlier, later in pairwise(days.values())}
        # Above dates, only those of the same weeks count, and not such as last year's.
        are_ours = all(abs((own.get(column, day) - day).days) < 7 for column, day in days.items())
        is_full = len(days) == len(labels) and steps == {7} and are_ours
        if days and (number >= table.top or is_full):
            lines[number] = days
    first = min(lines, key=lambda number: min(lines[number].values()), default=table.top)
    # The word may stand beside the dates, or in the header row over an empty column.
    beside = [v for c, v in table.line(first).items() if c not in labels and isinstance(v, str)]
    if first == table.top:
        beside = [c.name for c in table.columns if c.name in beside and not c.sample]
    numbers = table.line(table.top - 1) if own == labels else {int(c): v for c, v in labels.items()}
    are_ends = len(lines) < 2 and says_ends(table, *beside)
    return {**labels, **lines.get(first, {})}, numbers if lines else {}, are_ends


def _with_year(label: Value, above: Value, monthly: bool | None) -> Value:
    """Joins a month to the year above it."""
    year, number = dates.week_or_month(above), dates.week_or_month(label) if monthly else None
    number = month_number(label_of(label)) or number
    if isinstance(year, int) and 1990 < year < 2200 and isinstance(number, int) and 0 < number < 13:
        return dates.Month(year, number, 1)
    return label


def _says_months(table: Table, labels: Labels) -> bool | None:
    """From a label such as "Month" above the first period. None if that is left open."""
    first = min(labels, default=0)
    near = (text for row, c, text in table.captions if row >= table.top - 3 or c == first)
    said = {match[1] for text in near if (match := _OF_PERIODS.fullmatch(fold(text)))}
    titles = " ".join(fold(text) for *_, text in table.captions)
    weeks = [dates.week_or_month(label) for label in labels.values()]
    is_said = said or (_BY_MONTH.search(titles) and "week" not in titles)
    if not is_said or any(isinstance(week, date | Numbered) for week in weeks):
        return None
    are_weeks = any(isinstance(number, int) and 12 < number < 1000 for number in weeks)
    return False if "week" in said else None if are_weeks else True


def _measures(table: Table, labels: Labels) -> Mapping[Column, Field | None]:
    """Without the columns that a word above, below or in their heading gives to another figure."""
    main = table.layout.amounts[0]
    above = {c: str(word) for c, word in table.line(table.top - 1).items() if c in labels}

    def is_foreign(word: str) -> bool:
        is_odd = not {Unit.MONEY, Unit.FOREIGN, Unit.PERCENT}.isdisjoint(units.stated(word))
        return is_odd or is_another_figure(word)

    parts = {column: dates.parts(label_of(label)) for column, label in labels.items()}
    telling = {c: w if is_foreign(w) or amount_named(w, table) else "" for c, w in above.items()}
    own = {column: table.tiers.get(column) or parts[column].words for column in labels}
    words = {column: word or str(spread(telling, column) or "") for column, word in own.items()}
    named = {word: amount_named(word, table) for word in words.values()}
    wanted = {word for word in named if named[word]}
    weeks = [(parts[column].core, named[word]) for column, word in words.items() if word in wanted]
    if len(set(weeks)) < len(weeks) or any(table.map.rule(word).ours for word in wanted):
        sums = {w: total(table.body, (c for c in words if words[c] == w)) for w in named}
        wanted = set(without_rivals(sums, min(labels)))
    wanted = wanted | {""} if wanted or "" in named else {w for w in named if not is_foreign(w)}
    kept = {column: named[word] for column, word in words.items() if word in wanted}
    rivals = sorted({words[column] for column in kept} - {""})
    if rivals[1:] and len({(parts[c].core, measure) for c, measure in kept.items()}) < len(kept):
        row = either(min(kept).row(yours=word, ours=main.heading) for word in rivals)
        min(kept).where.error(f"Each week has {quoted(rivals)}. To pick one, {row}.")
        return {}
    left = [column for column in labels if column not in kept]
    if left and (kept or table.layout.needed):
        fate = "left out" if kept else f"read as {main} all the same"
        what = quoted(sorted({words[column] for column in left}), "or")
        left[0].where.note(f"{count(len(left), 'column')} marked {what} {fate}.")
    return kept or dict.fromkeys(labels)


def _longer_periods(table: Table, weeks: list[Column], slots: list[Slot]) -> list[Slot]:
    """Quarters that carry on where the months end. Any other that is no sum is named."""
    more = list[Slot]()
    days = [slot.week for slot in slots if isinstance(slot.week, date)]
    last, are_months = max(days, default=None), all(day.day == 1 for day in days)
    for column in (c for c in table.columns if totals.is_sum(c.heading) and not c.rule.ours):
        name, (first, length) = column.name, dates.part_of_a_year(column.name) or (None, 0)
        year = re.fullmatch(r"[fc]y ?(?:20)?(\d\d)", fold(name))  # It has no sure dates.
        is_next = (year and last and 2000 + int(year[1]) > last.year) or "q" in fold(name)
        if last and are_months and length == 3 and first == next_month(last):
            starts = list(accumulate(range(4), lambda day, _: next_month(day), initial=last))[1:]
            for start, end in pairwise(starts):
                share = (end - start) / (starts[3] - starts[0])
                more.append(Slot(column, dates.Month(start.year, start.month, 1), share=share))
            last = starts[2]
            text = f'"{name}" is spread evenly over {first:%B} to {last:%B %Y}.'
            column.where.note(text, "quarter")
        elif totals.total_of(name) is not None or _is_a_run(column, weeks):
            column.where.tell(f'"{name}" is taken for a sum, and left out.', "sum")
        elif (last and first > last) if first else (is_next and column > max(weeks)):
            text = f'"{name}" is no sum, and cannot be split. Give its months or weeks. To end the'
            row = column.advice(ours=IGNORE)
            column.where.error(f"{text} forecast before it, {row}.")
        else:
            text = f'"{name}" is not the sum of columns beside it. It is left out all the same.'
            column.where.note(text, "no sum")
    return more


def _is_a_run(column: Column, weeks: list[Column]) -> bool:
    """Whether a column is the sum of some run of weeks, going by its first rows."""
    rows = {number: column.table.body[number] for number, _ in islice(column.cells(), 20)}
    whole, *sums = (total(rows, [each]) for each in (column, *weeks))
    runs = (run for start in range(len(sums)) for run in accumulate(sums[start : start + 53]))
    return not whole or any(abs(run - whole) <= 0.005 * abs(whole) for run in runs)
