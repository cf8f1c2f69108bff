"""The Locations sheet: each DC's lanes and forecast error."""

from collections.abc import Sequence
from dataclasses import dataclass

from nsd_engine import DC, FACTORY, Lane
from nsd_engine.demand import DISTRIBUTIONS, LARGEST_CV
from nsd_workbook.inputs import kinds
from nsd_workbook.inputs.findings import Findings
from nsd_workbook.inputs.per_product import PerProduct
from nsd_workbook.inputs.table import Layout, Row, Table
from nsd_workbook.words import fold

LAYOUT = Layout(
    "Locations",
    ["Location", "Air lead time", "Air cost", "Sea lead time", "Sea cost", "CV"],
    ["Distribution"],
)

_CV = kinds.number(
    f"Enter the forecast's coefficient of variation, from 0 to {LARGEST_CV:g}, such as 0.4 or 40%.",
    most=LARGEST_CV,
)


@dataclass(frozen=True)
class Site:
    """A DC without its forecast. After an error, only its name can be relied on."""

    name: str
    where: str
    air: Lane | None
    sea: Lane | None
    cv: float
    distribution: str

    def dc(self, forecast: Sequence[float], modes: str) -> DC:
        """Under the setting Modes, a DC with one mode keeps it."""
        air = None if modes == "sea" and self.sea else self.air
        sea = None if modes == "air" and self.air else self.sea
        return DC(self.name, forecast, self.cv, air=air, sea=sea, distribution=self.distribution)


def read_locations(table: Table, findings: Findings) -> PerProduct[str, Site]:
    table.note_unused_columns()
    sites = PerProduct[str, Site](findings)
    for row in table.rows():
        where = row["Location"].where
        if not (name := findings.required(row["Location"], "The location", kinds.NAME)):
            continue
        if fold(name) == fold(FACTORY):
            findings.error(where, "List only DCs here. The factory's lead time is on Settings.")
            continue
        air, sea = _lane(row, name, "Air", findings), _lane(row, name, "Sea", findings)
        air_cell = row["Air lead time"]
        if air_cell.value is None and row["Sea lead time"].value is None:
            findings.error(air_cell.where, f"{name} has no lead time. Enter one for air or sea.")
        if air and sea and air.lead_time >= sea.lead_time:
            findings.error(
                air_cell.where,
                f"{name}'s air lead time ({air.lead_time}) is not shorter than its sea lead time "
                f"({sea.lead_time}). Correct one, or leave one blank.",
            )
        cv = findings.required(row["CV"], f"{name}'s CV", _CV)
        distribution = findings.optional(
            row["Distribution"], f"{name}'s distribution", kinds.choice(*DISTRIBUTIONS)
        )
        site = Site(name, where, air, sea, cv or 0.0, distribution or "weibull")
        sites.add(row, fold(name), site, where)
    return sites


def _lane(row: Row, name: str, mode: str, findings: Findings) -> Lane | None:
    lead_cell, cost_cell = row[f"{mode} lead time"], row[f"{mode} cost"]
    whose = f"{name}'s {mode.lower()}"
    if lead_cell.value is None:
        if cost_cell.value:
            findings.note(lead_cell.where, f"{whose} lead time is blank, so that mode is not used.")
        return None
    lead_time = findings.required(lead_cell, f"{whose} lead time", kinds.lead_time(least=0))
    # A DC on the factory's own site may leave its freight blank.
    read_cost = findings.optional if lead_time == 0 else findings.required
    cost = read_cost(cost_cell, f"{whose} cost", kinds.MONEY)
    return None if lead_time is None else Lane(lead_time, cost or 0.0)
