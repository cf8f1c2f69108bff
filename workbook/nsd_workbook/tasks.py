"""What can be done with a workbook. The command and the ribbon both choose from these."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, TypeVar

from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.report import (
    backtest,
    frontier,
    options,
    paper_charts,
    portfolio,
    scenarios,
    targets,
)
from nsd_workbook.report import inputs as inputs_page
from nsd_workbook.report import simulation as simulation_page
from nsd_workbook.report.document import Document
from nsd_workbook.report.render import EXTRA_SHEETS, RESULT_SHEETS, write_plan
from nsd_workbook.results.backtests import backtest_products
from nsd_workbook.results.options import compare_options
from nsd_workbook.results.plans import Results, plan_products
from nsd_workbook.results.simulations import Simulations, simulate_products
from nsd_workbook.results.what_ifs import plan_scenarios
from nsd_workbook.workers.batches import Workers

R = TypeVar("R")

CURRENT_TARGETS = "Current Targets"


@dataclass(frozen=True)
class Task(Generic[R]):
    """Work on the inputs, and the sheets that show its results.

    Attributes:
        work: Does it.
        write: Makes `sheets`, of which the first holds the answer.
        sheets: Anything in the way of one of these stops the task.
        extras: Further sheets, with their writers. One that is blocked is left out with a warning.
        needs: The optional input sheets that it cannot do without.
        targets_sheet: Read in place of Current Targets.
    """

    work: Callable[[Inputs, Workers], R]
    write: Callable[[Document, R], object]
    sheets: Sequence[str]
    extras: Mapping[str, Callable[[Document, R], None]] = field(default_factory=dict)
    needs: Collection[str] = ()
    targets_sheet: str | None = None

    @property
    def extra_sheets(self) -> list[str]:
        """Every task also shows what it read."""
        return [name for name in (*self.extras, inputs_page.NAME) if name not in self.sheets]

    def write_extra(self, name: str, document: Document, inputs: Inputs, results: R) -> None:
        if name == inputs_page.NAME:
            inputs_page.write_inputs(document, inputs)
        else:
            self.extras[name](document, results)


def _plan(inputs: Inputs, workers: Workers) -> Results:
    targets.check_room(inputs.jobs)
    return plan_products(inputs, workers)


CHECK: Task[Inputs] = Task(lambda inputs, _: inputs, inputs_page.write_inputs, [inputs_page.NAME])
PLAN: Task[Results] = Task(_plan, write_plan, RESULT_SHEETS, EXTRA_SHEETS)
FRONTIER = Task(
    _plan,
    frontier.write_frontier,
    [frontier.NAME],
    {paper_charts.NAME: paper_charts.write_charts, portfolio.NAME: portfolio.write_portfolio},
)
SCENARIOS = Task(plan_scenarios, scenarios.write_scenarios, [scenarios.NAME], needs=["Scenarios"])
OPTIONS = Task(compare_options, options.write_options, [options.NAME])
BACKTEST = Task(backtest_products, backtest.write_backtest, [backtest.NAME], needs=["Actuals"])


def simulation(sheet: str) -> Task[Simulations]:
    return Task(
        partial(simulate_products, sheet),
        simulation_page.write_simulation,
        [simulation_page.NAME],
        targets_sheet=sheet,
    )
