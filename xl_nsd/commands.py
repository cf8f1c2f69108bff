"""What each command does and prints. Standard output depends on the input alone."""

import json
import os
import sys
import time
from collections.abc import Mapping
from itertools import chain, count
from pathlib import Path

from nsd_workbook.report.summary import headline
from nsd_workbook.results import Results
from nsd_workbook.run import plan_workbook
from nsd_workbook.sample import sample_path
from xl_nsd.json_report import json_report
from xl_nsd.progress import progress_bar


def demo(output: Path | None) -> Results:
    # An earlier copy may hold the planner's own figures by now.
    names = chain(["nsd-demo.xlsx"], (f"nsd-demo-{number}.xlsx" for number in count(2)))
    output = output or next(path for path in map(Path, names) if not path.exists())
    results = run(sample_path(), output, {}, as_json=False)
    print(f'\nOpen {output} and go to the sheet "NSD Summary". Its figures are made up.')
    command = os.environ.get("XL_NSD_COMMAND", "xl-nsd")  # run.py names itself here.
    print("To plan your own, change the yellow cells, save and close the workbook, and run:")
    print(f'  {command} run "{output}"')
    return results


def run(book: Path, output: Path | None, overrides: Mapping[str, str], as_json: bool) -> Results:
    started, output = time.perf_counter(), output or book
    with progress_bar() as progress:
        results, backup = plan_workbook(book, output, overrides, progress)

    for note in results.notes:
        print(f"Warning: {note}", file=sys.stderr)
    for product in results.products:
        for warning in product.warnings:
            print(f"Warning: {product.name}: {warning}", file=sys.stderr)
    kept = f" The file as it was is kept as {backup.name}." if backup else ""
    print(f"Wrote {output} in {time.perf_counter() - started:.1f} s.{kept}", file=sys.stderr)
    print(json.dumps(json_report(results), allow_nan=False) if as_json else _text_report(results))
    return results


def _text_report(results: Results) -> str:
    width = max(len("Product"), *(len(product.name) for product in results.products))
    lines = [
        headline(results),
        "",
        f"{'Product':<{width}}  {'Goal':>6}  {'Service':>7}  {'Cost':>15}  {'Sea share':>9}",
    ]
    for product in results.products:
        plan, outcome = product.plan, product.plan.outcome
        lines.append(
            f"{product.name:<{width}}  {plan.settings.service_goal:>6.1%}  "
            f"{outcome.service.mean:>7.1%}  {outcome.cost.mean:>15,.0f}  {outcome.sea_share:>9.0%}"
            + ("" if plan.feasible else "  goal not met")
        )
    return "\n".join(lines)
