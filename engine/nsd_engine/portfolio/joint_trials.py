"""Trials for products that are played together. Each has demand of its own, unlike the others'."""

import zlib
from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from nsd_engine.problem import (
    DEFAULT_SEED,
    DEFAULT_TRIALS,
    Line,
    Product,
    Settings,
    Timeline,
    require_whole,
)
from nsd_engine.simulation import (
    Levels,
    LinePlay,
    Outcome,
    Simulator,
    Trials,
    draw_trials,
    read_levels,
)
from nsd_engine.targets import Targets

BATCH = 256
"""Trials are drawn so many at a time, so that a long line need not hold them all."""


class Draws(NamedTuple):
    trials: int
    seed: int


def drawn(timeline: Timeline, seed: int, batches: range, for_search: bool = False) -> Trials:
    name = zlib.crc32(timeline.product.name.encode("utf-8", "replace"))
    demand, delays, _ = zip(
        *(
            draw_trials(timeline, BATCH, (seed << 64) + (name << 32) + batch, for_search=for_search)
            for batch in batches
        ),
        strict=True,
    )
    return Trials(np.concatenate(demand), None if delays[0] is None else np.concatenate(delays))


def batches_for(settings: Sequence[Settings | Draws]) -> range:
    """Enough for the product that asks for the most trials."""
    return range(-(-max(each.trials for each in settings) // BATCH))


def fresh_trials(
    line: Line,
    timelines: Sequence[Timeline],
    levels: Sequence[Levels],
    settings: Sequence[Settings | Draws],
) -> Iterator[Trials]:
    """Each product's in turn, with the shares that the line grants it under these levels."""
    batches, seeds = batches_for(settings), [each.seed for each in settings]
    shares = []
    for batch in batches:
        trials = (
            drawn(*each, range(batch, batch + 1)) for each in zip(timelines, seeds, strict=True)
        )
        shares.append([part.shares for part in LinePlay(timelines, trials).play(line, levels)])
    for timeline, seed, *own in zip(timelines, seeds, *shares, strict=True):
        yield drawn(timeline, seed, batches)._replace(shares=np.concatenate(own))


def simulate_together(
    line: Line,
    products: Sequence[Product],
    targets: Sequence[Targets],
    *,
    air_triggers: Sequence[Targets | None] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> list[Outcome]:
    """`simulate` for the products of a line, with each one's targets in the same order.

    The trials are rounded up to a multiple of 256. `plan_together` reports on these same draws.
    """
    if sorted(line.products) != sorted(product.name for product in products):
        raise ValueError(f"Give exactly the products of {line.name}: {', '.join(line.products)}.")
    require_whole("The number of trials", trials, least=1)
    require_whole("The seed", seed, least=0)
    timelines = list(map(Timeline, products))
    triggers = air_triggers or [None] * len(products)
    levels = list(starmap(read_levels, zip(timelines, targets, triggers, strict=True)))
    return outcomes(line, timelines, levels, [Draws(trials, seed)] * len(products))


def outcomes(
    line: Line,
    timelines: Sequence[Timeline],
    levels: Sequence[Levels],
    draws: Sequence[Settings | Draws],
) -> list[Outcome]:
    played = zip(timelines, fresh_trials(line, timelines, levels, draws), levels, strict=True)
    return [Simulator(timeline, trials).outcome(*own) for timeline, trials, own in played]
