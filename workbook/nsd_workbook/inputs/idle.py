"""Inputs that cannot affect the run."""

from collections.abc import Sequence

from nsd_engine import DC, Lane
from nsd_workbook.basics.words import fold
from nsd_workbook.inputs.changes import Change
from nsd_workbook.inputs.costs import FACTORY_OBSOLESCENCE, OBSOLESCENCE
from nsd_workbook.inputs.job import Base, Job
from nsd_workbook.inputs.terms import Term
from nsd_workbook.tables import Place

_USUAL = (OBSOLESCENCE, FACTORY_OBSOLESCENCE)  # Costs has these for products that go on, too.


def note_idle_terms(base: Sequence[Base]) -> None:
    """One that is merely listed at its default, or that some product can use, is passed over."""
    idle: dict[tuple[Place, str], list[str | None]] = {}
    for draft, job in base:
        for term in (t for t in draft.terms if t.value != t.of.default and t.of not in _USUAL):
            idle.setdefault((term.where, str(term.of)), []).append(_why_idle(term, job))
        for dc in job.typed.dcs:
            for term in (t for t in draft.sites[fold(dc.name)] if t.of.part in ("air", "sea")):
                if reason := _why_idle_at(dc, term):
                    term.where.note(reason, f"idle {term.of}")
    for (where, name), reasons in idle.items():
        if all(reasons):
            where.note(f"{name} {reasons[0]}.", f"idle {name}")


def note_idle_changes(changes: Sequence[Change], jobs: Sequence[Job]) -> None:
    for change in changes:
        own = [j for j in jobs if not change.product or fold(change.product) == fold(j.typed.name)]
        reasons = [_why_idle(change.term, job) for job in own]
        if change.term.of.part == "backtest":
            reasons = ["changes nothing here: it is for a backtest, and scenarios have none"]
        if reasons and all(reasons):
            change.term.where.note(f"{change.heading} {reasons[0]}.", change.heading)


def _why_idle(term: Term, job: Job) -> str | None:
    product, mode, other = job.typed, term.of.part, job.settings.modes
    match term.of.goes:
        case "backtest.replan_every" if job.actuals is None:
            return "is not used: it is for a backtest, which needs orders on an Actuals sheet"
        case "settings.dc_floor" | "settings.week_floor" if (
            term.value and job.settings.policy == "standard"
        ):
            return "does not move the standard policy's targets. To meet it, set Policy to tuned"
        case "settings.goal_for" if term.value != job.settings.goal_for:
            return "changes nothing for a product that has a Service goal of its own"
        case "settings.product_floor" if not job.settings.shares_goal:
            return "is not used unless Goal for is all products"
        case "line.name" | "line.products" if not job.line:
            return "is not used without a Shared capacity"
        case "settings.modes" if not any(dc.air and dc.sea for dc in product.dcs):
            return "changes nothing, since no DC has both air and sea"
        case "costs.obsolescence_rate" | "costs.factory_obsolescence_rate" if (
            not product.end_of_life
        ):
            return "is not used, since End of life is no"
        case "costs.lost_sale_cost" if not product.costs.lost_sales:
            return "is not used unless Lost sales is above 0"
        case "factory.delay" if term.value > 1 and not product.factory.late:
            return "is not used unless Factory on time is below 100%"
    if mode == "blanks" and not job.blanks.persistent:
        return "is not used, since Forecast error is independent"
    served = (dc for dc in product.dcs if mode in dc.lanes and dc.lanes[mode].lead_time)
    has_other = (other in dc.lanes and dc.modes in (None, other) for dc in served)
    if {mode, other} == {"air", "sea"} and all(has_other):
        return f"is not used, since Modes is {other}"
    return None


def _why_idle_at(dc: DC, term: Term) -> str | None:
    lane, (mode, _, argument) = dc.lanes.get(term.of.part), term.of.goes.partition(".")
    if argument == "lead_time" or term.value == getattr(Lane(0), argument):
        return None
    if lane is None and argument == "cost":
        return None  # Its blank lead time has been spoken of.
    if lane is None:
        return f"{dc.name} has no {mode} lead time, so its {term.of} is not used."
    if argument == "delay" and lane.on_time == 1:
        return f"{dc.name}'s {term.of} is not used unless Sea on time is below 100%."
    if argument == "first_sailing" and lane.sails_every == 1:
        return f"{dc.name}'s {term.of} is not used unless Sails every is above 1."
    return None
