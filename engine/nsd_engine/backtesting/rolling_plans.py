"""Would the plans have kept their promise? Real orders, played week by week.

At each review, errors are estimated again from all the orders seen so far, and the weeks that
remain get new, settled targets. Stock and pipeline carry on under them. A line's products are
played together, and their targets are fitted to it from the stock of the day.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine.backtesting.cases import DEFAULT_REPLAN_EVERY, Case, Prepared, prepare_cases
from nsd_engine.backtesting.replay import Replayer, Stretch, play_stretches
from nsd_engine.backtesting.result import Backtest
from nsd_engine.backtesting.reviews import Review, costs_by_review, plan_reviews, with_goals
from nsd_engine.backtesting.rule import play_rule
from nsd_engine.learning import Blanks, Lessons
from nsd_engine.planning import Progress
from nsd_engine.portfolio import Each, fit_line, in_turn, outcomes
from nsd_engine.problem import Line, Product, Settings, Timeline, modes_of, on_modes
from nsd_engine.simulation import Outcome, Simulator, draw_trials, read_levels, spread_of
from nsd_engine.targets import Targets

_Planned = tuple[Prepared, list[Review]]


def backtest(
    product: Product,
    settings: Settings,
    actuals: ArrayLike,
    *,
    history: pd.DataFrame | None = None,
    replan_every: int = DEFAULT_REPLAN_EVERY,
) -> Backtest:
    """Plan the product, play real orders through the plan, and plan again as they come in.

    Args:
        product: As it was known before week 1.
        settings: How to plan it, each time.
        actuals: Orders as [DC, week] from week 1. NaN is a missing week.
        history: As `learn` takes it. With it, the errors are learned anew for each plan.
        replan_every: Weeks between plans, or 0 to plan only once.
    """
    blanks = Blanks() if history is None else Blanks.everything(product)
    (prepared,) = prepare_cases([Case(product, settings, blanks, actuals, replan_every)], history)
    return play_case(prepared)


def backtest_together(
    cases: Sequence[Case],
    history: pd.DataFrame | None,
    lines: Sequence[Line] = (),
    each: Each = in_turn,
    on_step: Callable[[], None] | None = None,
) -> list[Backtest]:
    """In the order given, less any that failed. `on_step` is as `prepare_cases` takes it."""
    in_step = [_in_step(case, cases, lines) for case in cases]
    return play_together(prepare_cases(in_step, history, on_step), lines, each)


def play_together(
    prepared: Sequence[Prepared], lines: Sequence[Line] = (), each: Each = in_turn
) -> list[Backtest]:
    cases = [own.case for own in prepared]
    if any(case.settings.shares_goal for case in cases):
        costs = each("Weighing", costs_by_review, _named(prepared))
        prepared = with_goals([(own, by) for own, by in zip(prepared, costs, strict=True) if by])
    on_lines = {name for line in lines for name in line.products}
    done = each("Backtesting", partial(_alone_or_planned, on_lines), _named(prepared))
    found = {result.product: result for result in done if isinstance(result, Backtest)}
    planned = [result for result in done if isinstance(result, tuple)]
    jobs = [
        (line.name, (line, own))
        for line in lines
        if (own := [pair for pair in planned if pair[0].case.product.name in line.products])
    ]
    for played in each("Backtesting", _play_line, jobs) if jobs else ():
        found |= {result.product: result for result in played or ()}
    return [found[case.product.name] for case in cases if case.product.name in found]


def play_case(prepared: Prepared, progress: Progress | None = None) -> Backtest:
    """Plan and play each period. `progress` gets the share done, and may raise to cancel."""
    return _play([(prepared, plan_reviews(prepared, progress, on_line=False))], None, None)[0]


def _named(prepared: Sequence[Prepared]) -> list[tuple[str, Prepared]]:
    return [(each.case.product.name, each) for each in prepared]


def _in_step(case: Case, cases: Sequence[Case], lines: Sequence[Line]) -> Case:
    """A line's products are played over the weeks that all have, and planned again together."""
    for line in lines:
        if case.product.name in line.products:
            mates = [other for other in cases if other.product.name in line.products]
            weeks = min(mate.weeks for mate in mates)
            every = min((mate.replan_every for mate in mates if mate.replan_every), default=0)
            return replace(case, actuals=np.asarray(case.actuals)[:, :weeks], replan_every=every)
    return case


def _alone_or_planned(
    on_lines: set[str], prepared: Prepared, progress: Progress
) -> Backtest | _Planned:
    if prepared.case.product.name in on_lines:
        return prepared, plan_reviews(prepared, progress, on_line=True)
    return play_case(prepared, progress)


def _play_line(job: tuple[Line, Sequence[_Planned]], progress: Progress) -> list[Backtest]:
    return _play(job[1], job[0], progress)


