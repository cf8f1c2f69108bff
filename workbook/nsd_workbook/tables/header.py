"""The second stage: finds the header among a sheet's titles and notes, whichever way it runs."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import islice

from nsd_workbook.basics.cells import Line, Value
from nsd_workbook.basics.words import squash
from nsd_workbook.tables import dates, totals, units
from nsd_workbook.tables.fields import LOCATION, PRODUCT, WEEK
from nsd_workbook.tables.table import Table, spread
from nsd_workbook.tables.value_types import is_figure

_LINES_SEARCHED = 100
_VALUE_FIELD = re.compile(r"(?i)(sum of|summe von|somme de|suma de|count of|average of) ")
_ROW_LABELS = re.compile(
    "rowlabels|zeilenbeschriftungen|étiquettesdelignes|etiquetasdefila|etichettediriga|rijlabels"
    "|rótulosdelinha|productlocation|locationproduct"
)


def find_table(sheet: Table) -> Table:
    table = _likeliest(sheet)
    if not _is_whole(table):
        margin = _likeliest(replace(sheet, grid=sheet.grid.on_its_side(_LINES_SEARCHED)))
        if _is_whole(margin):
            table = _with_last_units(replace(margin, grid=sheet.grid.on_its_side()))
    return _unfolded(table)


def _named(line: Line, sheet: Table) -> set[str]:
    is_pivot = any(_ROW_LABELS.fullmatch(squash(v)) for v in line.values() if isinstance(v, str))
    return sheet.vocabulary.headings(line.values()) | ({LOCATION.heading} if is_pivot else set())


def _is_whole(table: Table) -> bool:
    layout, named = table.layout, _named(table.headings, table)
    if not layout.weekly:
        return len(named) > 1 and layout.is_met_by(named)
    has_figures = any(field.heading in named for field in (*layout.dates, *layout.amounts))
    if not table.grid.turned:  # The location may stand above it, as a PivotTable's filter.
        named |= table.vocabulary.headings(text for *_, text in table.captions)
    return LOCATION.heading in named and (has_figures or bool(dates.weeks_among(table.headings)))


def _likeliest(sheet: Table) -> Table:
    rows, layout, matches = sheet.grid.rows, sheet.layout, sheet.vocabulary.matches

    def fit(number: int) -> tuple[bool, int, int, int]:
        values, found = rows[number].values(), _named(rows[number], sheet)
        if not found or _is_caption(number, sheet):
            return False, 0, 0, sum(isinstance(value, str | date) for value in values)
        is_bare = not any(str(value).endswith(":") for value in values)
        names_dcs = layout.weekly and LOCATION.heading in found and len(values) > 1 and is_bare
        return names_dcs, sum(f.heading in found for f in layout.required), len(found), is_bare

    top = max(islice(rows, _LINES_SEARCHED), key=fit)
    above, own, below = (rows.get(top + step, {}) for step in (-1, 0, 1))
    for upper, lower, bottom in ((above, own, top), (own, below, top + 1)) if layout.weekly else ():
        if weeks := _weeks_over_words(upper, lower):
            headings = {c: v for c, v in lower.items() if c < min(weeks)} | own | weeks
            tiers = {column: str(lower[column]) for column in weeks}
            return replace(sheet, top=bottom - 1, bottom=bottom, headings=headings, tiers=tiers)

    # Headings merged down the rows stand beside a second tier, such as weeks under months.
    tall = [a.bottom for a in sheet.grid.merged if a.top == top and matches(own.get(a.left))]
    bottom = max([top, *(number for number in tall if number in rows)])
    headings = own | rows[bottom]
    times = Counter(headings.values())
    for column, name in list(headings.items()):  # One that stands twice takes in the one above.
        if times[name] > 1 and (group := spread(rows.get(bottom - 1, {}), column)):
            headings[column] = next(filter(matches, (f"{group} {name}", f"{name} {group}")), name)
    table = replace(sheet, top=top, bottom=bottom, headings=headings)
    if joined := _with_units(table, table.line(bottom + 1)):
        table = replace(table, bottom=bottom + 1, headings=joined)
    return _with_lines_below(table) if layout.weekly else table


def _is_caption(number: int, sheet: Table) -> bool:
    """A PivotTable's filter, or the row that names its figures and its column field."""
    first, *rest = sheet.line(number).values()
    later = [sheet.line(below) for below in range(number + 1, number + 8)]
    if _VALUE_FIELD.match(str(first)):
        return len(later[0]) > len(rest) + 1 or bool(_named(later[0], sheet))
    is_a_pair = len(rest) == 1 and not sheet.vocabulary.matches(rest[0])
    return is_a_pair and any(len(line) > 2 and _named(line, sheet) for line in later)


