"""The plan at each review. Settled targets do not hang on stock, so they need no orders played."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from nsd_engine.backtesting.cases import Prepared
from nsd_engine.planning import CommonTrials, Planner, Progress, planner_for, spare_service
from nsd_engine.portfolio import (
    Deal,
    Member,
    ServiceCosts,
    frontier_needed,
    service_costs_of,
    usual_settings,
)
from nsd_engine.problem import Inventory, Settings, Timeline, modes_of, on_modes
from nsd_engine.simulation import read_levels


class Review(NamedTuple):
    """`service` is the standard plan's, on the search's trials."""

    member: Member
    dc_level: float
    factory_level: float
    service: float
    feasible: bool


def plan_reviews(prepared: Prepared, progress: Progress | None, on_line: bool) -> list[Review]:
    reviews: list[Review] = []
    settings = prepared.dealt or [prepared.case.settings] * len(prepared.outlooks)
    for planner in _planners(prepared, settings, False, progress):
        product, grid, point = planner.trials.product, planner.search.grid, planner.search.chosen
        levels = read_levels(Timeline(product), *planner.levels)
        spare = spare_service(planner.found.judged, planner.settings) if on_line else 0.0
        reviews.append(
            Review(
                Member(product, planner.settings, levels, spare),
                grid.dc_levels[point[0]],
                grid.factory_levels[point[1]],
                grid.scores[point].service.mean,
                planner.reached if reviews else planner.feasible,
            )
        )
    return reviews


def costs_by_review(prepared: Prepared, progress: Progress) -> list[ServiceCosts]:
    settings = usual_settings(prepared.case.settings)
    every = [settings] * len(prepared.outlooks)
    return list(
        map(service_costs_of, _planners(prepared, every, frontier_needed(settings), progress))
    )


def with_goals(weighed: Sequence[tuple[Prepared, list[ServiceCosts]]]) -> list[Prepared]:
    """At each review, the goal is dealt out anew, among every product's latest costs."""
    given = [prepared.case.settings for prepared, _ in weighed]
    deals: dict[int, Deal] = {}
    for elapsed in {elapsed for prepared, _ in weighed for elapsed in prepared.case.reviews}:
        latest = [
            costs[sum(review <= elapsed for review in prepared.case.reviews) - 1]
            for prepared, costs in weighed
        ]
        deals[elapsed] = Deal(latest, given)
    return [
        replace(prepared, dealt=[deals[at].settings[number] for at in prepared.case.reviews])
        for number, (prepared, _) in enumerate(weighed)
    ]


def _planners(
    prepared: Prepared, settings: Sequence[Settings], with_frontier: bool, progress: Progress | None
) -> Iterator[Planner]:
    if isinstance(prepared.lessons, ValueError):
        raise prepared.lessons
    modes = None
    for done, (outlook, own) in enumerate(zip(prepared.outlooks, settings, strict=True), start=1):
        if modes is None:
            planner = planner_for(outlook, own, with_frontier=with_frontier)
            modes = modes_of(planner.trials.product)  # Lanes are contracts, and so they are kept.
        else:
            product = replace(on_modes(outlook, modes), inventory=Inventory())
            planner = Planner(CommonTrials(product, own), own, with_frontier=with_frontier)
        yield planner
        if progress:
            progress(done / len(settings))
