"""Targets that were planned with no line, changed to fit one.

Building ahead goes on the factory's targets, and sees to the mean load. Surprises still get orders
cut. So the products are played together, and each one's DC targets rise, by a multiple of the
spread of demand, until the line costs it no service that its goal needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Flags, Floats, Integers
from nsd_engine.planning import Plan, Progress, for_choosing
from nsd_engine.portfolio.building_ahead import built_ahead
from nsd_engine.portfolio.joint_trials import batches_for, drawn
from nsd_engine.problem import (
    SETTLED_WEEKS,
    Line,
    Product,
    Settings,
    Timeline,
    carried,
    over_weeks,
    rate_table,
)
from nsd_engine.search import SAME_SERVICE, fallback
from nsd_engine.simulation import Levels, LinePlay, Played, Trials, on_order, read_levels

_MOST_PLAYS = 8
_MOST_BATCHES = 400  # over all products, which bounds the memory
_FIRST_SLOPE, _SLOPES = 1.5, (0.3, 3.0)  # how log shortfall falls with the multiple
_LONGEST_STEP = 1.0
_LEAST_CV = 0.1  # Even an exact forecast needs stock against the other products' surprises.


class Member(NamedTuple):
    """A product's plan with no line.

    `spare` is the service that it has beyond its goal. `cover` is the multiple that the line added
    to its accepted plan, if the levels of that were kept.
    """

    product: Product
    settings: Settings
    levels: Levels
    spare: float
    cover: float | None = None

    @classmethod
    def of(cls, plan: Plan) -> "Member":
        product, accepted = plan.product, plan.product.accepted
        levels = read_levels(Timeline(product), plan.targets, plan.air_triggers)
        cover = accepted.line_cover if accepted and plan.review and not plan.review.reason else None
        return cls(product, for_choosing(product, plan.settings), levels, plan.spare_service, cover)


@dataclass(frozen=True)
class Fit:
    """Each array is by product, unless it says otherwise.

    Attributes:
        levels: On each product's own timeline.
        kept: Whether the line leaves it the service that its goal needs.
        lost_service, extra_cost: Against no line, on the same trials.
        ahead: The most units that it builds ahead.
        cover: The multiple by which its DCs' targets rose.
        weeks: In which orders come out.
        wanted: By those weeks, the mean load of new orders with no limit.
        room: By those weeks, the capacity that orders already placed have left.
    """

    levels: list[Levels]
    kept: Flags
    lost_service: Floats
    extra_cost: Floats
    ahead: Floats
    cover: Floats
    weeks: Integers
    wanted: Floats
    room: Floats


class _Attempt(NamedTuple):
    levels: list[Levels]
    cost: Floats
    shortfall: Floats
    allowed: Floats
    doubt: Floats  # taken off what is allowed
    multiples: Floats

    @property
    def kept(self) -> Flags:
        return self.shortfall <= self.allowed + SAME_SERVICE / 5

    def holds_against(self, new: "_Attempt", worth: float) -> bool:
        """As with accepted levels, the margin for chance may be used up."""
        most = np.maximum(self.allowed + self.doubt, new.shortfall) + SAME_SERVICE
        cheap = new.cost.sum() > (1 - worth) * self.cost.sum()
        return bool(cheap and (self.shortfall <= most).all())


def fit_line(line: Line, members: Sequence[Member], progress: Progress | None = None) -> Fit:
    own = [Timeline(member.product) for member in members]
    timelines, line = _tested_on(own), _eased(line, own)
    play = _Play(members, timelines)
    alone = list(map(_carried, [member.levels for member in members], own, timelines))
    free = play.together.play(Line(line.products), alone)
    load = _Load(line, timelines, free)
    spreads = list(map(_spread, timelines))

    def attempt(multiples: Floats) -> _Attempt:
        more = (
            ahead + m * spread
            for ahead, m, spread in zip(load.ahead, multiples, spreads, strict=True)
        )
        return play.attempt(line, list(map(_raised, alone, more, timelines)), free, multiples)

    multiples, slopes = np.zeros(len(members)), np.full(len(members), _FIRST_SLOPE)
    attempts = [now := attempt(multiples)]
    for done in range(1, _MOST_PLAYS):
        if progress:
            progress(done / _MOST_PLAYS)
        over = now.shortfall - now.allowed
        if now.kept.all() and (over[multiples > 0] > -4 * SAME_SERVICE).all():
            break
        # The aim is a little inside the allowance, so that the last step does not end just outside.
        gap = _log(now.shortfall) - _log(
            now.allowed - SAME_SERVICE * ((over > 0) | (multiples > 0))
        )
        steps = np.clip(gap / slopes, -multiples, _LONGEST_STEP)
        multiples, before = multiples + steps, now
        attempts.append(now := attempt(multiples))
        gained = _log(before.shortfall) - _log(now.shortfall)
        slopes = np.divide(gained, steps, out=slopes, where=np.abs(steps) > 0.02).clip(*_SLOPES)

    chosen = _chosen(attempts, np.array([member.product.value for member in members]))
    served = chosen.kept
    if worth := [m.settings.change_if_it_saves for m in members if m.cover is not None]:
        covers = zip(members, chosen.multiples, strict=True)
        old = attempt(np.array([new if m.cover is None else m.cover for m, new in covers]))
        chosen = old if old.holds_against(chosen, min(worth)) else chosen
    share = [
        ours.product.weeks / tried.product.weeks for ours, tried in zip(own, timelines, strict=True)
    ]
    return Fit(
        levels=list(map(_carried, chosen.levels, timelines, own)),
        kept=served,
        lost_service=chosen.shortfall - play.shortfalls(free).mean(axis=1),
        extra_cost=(chosen.cost - [part.cost.mean() for part in free]) * share,
        ahead=np.array([ahead.max() for ahead in load.ahead]),
        cover=chosen.multiples,
        weeks=load.weeks,
        wanted=load.wanted,
        room=load.room,
    )


def _raised(levels: Levels, by: Floats, timeline: Timeline) -> Levels:
    """The triggers rise as far as the bounds let the targets."""
    targets = timeline.bounded(levels[0] + by)
    return targets, targets - (levels[0] - levels[1])


def _carried(levels: Levels, source: Timeline, onto: Timeline) -> Levels:
    return carried(levels[0], source, onto), carried(levels[1], source, onto)


def _chosen(attempts: Sequence[_Attempt], values: Floats) -> _Attempt:
    if enough := [each for each in attempts if each.kept.all()]:
        return min(enough, key=lambda each: float(each.cost.sum()))
    weights = values if values.any() else None
    # Service beyond one product's goal is no excuse for another's.
    short = (np.maximum(each.shortfall, each.allowed) for each in attempts)
    service = [1 - np.average(each, weights=weights) for each in short]
    return attempts[fallback(service, [each.cost.sum() for each in attempts])]


def _log(shortfall: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(shortfall, SAME_SERVICE / 5)))


class _Play:
    """The members on the search's trials."""

    def __init__(self, members: Sequence[Member], timelines: Sequence[Timeline]) -> None:
        batches = batches_for([member.settings for member in members])
        batches = batches[: max(1, _MOST_BATCHES // len(members))]
        self._spare = np.array([member.spare for member in members])
        self._demand: list[Floats] = []

        def trials(member: Member, timeline: Timeline) -> Trials:
            found = drawn(timeline, member.settings.seed, batches, for_search=True)
            demand = found.demand.sum(axis=(1, 2))
            if member.settings.service_measure == "units" or _lives_on(member.product):
                demand[:] = demand.mean()
            self._demand.append(np.where(demand > 0, demand, np.inf))
            return found

        self.together = LinePlay(timelines, map(trials, members, timelines))

    def shortfalls(self, played: Sequence[Played]) -> Floats:
        """As [product, trial]."""
        return np.array([part.unfilled for part in played]) / self._demand

    def attempt(
        self, line: Line, levels: list[Levels], free: Sequence[Played], multiples: Floats
    ) -> _Attempt:
        played = self.together.play(line, levels)
        ours, usual = self.shortfalls(played), self.shortfalls(free)
        doubt = 1.96 * (ours - usual).std(axis=1) / np.sqrt(ours.shape[1])
        allowed = usual.mean(axis=1) + self._spare
        doubt = np.minimum(doubt, allowed / 2)
        cost = np.array([part.cost.mean() for part in played])
        return _Attempt(levels, cost, ours.mean(axis=1), allowed - doubt, doubt, multiples)


class _Load:
    """What the products want of the line, and so what each adds to its factory's targets."""

    def __init__(self, line: Line, timelines: Sequence[Timeline], free: Sequence[Played]) -> None:
        products = [timeline.product for timeline in timelines]
        due = [t.weeks[t.simulated] + t.product.factory_lead_time for t in timelines]
        self.weeks = np.arange(min(each[0] for each in due), max(each[-1] for each in due) + 1)
        per_unit = np.array(list(map(line.per_unit, products)))
        wanted, most = np.zeros((2, len(products), len(self.weeks)))
        room = line.capacities(self.weeks.tolist())
        for row, (timeline, weeks, part) in enumerate(zip(timelines, due, free, strict=True)):
            wanted[row, weeks - self.weeks[0]] = part.asked * per_unit[row]
            own = timeline.capacity()[weeks - timeline.first_week]
            most[row, weeks - self.weeks[0]] = own * per_unit[row]
            placed = on_order(timeline.product)
            room -= [placed.get(week, 0) * per_unit[row] for week in self.weeks.tolist()]
        self.wanted, self.room = wanted.sum(axis=0), room.clip(min=0)
        dearness = np.array(list(map(_carrying, products))) / per_unit
        ahead = built_ahead(wanted, most, self.room, dearness) / per_unit[:, None]
        self.ahead = [np.zeros(timeline.has_target.shape) for timeline in timelines]
        for more, timeline, weeks, units in zip(self.ahead, timelines, due, ahead, strict=True):
            more[-1, weeks - timeline.first_week] = units[weeks - self.weeks[0]]


def _carrying(product: Product) -> float:
    """What a unit costs to hold at the factory for a year."""
    costs = product.costs
    rates = rate_table(product, costs.holding_rate) + rate_table(product, costs.depreciation_rate)
    return costs.unit_cost * float(rates[-1].mean())


def _spread(timeline: Timeline) -> Floats:
    """Roughly, that of each DC's demand over its lead time, as [location, week]."""
    spread = np.zeros(timeline.has_target.shape)
    variance = np.square(np.maximum(timeline.cv, _LEAST_CV) * timeline.forecast)
    for row, (weekly, lead_time) in enumerate(zip(variance, timeline.slow, strict=True)):
        spread[row] = np.sqrt(np.convolve(weekly, np.ones(lead_time + 1))[: len(weekly)])
    return np.asarray(spread * timeline.has_target)


def _lives_on(product: Product) -> bool:
    return product.inventory is not None and not product.end_of_life


def _tested_on(timelines: Sequence[Timeline]) -> list[Timeline]:
    """For products under way, a short forecast would end before a cut order is missed."""
    weeks = SETTLED_WEEKS * any(_lives_on(own.product) for own in timelines)
    return [
        own
        if own.product.end_of_life or own.product.weeks >= weeks
        else Timeline(over_weeks(own.product, range(1, weeks + 1)))
        for own in timelines
    ]


def _eased(line: Line, timelines: Sequence[Timeline]) -> Line:
    """Past the look-ahead, a forecast that ends on a peak loads it no more than its mean week."""
    later = mean = 0.0
    for timeline in timelines:
        demand = timeline.forecast.sum(axis=0) * line.per_unit(timeline.product)
        later, mean = later + demand[-1], mean + demand[timeline.forecast_weeks].mean()
    last = max(t.product.weeks + t.product.factory_lead_time for t in timelines)
    known = dict.fromkeys(range(min(t.first_week for t in timelines), last + 1), line.capacity)
    capacity = line.capacity * max(1.0, later / (mean or 1))
    return replace(line, capacity=capacity, capacity_in=known | dict(line.capacity_in))