def _weeks_over_words(upper: Line, lower: Line) -> dict[int, Value]:
    """The week of each column, where each week stands over the same few words."""
    weeks = {c: value for c, value in upper.items() if dates.week_or_month(value) is not None}
    first, number = min(weeks, default=0), len(set(weeks.values()))
    times = Counter(word for column, word in lower.items() if column >= first)
    words = {c: word for c, word in lower.items() if c >= first and times[word] > 1}
    is_a_grid = number > 1 and len(set(words.values())) > 1 and len(words) >= 2 * number
    if not is_a_grid or any(dates.looks_like_a_week(w) or is_figure(w) for w in words.values()):
        return {}
    return {column: spread(weeks, column) for column in words if squash(str(words[column]))}


def _with_units(table: Table, line: Line) -> dict[int, Value] | None:
    """The headings joined to a line, if that holds nothing but their units."""
    joined = {column: f"{table.headings.get(column)} ({unit})" for column, unit in line.items()}
    are_units = all(map(table.vocabulary.matches, joined.values()))
    has_words = any(squash(str(unit)) for unit in line.values())
    return {**table.headings, **joined} if are_units and has_words else None


def _with_last_units(table: Table) -> Table:
    """In a list of names and values, each unit may come after its value."""
    *others, last = rows = table.grid.rows
    if last <= table.bottom + 1 or not (joined := _with_units(table, rows[last])):
        return table
    grid = replace(table.grid, rows={number: rows[number] for number in others})
    return replace(table, grid=grid, headings=joined)


def _with_lines_below(table: Table) -> Table:
    """Rows under the weeks may give their unit, say which are actuals, or give their dates."""
    weeks, line = set(dates.weeks_among(table.headings)), table.line(table.bottom + 1)
    taller = replace(table, bottom=table.bottom + 1)
    are_words = all(isinstance(w, str) and (w.isalpha() or units.stated(w)) for w in line.values())
    if len(line) > 1 and are_words and line.keys() <= weeks and not table.tiers:
        tiers = {column: str(spread(line, column)) for column in weeks if column >= min(line)}
        return _with_lines_below(replace(taller, tiers=tiers))
    days = sum(column in weeks and isinstance(value, date) for column, value in line.items())
    are_days = days > 1 and len(line) - days < 2 and table.bottom < table.top + 4
    return _with_lines_below(taller) if are_days else table


def _unfolded(table: Table) -> Table:
    """A compact PivotTable as an outline. In its one column, only the names tell fields apart."""
    names, has_weeks = {PRODUCT.heading, LOCATION.heading}, dates.weeks_among(table.headings)
    own = [column for column in table.columns if _ROW_LABELS.fullmatch(squash(column.name))]
    named = [c for c in table.columns if table.vocabulary.headings([c.heading]) & names]
    if len(named) == 1 and has_weeks and any(_VALUE_FIELD.match(t) for *_, t in table.captions):
        # Its heading may have been typed over. It still has both kinds of name, and repeats some.
        labels = [label for _, label in named[0].cells() if not totals.is_sum(label)]
        has_both = len({table.knows(LOCATION, label) for label in labels}) > 1
        own += named * (has_both and len(set(labels)) < len(labels))
    if not own:
        return table
    places: dict[Value, int] = {}
    rows, column = dict(table.grid.rows), own[0]
    for number, label in column.cells():
        is_week = table.layout.weekly and not has_weeks and dates.looks_like_a_week(label)
        field = LOCATION if table.knows(LOCATION, label) else WEEK if is_week else PRODUCT
        is_total = field is not LOCATION and totals.is_sum(label)
        place = -3 if is_total else places.setdefault(field.heading, len(places) - 3)
        rows[number] = {(place if c == column else c): v for c, v in rows[number].items()}
    headings = {place: heading for heading, place in places.items()}
    headings |= {c: heading for c, heading in table.headings.items() if c != column}
    return replace(table, grid=replace(table.grid, rows=rows), headings=headings, compact=column)