class _Player:
    """One product's two supply chains: under the plans, and under its current targets."""

    def __init__(self, prepared: Prepared, reviews: list[Review], elapsed: list[int]) -> None:
        self.case = case = prepared.case
        self.reviews, self._prepared = reviews[: len(elapsed)], prepared
        self._orders = np.hsplit(np.nan_to_num(np.asarray(case.actuals)), elapsed[1:])
        self._elapsed, self._today = elapsed, case.current_modes or case.settings.modes
        self._modes = modes_of(reviews[0].member.product)
        self.ours = Replayer(on_modes(case.product, self._modes), case.settings.seed)
        self._theirs = Replayer(on_modes(case.product, self._today), case.settings.seed)

    def planned(self, number: int) -> Stretch:
        member = self.reviews[number].member
        return Stretch(self.ours, member.product, member.levels, self._orders[number])

    def current(self, number: int) -> Stretch:
        given, triggers = self.case.current_targets, self.case.current_air_triggers
        assert given is not None
        product = on_modes(self._prepared.outlooks[number], self._today)
        timeline = Timeline(replace(product, inventory=self._theirs.inventory))
        later = (
            _after(each, self._elapsed[number])
            for each in (given, given if triggers is None else triggers)
        )
        return Stretch(self._theirs, product, read_levels(timeline, *later), self._orders[number])

    def result(self, promise: Outcome, current: Outcome | None, rule: pd.DataFrame) -> Backtest:
        case, first, season = self.case, self.reviews[0], promise.season
        if len(self.reviews) == 1:  # No later plan will widen the range of cost.
            season = replace(season, cost=spread_of(promise.cost_by_trial))
        forecast = np.array([dc.forecast for dc in first.member.product.dcs])
        measure, lessons = first.member.settings.service_measure, self._prepared.lessons
        assert isinstance(lessons, Lessons)
        return Backtest(
            product=case.product.name,
            weeks=case.weeks,
            missing_weeks=int(np.isnan(np.asarray(case.actuals)).sum()),
            promised_service=promise.served(measure).mean,
            promised_cost=promise.cost.mean,
            promised_units_filled=promise.units_filled.mean,
            promised_demand=float(forecast[:, : case.weeks].sum()),
            season=season,
            modes=self._modes,
            feasible=first.feasible,
            delivered=self.ours.replay(),
            current=self._theirs.replay() if current else None,
            current_promised_service=current.served(measure).mean if current else None,
            current_promised_cost=current.cost.mean if current else None,
            plans=pd.DataFrame(
                [review[1:] for review in self.reviews],
                index=pd.Index(np.add(self._elapsed, 1), name="week"),
                columns=list(Review._fields[1:]),
            ),
            lessons=lessons,
            rule=rule,
        )


def _play(
    planned: Sequence[_Planned], line: Line | None, progress: Progress | None
) -> list[Backtest]:
    reviews = min((prepared.case.reviews for prepared, _ in planned), key=len)
    players = [_Player(*pair, reviews) for pair in planned]
    compared = [player for player in players if player.case.current_targets is not None]
    others = [player.reviews[0].member.product for player in players if player not in compared]
    beside = line.beside(others) if line and compared else None
    promises, current = [], dict[_Player, Outcome]()
    for number, elapsed in enumerate(reviews):
        if line:
            _fit(line.after(elapsed), players, number)
        ours = [player.planned(number) for player in players]
        theirs = [player.current(number) for player in compared]
        if not number:
            promises = _promises(players, ours, line)
            current = dict(zip(compared, _promises(compared, theirs, beside), strict=True))
        play_stretches(ours, line and line.after(elapsed))
        play_stretches(theirs, beside and beside.after(elapsed))
        if progress:
            progress((number + 1) / len(reviews))
    rules = play_rule([prepared for prepared, _ in planned], line)
    return [
        player.result(promise, current.get(player), rule)
        for player, promise, rule in zip(players, promises, rules, strict=True)
    ]


def _fit(line: Line, players: Sequence[_Player], number: int) -> None:
    """Changes that review's targets, from the stock of its day."""
    members = [
        (own := player.reviews[number].member)._replace(
            product=replace(own.product, inventory=player.ours.inventory)
        )
        for player in players
    ]
    fit = fit_line(line, members)
    for player, member, levels, kept in zip(players, members, fit.levels, fit.kept, strict=True):
        review = player.reviews[number]
        player.reviews[number] = review._replace(
            member=member._replace(levels=levels), feasible=bool(review.feasible and kept)
        )


def _promises(
    players: Sequence[_Player], first: Sequence[Stretch], line: Line | None
) -> list[Outcome]:
    """Over the weeks played, on the trials that a plan reports."""
    timelines = [
        player.case.timeline_of(own.product) for player, own in zip(players, first, strict=True)
    ]
    levels, settings = [own.levels for own in first], [player.case.settings for player in players]
    if line:
        return outcomes(line, timelines, levels, settings)
    return [
        Simulator(timeline, draw_trials(timeline, own.trials, own.seed)).outcome(*given)
        for timeline, given, own in zip(timelines, levels, settings, strict=True)
    ]


def _after(targets: Targets, elapsed: int) -> Targets:
    """The same targets, with the week after `elapsed` as week 1."""
    if isinstance(targets, pd.DataFrame):
        return targets.set_axis(targets.index - elapsed)
    return targets
