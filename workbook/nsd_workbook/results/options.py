"""Every product under each policy, on today's modes and on the best."""

from dataclasses import dataclass, replace

from nsd_engine import Option, options_for, stress_for
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.inputs.workload import excess_of
from nsd_workbook.results.together import are_joined
from nsd_workbook.workers.batches import Failure, Share, Workers, sorted_out

_ALONE = Problem(
    "Settings",
    "Options are compared for each product alone, with no shared line or goal. To compare them "
    "together, enter each Policy and Modes on Scenarios.",
)


@dataclass(frozen=True)
class ProductOptions:
    job: Job
    options: list[Option]

    @property
    def name(self) -> str:
        return self.job.product.name

    @property
    def current(self) -> Option:
        """The one that the settings ask for."""
        asked = self.job.settings.policy, self.job.settings.modes == "best"
        return next(each for each in self.options if (each.policy, each.best_modes) == asked)

    @property
    def cheapest(self) -> Option:
        """Of those that meet the goal, if any does."""
        return min(self.options, key=lambda each: (not each.feasible, each.compared.cost.mean))

    @property
    def stress(self) -> float:
        """The strongest drift that the stress test has at any DC."""
        strength = stress_for(self.job.product).strength
        return strength if isinstance(strength, float | int) else max(strength.values())

    def against_current(self, option: Option) -> float | None:
        cost = self.current.compared.cost.mean
        return option.compared.cost.mean / cost - 1 if cost else None

    def drops_air(self, option: Option) -> list[str]:
        """The DCs that could fly today, and would not."""
        today = self.options[0].modes
        return [dc for dc, modes in option.modes.items() if modes == "sea" != today[dc]]


@dataclass(frozen=True)
class Options:
    products: list[ProductOptions]
    calendar: Calendar
    notes: list[Problem]
    failures: list[Failure]

    @property
    def missed(self) -> list[str]:
        """The products whose goal no option meets."""
        return [product.name for product in self.products if not product.cheapest.feasible]


def compare_options(inputs: Inputs, workers: Workers) -> Options:
    for job in inputs.jobs:
        heaviest = replace(job.settings, policy="two-level", modes="best")
        if excess := excess_of(job.product, heaviest):
            raise InputError(Problem("Settings", f"Every option is planned. {excess.text}"))
    jobs = [(job.product.name, job) for job in inputs.jobs]
    products, failures = sorted_out(workers.map("Comparing options for", _options, jobs))
    notes = [_ALONE] * are_joined(inputs.jobs) + inputs.notes
    return Options(products, inputs.calendar, notes, failures)


def _options(job: Job, report: Share) -> ProductOptions:
    return ProductOptions(job, options_for(job.product, job.settings, report))
