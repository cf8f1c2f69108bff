"""What it costs to cover errors that persist."""

from dataclasses import replace
from typing import NamedTuple

from nsd_engine.planning import CommonTrials, Planner, quickly


class Cover(NamedTuple):
    """`service_without` is what a plan that ignores the persistence would really give."""

    extra_cost: float
    cost_without: float
    service_without: float


def cover_of(planner: Planner) -> Cover | None:
    """None if errors are independent."""
    trials, settings = planner.trials, quickly(planner.settings)
    if trials.product.persistence is None:
        return None
    naive = Planner(
        CommonTrials(replace(trials.product, persistence=None), settings), settings
    ).found
    exposed = trials.judging.outcome(*naive.levels)
    cost = naive.compared.cost.mean
    service = exposed.served(settings.service_measure).mean
    return Cover(planner.cheapest.compared.cost.mean - cost, cost, service)
