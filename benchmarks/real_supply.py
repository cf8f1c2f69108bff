"""What limits on supply add to a run's time. It needs the extra `benchmark`.

    python benchmarks/real_supply.py

real_supply.xlsx is the made-up case study with every limit.
"""

import statistics
import tempfile
import timeit
from dataclasses import replace
from pathlib import Path

from measure import measure

from nsd_engine import plan
from nsd_workbook.run import read_workbook

CASES = Path(__file__).parents[1] / "tests" / "cases"
BOOKS = (CASES / "case_study.xlsx", CASES / "real_supply.xlsx")


def plan_seconds(book: Path, policy: str) -> float:
    job = read_workbook(book).jobs[0]
    settings = replace(job.settings, policy=policy)
    return statistics.median(timeit.repeat(lambda: plan(job.product, settings), number=1, repeat=5))


def run_seconds(book: Path, policy: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run = ("run", book, "-o", Path(folder, "out.xlsx"), "--set", f"Policy={policy}")
        return statistics.median(measure(*run)[0] for _ in range(3))


def main() -> None:
    for policy in ("standard", "two-level"):
        times = {
            "whole run": [run_seconds(book, policy) for book in BOOKS],
            "plan()": [plan_seconds(book, policy) for book in BOOKS],
        }
        for work, (plain, limited) in times.items():
            both = f"{plain:.2f} s, or {limited:.2f} s with limits"
            print(f"{policy}, {work}: {both}: {limited / plain:.1f} times")


if __name__ == "__main__":
    main()
