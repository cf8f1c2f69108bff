"""A workbook's products as the engine plans them together, and what is said of that."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from nsd_engine import Each, Line, LineLoad, Portfolio, SharedGoal, plans_together
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count, listing, percent
from nsd_workbook.inputs.job import Job
from nsd_workbook.results.advice import about, spans
from nsd_workbook.workers.batches import Failure, Share, Workers

J = TypeVar("J")
R = TypeVar("R")

WITHOUT_LINE = (
    "The frontier, the comparison with today, and the cost of other modes and limits are each "
    "product's own, and leave the shared line out."
)

_FULL = 0.98  # of the capacity, on average


class Steps:
    """Runs the engine's steps on the workers, and keeps what failed."""

    def __init__(self, workers: Workers) -> None:
        self._workers, self.failures = workers, list[Failure]()

    def __call__(
        self, doing: str, work: Callable[[J, Share], R], jobs: Sequence[tuple[str, J]]
    ) -> list[R | None]:
        done = self._workers.map(doing, work, jobs)
        self.failures += [result for result in done if isinstance(result, Failure)]
        return [None if isinstance(result, Failure) else result for result in done]


def are_joined(jobs: Sequence[Job]) -> bool:
    """Whether any product's plan hangs on another's."""
    return any(job.line or job.settings.shares_goal for job in jobs)


def lines_of(jobs: Sequence[Job], played: Callable[[Job], bool] = lambda _job: True) -> list[Line]:
    """Products that are not `played` take their forecast's worth of their line."""
    by_name: dict[str, list[tuple[Line, Job]]] = defaultdict(list)
    for job in jobs:
        if job.line:
            by_name[job.line.name].append((job.line, job))
    lines = []
    for seats in by_name.values():
        uses = {job.product.name: own.per_unit(job.product) for own, job in seats}
        others = [job.product for _, job in seats if not played(job)]
        if len(others) < len(seats):
            lines.append(replace(seats[0][0], products=uses).beside(others))
    return lines


def portfolio_of(jobs: Sequence[Job], each: Each) -> Portfolio:
    return plans_together([(job.product, job.settings) for job in jobs], lines_of(jobs), each)


def goal_in_words(whole: SharedGoal) -> str:
    share = abs(whole.saving) / whole.cost_each if whole.cost_each else 0.0
    way = "saves" if whole.saving >= 0 else "costs a further"
    return (
        f"Together, the products fill {whole.service.mean:.1%} of their orders, valued at unit "
        f"cost. That {way} {abs(whole.saving):,.0f} ({share:.1%}) against a goal of "
        f"{percent(whole.service_goal)} for each."
    )


def line_in_words(load: LineLoad, calendar: Calendar) -> str:
    return " ".join(_sentences(load, calendar))


def _sentences(load: LineLoad, calendar: Calendar) -> Iterator[str]:
    weekly, name = load.weekly, load.line.name
    full = weekly.index[(weekly["load"] >= _FULL * weekly["capacity"]) & (weekly["capacity"] > 0)]
    if not load.feasible:
        yield f"{name} cannot make enough to meet the goal."
        if (behind := weekly["behind"][weekly["behind"] >= 1]).size:
            worst = calendar.describe(behind.sort_values(kind="stable").index.tolist()[-1])
            when = spans(behind.index.tolist(), calendar)
            yield f"It is behind what is needed in {when}, and by {about(behind.max())} in {worst}."
        else:
            yield "It has too little room to make up for surprises."
        yield "Add capacity by then, start with more stock, or lower the goal."
    elif full.size:
        yield f"{name} is full in {spans(full.tolist(), calendar)}."
    else:
        yield f"{name} has room for the planned orders."
    if ahead := sorted(load.built_ahead.items(), key=lambda pair: -pair[1]):
        named = [f"{about(units)} units of {product}" for product, units in ahead[:3]]
        named += [f"some of {count(len(ahead) - 3, 'other product')}"] * (len(ahead) > 3)
        yield f"It builds ahead up to {listing(named)}."
    share = load.cost / load.cost_without if load.cost_without else 0.0
    if share >= 0.0005:
        yield f"The limit costs {load.cost:,.0f} ({share:.1%})."
