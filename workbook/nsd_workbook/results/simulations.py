"""Simulating a planner's own targets."""

from collections.abc import Sequence
from dataclasses import dataclass

from nsd_engine import Each, Estimate, Line, Outcome, simulate, simulate_together
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.results.together import Steps, lines_of
from nsd_workbook.workers.batches import Failure, Share, Workers


@dataclass(frozen=True)
class Simulation:
    job: Job
    outcome: Outcome

    @property
    def name(self) -> str:
        return self.job.product.name

    @property
    def service(self) -> Estimate:
        return self.outcome.served(self.job.settings.service_measure)


@dataclass(frozen=True)
class Simulations:
    products: list[Simulation]
    sheet: str  # where the targets came from
    calendar: Calendar
    notes: list[Problem]
    failures: list[Failure]


def simulate_products(sheet: str, inputs: Inputs, workers: Workers) -> Simulations:
    steps = Steps(workers)
    products = simulate_given(inputs.jobs, steps)
    return Simulations(products, sheet, inputs.calendar, inputs.notes, steps.failures)


def simulate_given(jobs: Sequence[Job], each: Each) -> list[Simulation]:
    """Those that have targets, on the trials that a plan reports on, so that the two compare."""
    given = [job for job in jobs if job.current]
    groups: list[tuple[str, tuple[Line | None, list[Job]]]] = [
        (job.product.name, (None, [job])) for job in given if not job.line
    ]
    groups += [
        (line.name, (line, [job for job in given if job.product.name in line.products]))
        for line in lines_of(jobs, lambda job: job.current is not None)
    ]
    found = {
        own.name: own for done in each("Simulating", _simulations, groups) for own in done or ()
    }
    return [found[job.product.name] for job in given if job.product.name in found]


def _simulations(group: tuple[Line | None, list[Job]], report: Share) -> list[Simulation]:
    report(0.0)
    line, jobs = group
    products, given = [job.today for job in jobs], [job.current for job in jobs if job.current]
    targets, triggers = [own.targets for own in given], [own.air_triggers for own in given]
    draws = {"trials": max(job.settings.trials for job in jobs), "seed": jobs[0].settings.seed}
    if line:
        outcomes = simulate_together(line, products, targets, air_triggers=triggers, **draws)
    else:
        outcomes = [simulate(products[0], targets[0], air_triggers=triggers[0], **draws)]
    return list(map(Simulation, jobs, outcomes))
