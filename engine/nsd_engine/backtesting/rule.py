"""The planner's real alternative: the same few weeks of supply for everything.

The rule holds N weeks at every DC and two at the factory. It is played on the orders that came, for
each N: once on the forecast as typed, and once on the forecast as each review corrected it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.backtesting.cases import Prepared
from nsd_engine.numerics import Floats
from nsd_engine.problem import Line, Product, Timeline, on_modes
from nsd_engine.simulation import (
    KernelRunner,
    LinePlay,
    Trials,
    build_limits,
    build_network,
    draw_delays,
    judged_charges,
)
from nsd_engine.targets import demand_ahead

WEEKS_OF_SUPPLY = np.r_[0:4:0.25, 4:8:0.5, 8:16, 16:32:2, 32:65:8]

_AT_FACTORY = 2


class _Chain(NamedTuple):
    """`forecasts` has the whole timeline as each review saw it, by the weeks elapsed."""

    timeline: Timeline
    trials: Trials
    forecasts: dict[int, Timeline]


def play_rule(prepared: Sequence[Prepared], line: Line | None) -> list[pd.DataFrame]:
    """For each product, by N: units `filled` and `cost`, and the same with `corrected_` before."""
    chains = list(map(_chain, prepared))
    together = LinePlay([c.timeline for c in chains], [c.trials for c in chains]) if line else None
    runners = together.runners if together else list(map(_runner, chains))
    figures = []
    for forecasts in [{0: chain.timeline} for chain in chains], [c.forecasts for c in chains]:
        required = list(map(_required, runners, forecasts))
        for own in zip(*required, strict=True):
            if together and line:
                played = [(p.unfilled, p.cost) for p in together.play_required(line, own)]
            else:
                played = [
                    runner.play_required(each) for runner, each in zip(runners, own, strict=True)
                ]
            figures.append(played)
    # As [product, N, forecast, figure].
    by_product = np.reshape(figures, (2, len(WEEKS_OF_SUPPLY), len(chains), 2)).swapaxes(0, 2)
    for part, chain in zip(by_product, chains, strict=True):
        part[..., 0] = chain.trials.demand.sum() - part[..., 0]
    index = pd.Index(WEEKS_OF_SUPPLY, name="weeks_of_supply")
    columns = ["filled", "cost", "corrected_filled", "corrected_cost"]
    return [pd.DataFrame(own.reshape(len(index), -1), index, columns) for own in by_product]


def _chain(prepared: Prepared) -> _Chain:
    case = prepared.case
    product = on_modes(case.product, case.current_modes or case.settings.modes)
    timeline = case.timeline_of(product)
    orders = np.zeros((1, len(product.dcs), product.weeks))
    orders[0, :, : case.weeks] = np.nan_to_num(np.asarray(case.actuals))
    forecasts = {
        elapsed: Timeline(_as_seen(product, outlook))
        for elapsed, outlook in zip(case.reviews, prepared.outlooks, strict=True)
    }
    return _Chain(timeline, Trials(orders, draw_delays(timeline, 1, case.settings.seed)), forecasts)


def _as_seen(product: Product, outlook: Product) -> Product:
    past = product.weeks - outlook.weeks
    dcs = [
        replace(dc, forecast=np.append(np.asarray(dc.forecast)[:past], seen.forecast))
        for dc, seen in zip(product.dcs, outlook.dcs, strict=True)
    ]
    return replace(product, dcs=dcs)


def _runner(chain: _Chain) -> KernelRunner:
    network = build_network(chain.timeline, judged_charges(chain.timeline))
    return KernelRunner(
        chain.timeline, network, build_limits(chain.timeline), chain.trials, np.float32
    )


def _required(runner: KernelRunner, forecasts: dict[int, Timeline]) -> Floats:
    """What each week tops up to, by N, going by the forecast that was in force in it."""
    stitched = None
    for elapsed, timeline in forecasts.items():
        week = np.nan_to_num(demand_ahead(timeline))
        targets = WEEKS_OF_SUPPLY[:, None, None] * week
        targets[:, -1] = _AT_FACTORY * week[-1]
        required = runner.required(targets, None, build_network(timeline, judged_charges(timeline)))
        if stitched is None:
            stitched = required
        stitched[:, timeline.index(elapsed + 1) :] = required[:, timeline.index(elapsed + 1) :]
    return np.asarray(stitched)
