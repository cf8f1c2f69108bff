"""What the page is told of a workbook. It all comes from what the command and the sheets use."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from nsd_workbook import tasks
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.export.chosen_targets import export_targets
from nsd_workbook.inputs.read_back import read_back
from nsd_workbook.report import backtest, summary, this_week
from nsd_workbook.results import exceptions, why
from nsd_workbook.results.advice import SEA_ALONE, modes_in_words
from nsd_workbook.results.against_rule import points_to_show
from nsd_workbook.results.attention import needing_attention
from nsd_workbook.results.figures import BRIEF
from nsd_workbook.results.offers import offers
from nsd_workbook.results.plans import ProductResult, Results
from nsd_workbook.results.under_way import settled_service
from nsd_workbook.run import accept_plan, check_workbook, run_task
from nsd_workbook.sample import optional_sheet
from nsd_workbook.sources import csv_folder
from nsd_workbook.workers.batches import Progress, Workers
from nsd_workbook.xlsx import files
from xl_nsd import text_report
from xl_nsd.json_report import history, plans
from xl_nsd.json_report.common import Json


@dataclass(frozen=True)
class Order:
    """A job, as the browser asks for it.

    Attributes:
        kind: One of `ANSWERS`.
        name: The workbook's. It is only shown: no file here is named by it.
        goal: A service goal for all products, in place of the workbook's.
        sheet: The optional sheet to make.
    """

    kind: str
    name: str
    goal: str | None
    sheet: str

    @property
    def stem(self) -> str:
        return PureWindowsPath(self.name).stem.removesuffix("-accepted").removesuffix("-planned")


def answer(order: Order, upload: Path, progress: Progress) -> Json:
    suffix = PureWindowsPath(order.name).suffix.lower()
    # A lone CSV file would get advice about folders, which the page does not take.
    usable = re.fullmatch(r"\.[a-z]{3,4}", suffix) and suffix not in csv_folder.SUFFIXES
    book = upload.rename(upload.with_name("book" + (suffix if usable else "")))
    try:
        return ANSWERS[order.kind](order, book, Workers(progress))
    except InputError as error:
        return {"problems": _rows(error.problems, order, book)}


def _check(_order: Order, book: Path, _workers: Workers) -> Json:
    inputs = check_workbook(book)
    return {"read": read_back(inputs), "actuals": any(j.actuals is not None for j in inputs.jobs)}


def _sheet(order: Order, book: Path, _workers: Workers) -> Json:
    return {"file": _file(f"{order.sheet}.xlsx", optional_sheet(order.sheet, book))}


def _written(book: Path) -> Path:
    return book.with_name(f"planned{book.suffix if book.suffix in files.SUFFIXES else '.xlsx'}")


def _backtest(order: Order, book: Path, workers: Workers) -> Json:
    results, _ = run_task(tasks.BACKTEST, book, written := _written(book), {}, workers)
    warnings = [*results.failures, *results.notes, *backtest.lumpy(results)]
    more = {
        "headline": backtest.headline(results),
        "shown": points_to_show(results.score) if results.score else 0,
        "warnings": list(map(str, warnings)),
        "workbook": _file(f"{order.stem}-backtest{written.suffix}", written.read_bytes()),
    }
    return {"backtest": history.backtests(results) | more}


def _plan(order: Order, book: Path, workers: Workers) -> Json:
    planned = _written(book)
    overrides = {} if order.goal is None else {"Service goal": order.goal}
    results, _ = run_task(tasks.PLAN, book, planned, overrides, workers)
    found = _shown(results)
    found["workbook"] = _file(f"{order.stem}-planned{planned.suffix}", planned.read_bytes())
    try:
        csv = export_targets(planned, None, {}, {}, workers).content
        found["csv"] = _file(f"{order.stem}-targets.csv", csv)
    except InputError as error:  # A slip on Export Format should not cost the plan.
        for where, text in _rows(error.problems, order, planned):
            found["warnings"].append(f"{where}: {text} Until then, there is no CSV file.")
    return {"plan": found}


def _accept(order: Order, book: Path, _workers: Workers) -> Json:
    accepted, _ = accept_plan(book, written := _written(book))
    return {
        "headline": accepted.headline,
        "warnings": list(map(str, accepted.notes)),
        "workbook": _file(f"{order.stem}-accepted{written.suffix}", written.read_bytes()),
    }


def _shown(results: Results) -> Json:
    report = plans.plans(results)
    weeks = {target.week for product in results.products for target in product.targets}
    weeks |= {week for load in results.lines for week in load.weekly.index.tolist()}
    warnings = [*results.failures, *results.notes, *text_report.plan_warnings(results)]
    return {
        "headline": summary.headline(results),
        "saving": summary.saving_in_words(results),
        "attention": needing_attention(results),
        "week": _week(results, report["products"]),
        "risk": SEA_ALONE if any(product.gives_up_air for product in results.products) else "",
        "all_met": not (results.missed or results.failures),
        "warnings": list(map(str, warnings)),
        "week_numbers": {week: results.calendar.number(week) for week in weeks},
        "forecast_weeks": results.calendar.weeks,
        "goal": report.get("all_products"),
        "lines": report.get("lines", []),
        "figures": [{"heading": figure.brief, "kind": figure.kind} for figure in BRIEF],
        "products": [
            reported | _beyond_the_json(product)
            for reported, product in zip(report["products"], results.products, strict=True)
        ],
    }


def _week(results: Results, products: list[Json]) -> Json:
    calendar = results.calendar

    def named(week: int) -> str:
        return calendar.describe(week).removeprefix("the week of ")

    several = len(results.products) > 1
    return {
        "title": this_week.title(calendar),
        "exceptions": [concern._asdict() for concern in results.concerns],
        "calm": exceptions.NONE,
        "orders": [
            {**order, **reason, "product": product["product"]}
            | {"arrives": named(order["arrives"]), "through": named(reason["through"])}
            for product in products
            if "this_week" in product
            for order, reason in zip(product["this_week"], product["why"], strict=True)
        ],
        "sum": why.SUM,
        "since": summary.since_in_words(results),
        "changes": [(name, change.text) for name, change in results.changes.items() if several],
    }


def _beyond_the_json(product: ProductResult) -> Json:
    plan = product.plan
    return {
        "figures": [figure.of(plan.outcome, plan.settings.service_measure) for figure in BRIEF],
        "served_settled": settled_service(plan),
        "modes_in_words": modes_in_words(plan.modes),
        "offers": [
            {"goal": o.goal, "chosen": bool(o.chosen), "service": o.service, "cost": o.cost}
            for o in offers(product)
        ],
    }


def _file(name: str, content: bytes) -> Json:
    return {"name": name, "content": b64encode(content).decode("ascii")}


def _rows(problems: Iterable[Problem], order: Order, book: Path) -> list[tuple[str, str]]:
    """The planner knows the file by its own name."""
    return [(order.name if p.where == str(book) else p.where, p.text) for p in problems]


ANSWERS: dict[str, Callable[[Order, Path, Workers], Json]] = {
    "check": _check,
    "sheet": _sheet,
    "plan": _plan,
    "accept": _accept,
    "backtest": _backtest,
}
