"""Planning the scenarios as one batch (section 6.3).

A product that a scenario leaves alone is planned once. Where only the goal or the policy differs,
the plans share their trials, targets and simulations.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nsd_engine import Outcome, Settings, modes_of, planner_for
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.workers.batches import Failure, Share, Workers

BASE = "Base"


@dataclass(frozen=True)
class Variant:
    """One product under one scenario."""

    name: str
    settings: Settings
    policy: str
    feasible: bool
    outcome: Outcome
    settled: Outcome | None
    compared: Outcome  # the one of those two whose cost can be set beside another's
    demand: float
    modes: dict[str, str]

    @property
    def service(self) -> float:
        return self.compared.served(self.settings.service_measure).mean


@dataclass(frozen=True)
class WhatIf:
    name: str
    changes: Sequence[str]
    products: list[Variant]

    @property
    def cost(self) -> float:
        return sum(product.compared.cost.mean for product in self.products)

    @property
    def demand(self) -> float:
        return sum(product.demand for product in self.products)

    @property
    def service(self) -> float:
        """Weighted by demand."""
        filled = sum(product.service * product.demand for product in self.products)
        return filled / self.demand if self.demand else 1.0

    @property
    def missed(self) -> list[str]:
        return [product.name for product in self.products if not product.feasible]


@dataclass(frozen=True)
class WhatIfs:
    """The base comes first."""

    scenarios: list[WhatIf]
    calendar: Calendar
    notes: list[Problem]
    failures: list[Failure]

    def against_base(self, scenario: WhatIf) -> float | None:
        base = self.scenarios[0].cost
        return scenario.cost / base - 1 if base else None


def plan_scenarios(inputs: Inputs, workers: Workers) -> WhatIfs:
    cases = [(BASE, [], inputs.jobs), *((s.name, s.changes, s.jobs) for s in inputs.scenarios)]
    # Jobs and products are compared by identity, and the reader shares those that are unchanged.
    by_product = defaultdict[object, list[Job]](list)
    for job in dict.fromkeys(job for _, _, jobs in cases for job in jobs):
        by_product[job.product].append(job)
    groups = list(by_product.values())
    done = workers.map("Planning", _plan_group, [(jobs[0].product.name, jobs) for jobs in groups])

    variants: dict[Job, Variant] = {}
    failures: dict[str, Failure] = {}
    for jobs, result in zip(groups, done, strict=True):
        if isinstance(result, Failure):
            failures[result.name] = result
        else:
            variants.update(zip(jobs, result, strict=True))
    # Totals can be compared only if each has the same products.
    scenarios = [
        WhatIf(name, changes, [variants[job] for job in jobs if job.product.name not in failures])
        for name, changes, jobs in cases
    ]
    if not scenarios[0].products:
        raise next(iter(failures.values())).alone()
    return WhatIfs(scenarios, inputs.calendar, inputs.notes, list(failures.values()))


def _plan_group(jobs: Sequence[Job], report: Share) -> list[Variant]:
    variants: list[Variant] = []
    planner = None
    for job in jobs:
        planner = planner_for(
            job.product,
            job.settings,
            lambda share: report((len(variants) + share) / len(jobs)),
            earlier=planner,
        )
        found, demand = planner.found, float(np.sum([dc.forecast for dc in job.product.dcs]))
        modes = modes_of(planner.trials.product)
        variants.append(
            Variant(
                job.product.name,
                job.settings,
                found.policy,
                planner.feasible,
                found.outcome,
                found.judged if job.product.inventory else None,
                found.compared,
                demand,
                modes,
            )
        )
    return variants
