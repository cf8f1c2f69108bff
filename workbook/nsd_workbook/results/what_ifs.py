"""Planning the scenarios as one batch (section 6.3).

A product that a scenario leaves alone is planned once. Where only the goal or the policy differs,
the plans share their trials, targets and simulations. A shared line or goal is planned whole.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nsd_engine import LineLoad, Outcome, Plan, Settings, SharedGoal, planner_for
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.results.together import Steps, are_joined, portfolio_of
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
    goal: SharedGoal | None = None
    lines: Sequence[LineLoad] = ()

    @property
    def cost(self) -> float:
        return sum(product.compared.cost.mean for product in self.products)

    @property
    def demand(self) -> float:
        return sum(product.demand for product in self.products)

    @property
    def service(self) -> float:
        """Weighted by demand, or under one goal for all, by its value."""
        if self.goal:
            return self.goal.service.mean
        filled = sum(product.service * product.demand for product in self.products)
        return filled / self.demand if self.demand else 1.0

    @property
    def missed(self) -> list[str]:
        whole = ["all products together"] if self.goal and not self.goal.feasible else []
        return whole + [product.name for product in self.products if not product.feasible]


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
    steps = Steps(workers)
    apart = _plan_apart(
        [job for _, _, jobs in cases if not are_joined(jobs) for job in jobs], steps
    )
    scenarios = []
    for name, changes, jobs in cases:
        if are_joined(jobs):
            found = portfolio_of(jobs, steps)
            variants = list(map(_variant, found.plans))
            scenarios.append(WhatIf(name, changes, variants, found.goal, found.lines))
        else:
            scenarios.append(WhatIf(name, changes, [apart[job] for job in jobs if job in apart]))
    # Totals can be compared only if each has the same products.
    in_all = set.intersection(*({product.name for product in s.products} for s in scenarios))
    failures = list({failure.name: failure for failure in steps.failures}.values())
    if not in_all:
        raise failures[0].alone()
    scenarios = [
        replace(s, products=[p for p in s.products if p.name in in_all]) for s in scenarios
    ]
    return WhatIfs(scenarios, inputs.calendar, inputs.notes, failures)


def _plan_apart(jobs: Sequence[Job], steps: Steps) -> dict[Job, Variant]:
    """Jobs and products are compared by identity. The reader shares those that are unchanged."""
    by_product = defaultdict[object, list[Job]](list)
    for job in dict.fromkeys(jobs):
        by_product[job.product].append(job)
    groups = list(by_product.values())
    done = steps("Planning", _plan_group, [(group[0].product.name, group) for group in groups])
    return {
        job: variant
        for group, variants in zip(groups, done, strict=True)
        for job, variant in zip(group, variants or (), strict=False)
    }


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
        variants.append(_variant(planner.plan))
    return variants


def _variant(plan: Plan) -> Variant:
    demand = float(np.sum([dc.forecast for dc in plan.product.dcs]))
    figures = plan.outcome, plan.settled, plan.compared
    return Variant(
        plan.product.name, plan.settings, plan.policy, plan.feasible, *figures, demand, plan.modes
    )
