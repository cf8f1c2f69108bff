"""A workbook's sheets, each taken through the stages when a layout asks for it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from nsd_workbook.basics.cells import Cell, Rows
from nsd_workbook.basics.words import fold, listing, quoted, sheet_key, suggestion
from nsd_workbook.tables import header, input_map, leftovers, numerals, rows, selection, statuses
from nsd_workbook.tables.columns import Columns, place_columns
from nsd_workbook.tables.context import Context, Known
from nsd_workbook.tables.fields import LOCATION, PRODUCT
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.grid import grid_of
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.table import Table
from nsd_workbook.tables.values import Records

Pick = Callable[[Records], Records]
"""Leaves out rows by what only the sheet's own module knows."""


class Sheets:
    def __init__(self, sheets: Mapping[str, Rows]) -> None:
        self.names, self.map = list(sheets), input_map.InputMap()
        self._grids = {name: grid_of(name, cells) for name, cells in sheets.items()}
        lines = (r for grid in self._grids.values() if grid.exported for r in grid.rows.values())
        marks = numerals.decimal_marks(value for row in lines for value in row.values())
        self.known = Known(decimal_marks=marks)

    def read(self, layout: Layout, findings: Findings, pick: Pick | None = None) -> list[Records]:
        """Each sheet of this layout. None at all if one lacks a heading, which is an error."""
        if not (names := self.filled(layout, findings)):
            self.report_absence(layout, findings)
        failures = findings.failures
        found = [self.read_one(name, layout, findings, pick, len(names) > 1) for name in names]
        return [] if None in found and findings.failures > failures else list(filter(None, found))

    def read_one(
        self, name: str, layout: Layout, findings: Findings, pick: Pick | None, part: bool = False
    ) -> Records | None:
        grid = self._grids[name]
        for problem in grid.notes:
            findings.note(problem.where, problem.text)
        context = Context(grid, layout, self.map.on(layout.sheet, grid.sheet), self.known, findings)
        table = _in_its_form(header.find_table(context))
        # A sheet for each DC, or for each product, need not name it again.
        is_product = fold(name) in self.known.products if self.known.products else layout.weekly
        is_dc, own_name = fold(name) in self.known.locations, Cell(table.columns[0].where, name)
        whose = [LOCATION] if is_dc else [PRODUCT] * (part and is_product)
        columns = place_columns(table, {field.heading: own_name for field in whose})
        if not _is_complete(columns, layout):
            return None
        records = Records(columns, selection.select(rows.rows_of(columns), columns))
        records = statuses.without_void_rows(pick(records) if pick else records)
        leftovers.account_for(records)
        return records

    def filled(self, layout: Layout, findings: Findings | None = None) -> list[str]:
        """An optional sheet needs its very name, lest a sheet of the planner's change the plan."""
        mapped, own = self.map.sheets_for(layout.sheet, self.names), self._own(layout)
        own = [name for name in own if name not in mapped and self._grids[name].rows]
        names = mapped + own[:1] if layout.joins or not mapped else mapped
        for name in (name for name in own if name not in names):
            row = input_map.advice(yours=name, ours=layout.sheet)
            text = f'This sheet is not used, since "{names[0]}" is. To read both, {row}.'
            (findings or Findings()).doubt(name, text)
        return [name for name in names if self._grids[name].rows]

    def _own(self, layout: Layout) -> list[str]:
        exact = [name for name in self.names if fold(name) == fold(layout.sheet)]
        is_sought = layout.needed and not (exact or self.map.sheets_for(layout.sheet, self.names))
        near = [name for name in self.names if sheet_key(name) == sheet_key(layout.sheet)]
        return near if is_sought else exact

    def unread(self, findings: Findings) -> list[str]:
        """Other than those that hold our results."""
        titles, read = (grid.sheet for grid in self._grids.values()), dict(findings.feeds.keys())
        return [name for name in titles if name not in read and not name.startswith("NSD ")]

    def report_absence(self, layout: Layout, findings: Findings) -> None:
        empty = [*self.map.sheets_for(layout.sheet, self.names), *self._own(layout)]
        near = "" if empty else suggestion(layout.sheet, self.names)
        text = f"It needs a table headed {quoted(map(str, layout.required))}.{near}"
        dcs = [name for name in self.names if fold(name) in self.known.locations and layout.weekly]
        theirs = dcs or [input_map.Ask("its name")]
        rows = input_map.advice(*(input_map.row(yours=name, ours=layout.sheet) for name in theirs))
        remedy = f"If {listing(dcs or ['another'])} hold{'s' * (not dcs[1:])} it, {rows}."
        if layout.needed and empty:
            findings.error(self._grids[empty[0]].sheet, f"This sheet is empty. {text}")
        elif layout.needed:
            findings.error(layout.sheet, f"The workbook has no such sheet. {text} {remedy}")
        elif near:
            findings.note(layout.sheet, f"The workbook has no sheet of this very name.{near}")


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
        findings.error(where, text)
    is_across = columns.slots and not columns.is_wide
    missing = [field for field in table.layout.needs if field not in columns and not is_across]
    with findings.aside(needed=layout.needed or not layout.may_be_theirs) as own:
        for field in missing:
            leftovers.report_missing(field, replace(columns, table=replace(table, findings=own)))
    names = set(columns.of(PRODUCT, LOCATION))
    is_bare = table.body and all(row.keys() <= names for row in table.body.values())
    if is_bare and not (missing or layout.needed):
        findings.note(grid.sheet, "This sheet has no figures yet, so it is not used.")
        return False
    return not missing
