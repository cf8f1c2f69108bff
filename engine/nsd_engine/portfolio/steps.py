"""How a caller runs the jobs of one step: in turn, on every core, or on a cluster."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from nsd_engine.planning import Progress

J = TypeVar("J")
R = TypeVar("R")


class Each(Protocol):
    """The result of each named job, in order, or None for one that failed. All of it can pickle."""

    def __call__(
        self, doing: str, work: Callable[[J, Progress], R], jobs: Sequence[tuple[str, J]]
    ) -> Sequence[R | None]: ...


def in_turn(
    doing: str, work: Callable[[J, Progress], R], jobs: Sequence[tuple[str, J]]
) -> Sequence[R | None]:
    return [work(job, lambda _share: None) for _, job in jobs]
