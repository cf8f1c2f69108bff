"""What is new in a plan since the accepted one, and why."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nsd_engine import Plan
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count, listing, percent
from nsd_workbook.inputs.fingerprint import Difference, differences
from nsd_workbook.inputs.in_force import InForce
from nsd_workbook.inputs.job import Job
from nsd_workbook.results.advice import modes_in_words

_STILL = 0.0005


@dataclass(frozen=True)
class Change:
    """One product's.

    Attributes:
        accepted_in: The first week of the accepted plan, where this plan's is 1.
        modes: Those of the DCs that have others now.
        kept: Whether the levels are the accepted ones.
        moved: How far the targets lie from the accepted ones in the same weeks, as a share.
        net: The same, where a rise and a fall cancel.
        inputs: Those that differ.
    """

    accepted_in: int
    modes: dict[str, str]
    kept: bool
    moved: float
    net: float
    inputs: list[Difference]
    text: str


def change_in(plan: Plan, job: Job, in_force: InForce | None) -> Change | None:
    """None for a product that has no accepted plan."""
    if not (in_force and (old := in_force.record.of(plan.product.name))):
        return None
    elapsed, pairs = in_force.elapsed(old), list[tuple[float, float]]()
    for at in old.targets.keys() & plan.product.locations:
        new = plan.targets[at].loc[1 : plan.product.weeks].tolist()
        pairs += zip(old.targets[at][max(elapsed, 0) :], new[max(-elapsed, 0) :], strict=False)
    before, after = np.reshape(sorted(pairs), (-1, 2)).T
    size = np.abs(before).sum() or np.abs(after).sum() or 1
    moved, net = float(np.abs(after - before).sum() / size), float((after - before).sum() / size)
    modes = {dc: own for dc, own in plan.modes.items() if own != old.levels.modes.get(dc, own)}
    inputs = differences(old, job, elapsed)
    said = [_verdict(plan, job, modes), *_moves(moved, net), _cause(inputs, elapsed)]
    if (job.line or job.settings.shares_goal) and moved >= _STILL:
        said.append(f"Its shared {'line' if job.line else 'goal'} can move its targets too.")
    kept = bool(plan.review and plan.review.reason is None)
    return Change(1 - elapsed, modes, kept, moved, net, inputs, " ".join(said))


def _verdict(plan: Plan, job: Job, modes: dict[str, str]) -> str:
    review, now = plan.review, f"It now ships by {modes_in_words(modes)}"
    if review is None:
        return "Planned afresh, since Change if it saves is 0." + f" {now}." * bool(modes)
    match review.reason:
        case "modes" if not modes:
            return "New levels, since its DCs are not the same."
        case "modes" if review.modes_saving >= plan.settings.change_if_it_saves:
            return f"{now}, which saves {review.modes_saving:.1%}."
        case "modes":
            is_chosen = plan.settings.modes == "best" and review.modes_saving
            return f"{now}, to come nearer the goal." if is_chosen else f"{now}."
        case "policy":
            return "New levels, for the new policy."
        case "goal":
            goal = percent(plan.settings.service_goal)
            return f"New levels: the accepted ones would give {review.service:.1%}, for {goal}."
        case "floors":
            return "New levels: the accepted ones would miss a DC's or a week's floor."
        case "saving":
            return f"New levels, which save {review.saving:.1%}."
    saving = max(review.saving, review.modes_saving)
    if saving < _STILL or job.settings.shares_goal:
        return "Modes and levels are kept."
    return f"Modes and levels are kept: a change would save only {saving:.1%}."


def _moves(moved: float, net: float) -> Iterator[str]:
    if moved < _STILL:
        yield "Targets are as accepted."
    elif moved - abs(net) < _STILL:
        yield f"Targets are {abs(net):.1%} {'higher' if net > 0 else 'lower'}."
    else:
        yield f"Targets move by {moved:.1%}, some up and some down."


def _cause(inputs: Sequence[Difference], elapsed: int) -> str:
    if inputs:
        return f"Inputs changed: {listing(list(map(str, inputs)), most=6)}."
    return (
        "No input has changed but the week and any stock." if elapsed else "No input has changed."
    )


def in_brief(known: Collection[Change], products: int, calendar: Calendar) -> str:
    """Empty if nothing was accepted."""
    if not known:
        return ""
    lead = f"Since the plan accepted for {calendar.describe(max(c.accepted_in for c in known))}"
    if products == 1:
        return f"{lead}: {next(iter(known)).text}"
    sorts = {
        "modes and levels are kept for": sum(change.kept for change in known),
        "levels are new for": sum(not (change.kept or change.modes) for change in known),
        "modes are new for": sum(bool(change.modes) for change in known),
        "nothing was accepted for": products - len(known),
    }
    said = [f"{words} {count(number, 'product')}" for words, number in sorts.items() if number]
    names = list(dict.fromkeys(each.name for change in known for each in change.inputs))
    inputs = f" Inputs changed: {listing(names, most=5)}." if names else ""
    return f"{lead}, {listing(said)}.{inputs}"
