"""The fourth stage: a table's rows as a planner reads them.

Merged cells and outlines are filled in, and totals and remarks are left out.
"""

import re
from collections.abc import Mapping
from itertools import islice, pairwise

from nsd_workbook.basics.cells import Fault, Line, Rows, Value
from nsd_workbook.tables import dates, totals
from nsd_workbook.tables.columns import Columns
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.value_types import is_figure, text_of

_MERGED = Fault("merged with another cell", "Unmerge them, and give each its own figure.")
_ALL = re.compile(r"\(?all\)?(?: \w+s)?")


def rows_of(columns: Columns) -> Rows:
    shape = _Shape(columns)
    rows = shape.unmerged({n: r for n, r in columns.table.body.items() if shape.read & r.keys()})
    has_headings = has_sums_above = False
    if not columns.table.layout.wordy:
        rows, has_headings = shape.under_headings(shape.without_named_totals(rows))
        rows, has_sums_above = shape.without_sums(rows)
    rows = shape.filled_down(shape.without_remarks(rows), has_headings or has_sums_above)
    return columns.table.body if rows == columns.table.body else rows  # to hold a long table once


class _Shape:
    """Each step gives new rows, and leaves those that it is given as they are."""

    def __init__(self, columns: Columns) -> None:
        self._columns, self._table, self._layout = columns, columns.table, columns.table.layout
        self._product, self._location = columns[PRODUCT], columns[LOCATION]
        self._names = {int(c): field for field in (PRODUCT, LOCATION) if (c := columns[field])}
        self._dates, self._details = columns.of(*self._layout.dates), columns.details
        self._figures = columns.figures
        claimed = (claim.column for own in columns.claims.values() for claim in own)
        self.read = set(map(int, (*claimed, *self._figures)))
        worded = [column for column in columns.free if not all(map(is_figure, column.sample))]
        self._labels = sorted({*self._names, *self._dates, *self._details, *worded})
        # Whether a location's figures are split further, and so may take several rows.
        parts = columns.measure if self._layout.weekly else worded
        self._is_split = self._dates or self._details or parts

    def _knows(self, column: int, label: Value) -> bool:
        return column in self._names and self._table.knows(self._names[column], label)

    def _without(self, rows: Rows, cells: Mapping[int, int], what: str) -> Rows:
        if not cells:
            return rows
        more = f", with {len(cells) - 1:,} more" * (len(cells) > 1)
        where = self._table.address(*min(cells.items()))
        where.note(f"This is taken for a {what}, and left out{more}.")
        return {number: row for number, row in rows.items() if number not in cells}

    def unmerged(self, rows: Rows) -> Rows:
        """A name or a rate holds for every row that it spans. An amount cannot be shared out."""
        given: Rows = {}
        for top, left, bottom, right in self._table.grid.merged:
            if (value := self._table.body.get(top, {}).get(left)) is None:
                continue
            beside = [c for c in self.read if left < c <= right and left not in self._names]
            spanned = range(top, bottom + 1)
            for number in (n for n in min(spanned, rows, key=len) if n in spanned and n in rows):
                cells = given.setdefault(number, {})
                cells[left] = _MERGED if left in self._figures and number > top else value
                cells |= {min(beside): _MERGED} if beside and _is_figure(value) else {}
        return rows | {number: rows[number] | cells for number, cells in given.items()}

    def without_named_totals(self, rows: Rows) -> Rows:
        """A product may well be called "Total Care", and a DC "Total"."""
        product, location, details = self._product, self._location, self._details
        known = self._table.known
        own = [*self._names, *self._dates, *details]
        leading = {*own, *range(1, max(own, default=0))}
        labels = {c: {row.get(c) for row in rows.values()} - {None} for c in leading}
        groups = set(map(text_of, labels.get(location or product, ())))

        def whose(label: str, column: int) -> str | None:
            is_all = column in details and _ALL.fullmatch(text_of(label))
            if column == product and not known.products:  # on the forecast
                is_all = re.fullmatch("all (?:products|items|skus)", text_of(label))
            return "" if is_all else totals.total_of(label)

        def is_total(row: Line, column: int, of: str) -> bool:
            if column == location:
                return len(labels[column]) > 1 and bool(known.locations and self._layout.amounts)
            if column in self._dates or (location and location not in row):
                return True
            is_bare = bool(details) and row.keys().isdisjoint(details)
            is_grand = not of and len(labels[column]) > 1
            return column in own and (of in groups or is_bare or is_grand)

        found: dict[int, int] = {}
        for c, own_labels in labels.items():
            strangers = (v for v in own_labels if isinstance(v, str) and not self._knows(c, v))
            sums: dict[Value, str] = {v: of for v in strangers if (of := whose(v, c)) is not None}
            marked = ((n, row) for n, row in rows.items() if row.get(c) in sums) if sums else ()
            found |= {number: c for number, row in marked if is_total(row, c, sums[row[c]])}
        return self._without(rows, found, "total")

    def under_headings(self, rows: Rows) -> tuple[Rows, bool]:
        """Names on a row of their own head the rows below them."""
        kept, below = Rows(), 0
        for number, row in reversed(rows.items()):
            if below and len(row) < 4 and self._heads(row, kept[below]):
                kept[below] = {c: row[c] for c in self._names if c in row} | kept[below]
            else:
                kept[below := number] = row
        return dict(reversed(kept.items())), len(kept) < len(rows)

    def _heads(self, row: Line, below: Line) -> bool:
        own, known = self.read & row.keys(), self._table.known
        return (
            bool(self._location or self._dates)
            and all(c in self._names and below.get(c, row[c]) == row[c] for c in own)
            and all(self._knows(c, row[c]) or not known.names(self._names[c]) for c in own)
            and any(column in below and column not in row for column in self._labels)
            and any(_is_figure(below[column]) for column in self.read & below.keys())
        )

    def without_sums(self, rows: Rows) -> tuple[Rows, bool]:
        """Totals with no word to say so. One that stands above its rows hands them its names."""
        found, handed = dict[int, int](), False
        levels = [c for c in self._labels if self._layout.weekly or c not in self._dates]
        for column in reversed(levels if self._figures else ()):
            groups = totals.sums_over(column, rows, self._labels, self._figures, self._is_vague)
            if any(self._is_sure(rows[n], [rows[m] for m in groups[n]], column) for n in groups):
                rows = dict(rows)
                for number, (first, *_) in sorted(groups.items(), reverse=True):
                    found[number] = min(head := rows.pop(number))
                    if number < first:
                        names = {c: head[c] for c in self._labels if c in head and c != column}
                        rows[first], handed = names | rows[first], True
        if self._table.compact:
            self._check_levels(rows)
        return self._without(rows, found, "total"), handed

    def _is_vague(self, column: int, label: Value) -> bool:
        """A name that is no DC may be a region's, if several figures bear that out."""
        if not isinstance(label, str) or self._knows(column, label):
            return False
        is_a_region = column == self._location and len(self._figures) > 2
        return is_a_region or totals.total_of(label) == "" or bool(_ALL.fullmatch(text_of(label)))

    def _is_sure(self, head: Line, members: list[Line], column: int) -> bool:
        """Stock on hand may equal the orders under it by chance, and one row another."""
        are_orders = any(c in row and c not in head for row in members for c in self._dates)
        if are_orders and column not in (*self._names, *self._dates):
            return False
        is_an_outline = any(c in head and c not in members[0] for c in self._names if c != column)
        is_bare = column not in head and (column == self._location or len(self._figures) > 2)
        return len(members) > 1 or is_an_outline or is_bare

    def _check_levels(self, rows: Rows) -> None:
        """What is left of a compact PivotTable must be its innermost rows."""
        innermost = max(column for column in self._labels if column < 0)
        heads = [number for number, row in rows.items() if innermost not in row and min(row) < 0]
        # A name with no rows under it is the likelier cause, and upsets the sum above it too.
        bare = [number for number in heads if min(rows.get(number + 1, [-9])) <= min(rows[number])]
        for number in (bare or heads)[:1]:
            name = rows[number][min(rows[number])]
            text = f'"{name}" is not the total of the rows under it. If it is a DC, add it to'
            remedy = "Locations. Otherwise show the PivotTable in tabular form."
            self._table.address(number, -1).error(f"{text} {remedy}")

    def without_remarks(self, rows: Rows) -> Rows:
        """Remarks among the rows, and doubtful rows that follow a gap at the table's foot."""
        remarks, waiting, at_foot = dict[int, int](), dict[int, int](), True
        for number, row in reversed(rows.items()):
            if at_foot or len(row) < 4:
                columns = sorted(self.read & row.keys())
                is_remark = self._is_remark(row, columns)
                at_foot &= is_remark is not False
                (remarks if is_remark else waiting)[number] = columns[0]
                if at_foot and not self._table.line(number - 1):
                    remarks |= waiting
        return self._without(rows, remarks, "remark")

    def _is_remark(self, row: Line, columns: list[int]) -> bool | None:
        """None if only the row's place can tell."""
        if self._layout.wordy:  # A word alone can be an entry, so a remark takes a sentence.
            text = str(row[columns[0]])
            return None if len(columns) == 1 and (": " in text or len(text.split()) > 3) else False
        key = self._location or self._product
        # A row of a calendar may have nothing but dates, as text.
        days = [c for c in columns if c in self._dates and dates.looks_like_a_week(row[c])]
        if days[1:] or self._knows(key, row.get(key)) or any(_is_figure(row[c]) for c in columns):
            return False
        return True if len(columns) == 1 and (self._location or columns != [key]) else None

    def filled_down(self, rows: Rows, is_an_outline: bool) -> Rows:
        """A blank product means all products, unless the table only makes sense as an outline."""
        product, location, amounts = self._product, self._location, self._layout.amounts
        is_outer = bool(product and location and location < product)
        are_placed = all(location in row for row in rows.values() if product in row)
        may_fill = is_outer or (self._is_split and are_placed)
        if amounts and may_fill and _is_sparse(rows, location, 0 if is_outer else product):
            has_bare = any(row.keys().isdisjoint(self._names) for row in rows.values())
            is_an_outline |= has_bare or not is_outer
            rows = self._filled(rows, location)
        if not _is_sparse(rows, product):
            return rows
        if is_an_outline or self._reads_as_outline(rows):
            return self._filled(rows, product)
        if amounts and len(self._table.known.products) > 1:
            where = self._table.address(next(n for n in rows if product not in rows[n]), product)
            text = "This names no product, so it holds for all. If it is the one above's, name it."
            where.note(text)
        return rows

    def _reads_as_outline(self, rows: Rows) -> bool:
        product, location = self._product, self._location
        names = [text_of(row[product]) for row in rows.values() if product in row]
        if not (location or self._dates or self._layout.wordy) or len(set(names)) < len(names):
            return False
        keys = {location, *self._columns.of(*self._layout.required[:1]), *self._dates}
        keys |= {self._columns.measure, *self._details}
        keys |= {column for column in self._table.columns if column.rule.keeps}
        groups: list[list[tuple[str, ...]]] = []
        for row in rows.values():
            groups += [[]] * (product in row)
            groups[-1].append(tuple(text_of(row.get(column)) for column in keys))
        if any(named in unnamed for named, *unnamed in groups):
            return False  # The named row overrides one for all products.
        unnamed_keys = [key for _, *unnamed in groups for key in set(unnamed)]
        first, second = islice(rows.values(), 2)
        is_there = location in first and first[location] == second.get(location)
        goes_on = is_there and product not in second
        is_the_only = len(groups) == 1 and not self._table.known.products  # on the forecast
        is_shown = goes_on or is_the_only or sum(len(group) > 1 for group in groups) > 1
        return len(set(unnamed_keys)) < len(unnamed_keys) or bool(self._layout.amounts and is_shown)

    def _filled(self, rows: Rows, column: int) -> Rows:
        filled, name = Rows(), None
        for number, row in rows.items():
            name = row.get(column, name)
            filled[number] = row if column in row else row | {column: name}
        if not self._table.compact:
            where = self._table.address(next(n for n in rows if column not in rows[n]), column)
            text = f"Where the {self._names[column].noun} is blank, it is taken to be the last"
            text += " named."
            where.note(text)
        return filled


def _is_sparse(rows: Rows, column: int, within: int = 0) -> bool:
    """Whether names stand only where they change, as in a PivotTable, with blanks between."""
    if column not in next(iter(rows.values()), {}) or all(column in row for row in rows.values()):
        return False
    pairs = ((a, b) for a, b in pairwise(rows.values()) if column in a and within not in b)
    return not any(below.get(column) == above[column] for above, below in pairs)


def _is_figure(value: Value) -> bool:
    return not isinstance(value, str) or is_figure(value)
