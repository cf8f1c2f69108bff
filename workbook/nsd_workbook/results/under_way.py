"""What is said of a product with opening stock, beyond what is said of any plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from nsd_engine import Appraisal, Plan
from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import listing

SETTLED = (
    "Settled figures are what the targets sustain once today's stock no longer matters. The goal "
    "is judged on them, and savings count nothing for running down what is on its way."
)
COMPARED = (
    "A product with opening stock that lives on shows its settled figures, so that nothing is "
    "saved by running down what is on its way."
)


def settled_service(plan: Plan) -> float | None:
    return plan.settled.served(plan.settings.service_measure).mean if plan.settled else None


def settled_cost(plan: Plan) -> float | None:
    return plan.settled.cost.mean if plan.settled else None


def falls_short(plan: Plan) -> bool:
    """Whether service from today's stock is clearly below the goal."""
    return bool(plan.settled) and plan.service.high < plan.settings.service_goal


def by_demand(plans: Sequence[Plan], service: Sequence[float]) -> float:
    demand = [np.sum([dc.forecast for dc in plan.product.dcs]) for plan in plans]
    return float(np.average(service, weights=demand if any(demand) else None))


def orders_note(unsaid: Sequence[Appraisal]) -> Iterator[Problem]:
    """Once, for the products whose workbook does not say when orders are placed."""
    told = {
        p.plan: p.service_ordering_first for p in unsaid if p.service_ordering_first is not None
    }
    if not told:
        return
    planned = by_demand(list(told), [settled_service(plan) or 0.0 for plan in told])
    names = listing([plan.product.name for plan in told], most=3)
    yield Problem(
        "Settings",
        "Orders placed is not set, so orders are taken to follow each week's demand. If you order "
        f"at the start of the week, as NSD This Week has you do, the targets for {names} sustain "
        f"{by_demand(list(told), list(told.values())):.1%} service, not {planned:.1%}. Add the row "
        '"Orders placed", with "start of week" to plan for that, or with "end of week".',
    )
