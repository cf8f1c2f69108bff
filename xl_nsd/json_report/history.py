"""What History said, and backtests."""

from dataclasses import asdict

from nsd_engine import Backtest, Cover, Lessons, Scoreboard
from nsd_workbook.results.against_rule import against_rule, saving_range
from nsd_workbook.results.backtests import Backtests
from xl_nsd.json_report.common import Json, or_null, troubles

_SCORE = (
    *("saving", "from_correction", "from_targets", "service", "cost"),
    *("weeks_of_supply", "rule_service", "rule_cost"),
)


def backtests(results: Backtests) -> Json:
    products = [_backtest(p) | _against_rule(results.scores[p.product]) for p in results.products]
    rule = _against_rule(results.score)
    if results.score:
        rule["against_rule"] |= {
            "text": against_rule(results),
            "saving_range": saving_range(results),
            "curves": results.score.curves.reset_index().to_dict("records"),
        }
    overall = {"overall": _overall(results)} if products else {}
    return {**rule, "products": products, **overall, **troubles(results.notes, results.failures)}


def _against_rule(score: Scoreboard | None) -> Json:
    return {"against_rule": {name: getattr(score, name) for name in _SCORE}} if score else {}


def _overall(results: Backtests) -> Json:
    by_value = ("promised_value_filled", "delivered_value_filled"), results.by_value or ()
    return dict(zip(*by_value, strict=False)) | {
        "promised_service": results.promised,
        "delivered_service": results.delivered,
        "promised_units_filled": results.promised_by_demand,
        "delivered_units_filled": results.delivered_by_demand,
        "in_range": {"service": results.service_in_range, "cost": results.cost_in_range},
    }


def _backtest(product: Backtest) -> Json:
    report: Json = {
        "product": product.product,
        "feasible": product.feasible,
        "weeks": product.weeks,
        "demand": product.delivered.demand,
        "promised_service": product.promised_service,
        "promised_cost": product.promised_cost,
        "promised_units_filled": product.promised_units_filled,
        "promised_demand": product.promised_demand,
        "season": asdict(product.season),
        "in_range": {"service": product.service_in_range, "cost": product.cost_in_range},
        "lumpy": product.lessons.lumpy,
        "from_sales": product.lessons.from_sales,
        "modes": product.modes,
        "delivered_service": product.delivered.service,
        "delivered_cost": product.delivered.cost,
    }
    if product.current:
        report["current"] = {
            "promised_service": product.current_promised_service,
            "promised_cost": product.current_promised_cost,
            "delivered_service": product.current.service,
            "delivered_cost": product.current.cost,
        }
    return report


def forecast_error(found: Lessons, cover: Cover | None) -> Json:
    report: Json = {
        "bias": or_null(found.bias),
        "locations": {
            name: {
                "bias": errors.bias,
                "cv": errors.cv,
                "best_fit": errors.distribution,
                "weeks": errors.weeks,
                "pooled": bool(errors.pooled_with),
                "from_sales": errors.from_sales,
                "cv_used": found.cv_used(name),
            }
            for name, errors in found.errors.items()
        },
    }
    if (drift := found.persistence) and cover:
        report["persistence"] = {
            "strength": drift.strength,
            "weeks": drift.weeks,
            "shared": drift.shared,
            "extra_cost": cover.extra_cost,
            "service_if_ignored": cover.service_without,
        }
    return report
