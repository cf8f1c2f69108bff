"""Plans, simulations, scenarios and options."""

from dataclasses import asdict

from nsd_engine import FACTORY, Comparison, Outcome, modes_of
from nsd_workbook.report.options import Line
from nsd_workbook.results.figures import by_key
from nsd_workbook.results.options import Options
from nsd_workbook.results.plans import ProductResult, Results
from nsd_workbook.results.simulations import Simulations
from nsd_workbook.results.target_rows import Target
from nsd_workbook.results.what_ifs import Variant, WhatIfs
from xl_nsd.json_report.common import Json, or_null, troubles
from xl_nsd.json_report.history import forecast_error
from xl_nsd.json_report.together import shared
from xl_nsd.json_report.week import week_of


def plans(results: Results) -> Json:
    products = [_product(product) | week_of(product, results) for product in results.products]
    together = shared(results.goal, results.lines, results.calendar)
    return {"products": products, **together, **troubles(results.notes, results.failures)}


def simulations(results: Simulations) -> Json:
    products = [
        {"product": p.name, "modes": modes_of(p.job.today), **by_key(p.outcome)}
        for p in results.products
    ]
    return {"products": products, **troubles(results.notes, results.failures)}


def scenarios(results: WhatIfs) -> Json:
    cases = [
        {
            "scenario": case.name,
            "changes": list(case.changes),
            "products": [_variant(product) for product in case.products],
            **shared(case.goal, case.lines, results.calendar),
        }
        for case in results.scenarios
    ]
    return {"scenarios": cases, **troubles(results.notes, results.failures)}


def options(results: Options) -> Json:
    products = [
        {"product": p.name, "options": [_option(Line(p, option)) for option in p.options]}
        for p in results.products
    ]
    return {"products": products, **troubles(results.notes, results.failures)}


def _settled(outcome: Outcome | None) -> Json:
    return {"settled": by_key(outcome)} if outcome else {}


def _product(product: ProductResult) -> Json:
    plan = product.plan
    frontier = plan.frontier[["dc_level", "factory_level", "service", "cost"]]
    report = {
        "product": product.name,
        "policy": plan.policy,
        "feasible": plan.feasible,
        "service_goal": plan.settings.service_goal,
        "service_measure": plan.settings.service_measure,
        "modes": plan.modes,
        "delta_dc": plan.dc_level,
        "delta_factory": plan.factory_level,
        "points_evaluated": plan.points_evaluated,
        **by_key(plan.outcome),
        **_settled(plan.settled),
        "missed_floors": [miss._asdict() for miss in plan.missed_floors],
        "warnings": product.warnings,
        "needs": product.needs,
        "targets": [_target(target) for target in product.targets],
        "frontier": frontier.rename(
            columns={"dc_level": "delta_dc", "factory_level": "delta_factory"}
        ).to_dict("records"),
        "current" if product.comparison.given else "constant": _comparison(product.comparison),
    }
    if product.policy_frontier is not None:
        report["policy_frontier"] = product.policy_frontier.to_dict("records")
    if product.other_modes:
        report["other_modes"] = asdict(product.other_modes)
    if product.lower_goal:
        report["lower_goal"] = product.lower_goal._asdict()
    if product.limit_costs:
        report["limit_costs"] = [asdict(limit) for limit in product.limit_costs]
    if product.job.estimates:
        report["forecast_error"] = forecast_error(product.job.estimates, product.cover)
    if plan.settled:
        report["shortages"] = [shortage._asdict() for shortage in plan.shortages]
    return report


def _target(target: Target) -> Json:
    trigger = target.units if target.air_trigger is None else target.air_trigger
    return {
        "location": target.location,
        "week": target.week,
        "week_start": target.start.isoformat() if target.start else None,
        "units": target.units,
        "weeks_of_supply": or_null(target.weeks_of_supply),
        "air_trigger": None if target.location == FACTORY else trigger,
    }


def _comparison(comparison: Comparison) -> Json:
    return {
        "service": asdict(comparison.today.service),
        "cost": asdict(comparison.today.cost),
        "cost_at_same_service": asdict(comparison.matched.outcome.cost),
        "matched_service": asdict(comparison.matched.outcome.service),
        "matched": comparison.matched.reached,
        "saving": asdict(comparison.saving),
    }


def _variant(variant: Variant) -> Json:
    return {
        "product": variant.name,
        "policy": variant.policy,
        "feasible": variant.feasible,
        "service_goal": variant.settings.service_goal,
        "modes": variant.modes,
        **by_key(variant.outcome),
        **_settled(variant.settled),
    }


def _option(line: Line) -> Json:
    option, (worst, service) = line.option, line.worst_dc
    return {
        "policy": option.policy,
        "best_modes": option.best_modes,
        "modes": option.modes,
        "feasible": option.feasible,
        **by_key(option.outcome),
        **_settled(option.settled),
        "worst_dc": {"location": worst, "service": service},
        "needs": line.needs,
        "if_errors_persist": {"strength": line.product.stress, **by_key(option.stressed)},
    }
