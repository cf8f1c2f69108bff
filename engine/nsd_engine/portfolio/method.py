"""The step above the single product: deal out the goal, plan each, and fit each line."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from nsd_engine.planning import Plan, Progress, plan
from nsd_engine.portfolio.service_costs import service_costs
from nsd_engine.portfolio.shared_goal import Deal, SharedGoal, common_goal
from nsd_engine.portfolio.shared_line import LineLoad, OnLine, share_line
from nsd_engine.portfolio.steps import Each, in_turn
from nsd_engine.problem import Line, Product, Settings

R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Products that were planned together.

    Attributes:
        plans: In the order given. Each one's settings have the goal that it was dealt. On a line,
            its outcome comes from playing all the line's products, and its `points` leave that out.
        lines: What each line does to them.
        goal: The whole's figures, if there is one goal for all.
    """

    plans: list[Plan]
    lines: list[LineLoad]
    goal: SharedGoal | None


class Joined(NamedTuple, Generic[R]):
    """`parts` has each product's own result, and what its line made of that, unless it failed."""

    portfolio: Portfolio
    parts: list[tuple[R, OnLine | None]]


def plan_together(
    products: Sequence[Product], settings: Settings | Sequence[Settings], lines: Sequence[Line] = ()
) -> Portfolio:
    """Plan products that share a factory's lines, or one service goal, or both.

    Args:
        products: Each with a name of its own, and all with the same week 1.
        settings: For all of them, or for each. Their `goal_for` says whether the goal is shared.
        lines: A product may be on one, or on none.
    """
    own = [settings] * len(products) if isinstance(settings, Settings) else settings
    if len(own) != len(products):
        raise ValueError(f"Give one Settings, or one for each of the {len(products)} products.")
    return plans_together(list(zip(products, own, strict=True)), lines, in_turn)


def plans_together(
    members: Sequence[tuple[Product, Settings]], lines: Sequence[Line], each: Each
) -> Portfolio:
    def plan_each(dealt: Sequence[tuple[int, Settings]]) -> Sequence[Plan | None]:
        jobs = [(members[at][0].name, (members[at][0], settings)) for at, settings in dealt]
        return each("Planning", _plan, jobs)

    return together(members, lines, each, plan_each, lambda found: found).portfolio


def together(
    members: Sequence[tuple[Product, Settings]],
    lines: Sequence[Line],
    each: Each,
    plan_each: Callable[[Sequence[tuple[int, Settings]]], Sequence[R | None]],
    plan_in: Callable[[R], Plan],
) -> Joined[R]:
    """`plan_each` plans the members at these positions alone, with these settings."""
    _check(members, lines)
    dealt, deal = [(at, settings) for at, (_, settings) in enumerate(members)], None
    if any(settings.shares_goal for _, settings in members):
        costs = each("Weighing", service_costs, [(member[0].name, member) for member in members])
        weighed = {at: own for at, own in enumerate(costs) if own}
        deal = Deal(list(weighed.values()), [members[at][1] for at in weighed])
        dealt = list(zip(weighed, deal.settings, strict=True))
    done = {number: found for number, found in enumerate(plan_each(dealt)) if found is not None}
    alone = {number: plan_in(found) for number, found in done.items()}

    on_lines = [
        (line, numbers)
        for line in lines
        if (numbers := [at for at, own in alone.items() if own.product.name in line.products])
    ]
    jobs = [(line.name, (line, [alone[at] for at in numbers])) for line, numbers in on_lines]
    loads, changed = [], dict[int, OnLine]()
    for (_, numbers), shared in zip(
        on_lines, each("Fitting", share_line, jobs) if jobs else [], strict=True
    ):
        if shared:
            loads.append(shared[0])
            changed.update(zip(numbers, shared[1], strict=True))
        else:  # Their plans with no line must not pass for the answer.
            alone = {at: own for at, own in alone.items() if at not in numbers}
    plans = [changed[at].plan if at in changed else own for at, own in alone.items()]
    goal = deal.outcome(list(alone.values()), plans, list(alone)) if deal else None
    return Joined(Portfolio(plans, loads, goal), [(done[at], changed.get(at)) for at in alone])


def _check(members: Sequence[tuple[Product, Settings]], lines: Sequence[Line]) -> None:
    if not members:
        raise ValueError("There are no products to plan.")
    common_goal([settings for _, settings in members])
    names = Counter(product.name for product, _ in members)
    seats = Counter(name for line in lines for name in line.products)
    if unknown := seats.keys() - names.keys():
        raise ValueError(f"A line names {min(unknown)!r}, which is no product.")
    for counted, fault in (names, "is the name of two products"), (seats, "is on two lines"):
        if twice := [name for name, times in counted.items() if times > 1]:
            raise ValueError(f"{twice[0]!r} {fault}.")


def _plan(member: tuple[Product, Settings], progress: Progress) -> Plan:
    return plan(*member, progress=progress)
