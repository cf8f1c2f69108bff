"""Cell functions that take the input tables as ranges, and simulate one product.

Their answers take seconds to load, which a workbook that only asks for targets should not wait for.
"""

from typing import Annotated

from xl_nsd.functions.blocks import Block
from xl_nsd.functions.declaration import Answer, Parameter, cell_function
from xl_nsd.functions.input_tables import OPTIONAL_SHEETS

Forecast = Annotated[Block, "The Forecast table, with its headings."]
CostTable = Annotated[Block, "The Costs table, with its headings."]
Locations = Annotated[Block, "The Locations table, with its headings."]
SettingTable = Annotated[Block, "The Settings table, with its headings."]
ProductName = Annotated[Block | None, "The product's name. Needed if the tables hold several."]
Goal = Annotated[Block | None, "A service goal, such as 98%, in place of the one in the settings."]

MoreTables = Annotated[
    Block | None,
    *(
        Parameter(name, f"The {sheet} table, with its headings.", optional=True)
        for name, sheet in OPTIONAL_SHEETS.items()
    ),
]


@cell_function
def nsd_simulate(
    targets: Annotated[
        Block, "A table of targets, laid out like Current Targets, NSD Targets or NSD_OPTIMIZE's."
    ],
    forecast: Forecast,
    costs: CostTable,
    locations: Locations,
    settings: SettingTable,
    product: ProductName = None,
    show: Annotated[
        Block | None, 'One figure by its name, such as "service" or "cost". Leave it out for all.'
    ] = None,
    *more: MoreTables,
) -> Answer:
    """The cost and service of any targets.

    The figures are service and cost, each with the low and high ends of its 95% confidence
    interval, the parts of the cost, sea share, average stock, service at each DC, lost
    sales, units filled, and the 10th and 90th percentiles of one season's service and cost.
    """
    from xl_nsd.functions import plan_answers

    tables = _given(targets, forecast, costs, locations, settings, *more)
    return plan_answers.simulation(tables, product, show)


@cell_function
def nsd_optimize(
    forecast: Forecast,
    costs: CostTable,
    locations: Locations,
    settings: SettingTable,
    product: ProductName = None,
    goal: Goal = None,
    show: Annotated[
        Block | None,
        '"targets" (the default), "weeks of supply", "summary", or one figure of the summary, '
        'such as "cost".',
    ] = None,
    *more: MoreTables,
) -> Answer:
    """The cheapest weekly targets that meet a service goal.

    The result is a table with headings, which NSD_SIMULATE can read. For a two-level plan it has an
    entry for each location and week, with the air trigger. So it has where modes are
    chosen or pinned, with those. If the goal cannot be met it is #N/A,
    and "summary" then shows the best that is within reach.
    """
    from xl_nsd.functions import plan_answers

    tables = _given(forecast, costs, locations, settings, *more)
    return plan_answers.optimum(tables, product, goal, show)


@cell_function
def nsd_frontier(
    forecast: Forecast,
    costs: CostTable,
    locations: Locations,
    settings: SettingTable,
    product: ProductName = None,
    goal: Goal = None,
    *more: MoreTables,
) -> Answer:
    """What each level of service costs, from ten points below the goal upwards.

    The result has headings, and gives service, cost, the DC level and the factory level for each
    efficient plan. For a policy other than standard, it has the service and cost of five plans.
    """
    from xl_nsd.functions import plan_answers

    tables = _given(forecast, costs, locations, settings, *more)
    return plan_answers.frontier(tables, product, goal)


def _given(*tables: Block | None) -> tuple[Block, ...]:
    return tuple(table for table in tables if table)
