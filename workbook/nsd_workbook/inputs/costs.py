"""The Costs sheet."""

from dataclasses import replace

from nsd_workbook.tables import Field, Layout
from nsd_workbook.tables.fields import LOCATION
from nsd_workbook.tables.value_types import MONEY, UNITS, share

_YEARLY = share("Enter a yearly rate from 0 to 300%, such as 12% or 0.12.", 3, (0, 1), odd=1)
_ONCE = share("Enter a share of unit cost from 0 to 200%, such as 70% or 0.7.", 2, (0, 1), odd=2)
_ONE = (None, 0, 1)
_LOST = "Enter the share of unfilled demand that leaves, from 0 to 100%, such as 50% or 0.5."

# fmt: off
FIELDS = [
    UNIT_COST := Field(
        "Unit cost", MONEY, "The value of one unit. Results are in the same currency.",
        goes="costs.unit_cost", required=True,
        aliases="Cost per unit, Standard cost, Std cost, Standard price", hints="cost|price|value"),
    HOLDING := Field(
        "Holding rate", _YEARLY, "What a year in stock costs, as a share of unit cost.",
        goes="costs.holding_rate", required=True, per="year", hints="holding|carrying",
        aliases="Holding cost rate, Annual holding rate, Carrying rate, Holding, Holding cost %, "
        "Carrying cost %, Carrying cost rate"),
    DEPRECIATION := Field(
        "Depreciation rate", _YEARLY, "The share of its value that a unit loses in a year.",
        goes="costs.depreciation_rate", default=0.0, required=True, per="year",
        aliases="Annual depreciation rate, Devaluation rate, Depreciation", hints="depr|devalu"),
    OBSOLESCENCE := Field(
        "Obsolescence rate", _ONCE, "The share of unit cost lost on DC stock at end of life.",
        goes="costs.obsolescence_rate", default=0.0, required=True,
        aliases="Write-off rate, Obsolescence", hints="obsol|write.?off|scrap"),
    FACTORY_OBSOLESCENCE := Field(
        "Factory obsolescence rate", _ONCE, "The same, for stock left at the factory.",
        goes="costs.factory_obsolescence_rate", default=0.0, aliases="Factory obsolescence"),
    Field("Backlog cost", MONEY, "Money for each week that a unit is late.",
          goes="costs.backlog_cost", default=0.0, per="week", aliases="Backorder cost"),
    LOST_SALES := Field(
        "Lost sales", share(_LOST, usual=(0, 1)),
        "The share of unfilled demand that leaves instead of waiting.",
        goes="costs.lost_sales", default=0.0),
    Field("Lost sale cost", MONEY, "Money for each unit so lost, such as its margin.",
          goes="costs.lost_sale_cost", default=0.0),
]
PRICE_UNIT = Field(
    "Price unit", replace(
        UNITS, parse=lambda value: UNITS.parse(value) or 1,
        reading=lambda value: "The unit cost is divided by it." * (UNITS.parse(value) not in _ONE)),
    aliases="Per, Cost per, Price per, Preiseinheit, PEINH")
_REQUIRED = [UNIT_COST.also("Material cost, Unit value, Cost"), HOLDING, DEPRECIATION, OBSOLESCENCE]
LAYOUT = Layout(
    "Costs", _REQUIRED, [field for field in FIELDS if not field.required],
    "What a unit is worth, and what it costs to hold it or to be left with it.",
    needed=True, may_lack=_REQUIRED, rare=[LOCATION, PRICE_UNIT], joins=True,
    dash="-")  # It may mean 0, or the same as for all products.
# fmt: on
