"""The Costs sheet."""

from nsd_engine import Costs
from nsd_workbook.inputs import kinds
from nsd_workbook.inputs.findings import Findings
from nsd_workbook.inputs.per_product import PerProduct
from nsd_workbook.inputs.table import Layout, Row, Table
from nsd_workbook.words import suggestion

_YEARLY_RATE = kinds.number("Enter a yearly rate from 0 to 300%, such as 12% or 0.12.", most=3)
_WRITE_OFF = kinds.number("Enter a share of unit cost from 0 to 200%, such as 70% or 0.7.", most=2)
_REQUIRED = {
    "Unit cost": kinds.MONEY,
    "Holding rate": _YEARLY_RATE,
    "Depreciation rate": _YEARLY_RATE,
    "Obsolescence rate": _WRITE_OFF,
}
_OPTIONAL = {"Factory obsolescence rate": _WRITE_OFF, "Backlog cost": kinds.MONEY}

LAYOUT = Layout("Costs", list(_REQUIRED), list(_OPTIONAL))

CostRows = PerProduct[None, tuple[Row, dict[str, float]]]


def read_costs(table: Table, findings: Findings) -> CostRows:
    table.note_unused_columns()
    costs = CostRows(findings)
    for row in table.rows():
        filled = {
            heading: findings.required(row[heading], f"The {heading.lower()}", kind) or 0.0
            for heading, kind in (_REQUIRED | _OPTIONAL).items()
            if row[heading].value is not None
        }
        costs.add(row, None, (row, filled), row["Unit cost"].where)
    return costs


def costs_of(product: str, where: str, costs: CostRows, findings: Findings) -> Costs | None:
    """A product's costs. Blanks in its own row are filled from the row for all products."""
    rows = [*costs.general().values(), *costs.own(product).values()]
    if not rows:
        hint = suggestion(product, (str(cell.value) for cell in costs.named.values()))
        findings.error(where, f"{product} has no row on the Costs sheet. Add one.{hint}")
        return None
    values = {heading: value for _, filled in rows for heading, value in filled.items()}
    last_row, _ = rows[-1]
    for heading in (missing := [heading for heading in _REQUIRED if heading not in values]):
        findings.required(last_row[heading], f"The {heading.lower()}", _REQUIRED[heading])
    if missing:
        return None
    return Costs(**{heading.lower().replace(" ", "_"): value for heading, value in values.items()})
