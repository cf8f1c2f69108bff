"""Reads a sheet by what its fields declare. No sheet's meaning is known here.

`sheets` takes it through five stages. Each makes something new, and changes nothing before it:

    grid      the sheet's cells
    table     its header, the titles above, and the body below
    columns   what each column holds, by `matching` its heading or reading its `periods`
    rows      the rows as a planner reads them, less `totals`, and the map's `selection` of them
    values    each cell in our units, by its column's `scales`

`statuses` and `leftovers` then account for every row and column that was not read. For a table by
week, `weekly` goes on to make `series` of the values, by what `row_kinds` finds its rows to be.
"""

from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.findings import Findings, Name, Place
from nsd_workbook.tables.layout import Layout, Statuses
from nsd_workbook.tables.per_product import PerProduct
from nsd_workbook.tables.sheets import Sheets
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.values import Records, Row

__all__ = [
    "Column", "Field", "Findings", "Layout", "Name", "PerProduct", "Place", "Records", "Row",
    "Sheets", "Statuses",
]  # fmt: skip
