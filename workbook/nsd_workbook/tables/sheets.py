"""A workbook's sheets, each taken through the stages when a layout asks for it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from nsd_workbook.basics.cells import Rows
from nsd_workbook.basics.words import fold, listing, quoted, sheet_key, suggestion
from nsd_workbook.tables import header, input_map, leftovers, numerals, rows, selection, statuses
from nsd_workbook.tables.columns import Columns, place_columns
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.grid import grid_of
from nsd_workbook.tables.known import Known
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.table import Table
from nsd_workbook.tables.values import Records, Row

Pick = Callable[[Records], Records]
"""Leaves out rows by what only the sheet's own module knows."""


class Sheets:
    """`needs` names the optional sheets that the caller cannot do without."""

    def __init__(self, sheets: Mapping[str, Rows], findings: Findings, needs: Iterable[str] = ()):
        self.names, self.map, self.findings = list(sheets), input_map.InputMap(), findings
        self._needs = set(map(fold, needs))
        self._grids = {name: grid_of(name, cells) for name, cells in sheets.items()}
        lines = (r for grid in self._grids.values() if grid.exported for r in grid.rows.values())
        marks = numerals.decimal_marks(value for row in lines for value in row.values())
        self.known = Known(decimal_marks=marks)

    def needs(self, layout: Layout) -> bool:
        return layout.needed or fold(layout.sheet) in self._needs

    def rows(self, layout: Layout) -> list[Row]:
        return [row for records in self.read(layout) for row in records]

    def read(self, layout: Layout, pick: Pick | None = None) -> list[Records]:
        """Each sheet of this layout. None at all if one lacks a heading, which is an error."""
        layout, errors = replace(layout, needed=self.needs(layout)), len(self.findings.errors)
        if not (names := self.filled(layout)):
            self.report_absence(layout)
        found = [self.read_one(name, layout, pick, len(names) > 1) for name in names]
        return [] if None in found and self.findings.errors[errors:] else list(filter(None, found))

    def read_one(
        self, name: str, layout: Layout, pick: Pick | None, is_a_part: bool = False
    ) -> Records | None:
        grid, known = self._grids[name], self.known
        for problem in grid.notes:
            self.findings.at(problem.where).note(problem.text)
        sheet = Table(grid, layout, self.map.on(layout.sheet, grid.sheet), known, self.findings)
        table = _in_its_form(header.find_table(sheet))
        # A sheet for each DC, or for each product, need not name it again.
        is_product = fold(name) in known.products if known.products else layout.weekly
        is_product &= is_a_part
        whose = [LOCATION] if fold(name) in known.locations else [PRODUCT] if is_product else []
        columns = place_columns(table, {f.heading: (name, table.columns[0].where) for f in whose})
        if not _is_complete(columns, layout):
            return None
        records = Records(columns, selection.select(rows.rows_of(columns), columns))
        records = statuses.without_void_rows(pick(records) if pick else records)
        leftovers.account_for(records)
        statuses.ask_about_other_words(records)
        return records

    def filled(self, layout: Layout) -> list[str]:
        """An optional sheet needs its very name, lest a sheet of the planner's change the plan."""
        mapped, own = self.map.sheets_for(layout.sheet, self.names), self._own(layout)
        own = [name for name in own if name not in mapped and self._grids[name].rows]
        names = mapped + own[:1] if layout.joins or not mapped else mapped
        for name in (name for name in own if name not in names):
            row = input_map.advice(yours=name, ours=layout.sheet)
            text = f'This sheet is not used, since "{names[0]}" is. To read both, {row}.'
            self.findings.at(name).doubt(text)
        return [name for name in names if self._grids[name].rows]

    def _own(self, layout: Layout) -> list[str]:
        exact = [name for name in self.names if fold(name) == fold(layout.sheet)]
        is_sought = layout.needed and not (exact or self.map.sheets_for(layout.sheet, self.names))
        near = [name for name in self.names if sheet_key(name) == sheet_key(layout.sheet)]
        return near if is_sought else exact

    def unread(self) -> list[str]:
        """Other than those that hold our results."""
        titles, read = (g.sheet for g in self._grids.values()), dict(self.findings.feeds.keys())
        return [name for name in titles if name not in read and not name.startswith("NSD ")]

    def report_absence(self, layout: Layout) -> None:
        empty = [*self.map.sheets_for(layout.sheet, self.names), *self._own(layout)]
        where = self.findings.at(self._grids[empty[0]].sheet if empty else layout.sheet)
        near = "" if empty else suggestion(layout.sheet, self.names)
        text = f"It needs a table headed {quoted(map(str, layout.required))}.{near}"
        dcs = [name for name in self.names if fold(name) in self.known.locations and layout.weekly]
        theirs = dcs or [input_map.Ask("its name")]
        rows = input_map.advice(*(input_map.row(yours=name, ours=layout.sheet) for name in theirs))
        remedy = f"If {listing(dcs or ['another'])} hold{'s' * (not dcs[1:])} it, {rows}."
        if layout.needed and empty:
            where.error(f"This sheet is empty. {text}")
        elif layout.needed:
            where.error(f"The workbook has no such sheet. {text} {remedy}")
        elif near:
            where.note(f"The workbook has no sheet of this very name.{near}")


def _in_its_form(table: Table) -> Table:
    usual = {*table.vocabulary.headings(table.headings.values()), LOCATION.heading}
    for form in table.layout.forms:
        other = replace(table, layout=replace(form, guests=table.layout.guests))
        if form.is_met_by(usual | other.vocabulary.headings(table.headings.values())):
            return other
    return table


def _is_complete(columns: Columns, layout: Layout) -> bool:
    """Whether the table has what it needs to be read. If not, this says why."""
    table, findings, grid = columns.table, columns.table.findings, columns.table.grid
    if grid.exported and not grid.turned and (where := table.unheaded.get(table.columns[-1] + 1)):
        # In a CSV file, 1,234 or 0,95 without quotes is two fields, and shifts the rest along.
        text = "This line has more figures than headings. Put quotes around any with a comma."
        where.error(text)
    is_across = columns.slots and not columns.is_wide
    missing = [field for field in table.layout.needs if field not in columns and not is_across]
    with findings.aside(needed=layout.needed or not layout.may_be_theirs):
        for field in missing:
            leftovers.report_missing(field, columns)
    names = set(columns.of(PRODUCT, LOCATION))
    is_bare = table.body and all(row.keys() <= names for row in table.body.values())
    if is_bare and not (missing or layout.needed):
        table.sheet.note("This sheet has no figures yet, so it is not used.")
        return False
    return not missing
