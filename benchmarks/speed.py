"""Our speed beside stockpyl's, in one run. It needs the extra `benchmark`.

    python benchmarks/speed.py [ROW ...] [--repeat N] [--release FOLDER]

P is stockpyl's time for one demand path through the made-up case study's 5 locations and 47 weeks.
stockpyl has no rule for air and sea, so it runs plain base stock on each DC's slower lane, with
normal demand of the same mean. It also records far more of each week than our search does.

Our kernel's time is that of the search's own work: 64 sets of targets on 1,024 paths, with handing
them over and scoring the output. Whole runs are new processes, with the kernel already compiled
unless they are first runs. Each is repeated, and judged by its median.
"""

import argparse
import statistics
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measure import measure
from portfolio import write_portfolio
from stockpyl.sim import simulation
from stockpyl.supply_chain_network import owmr_system

from nsd_engine import Product, compute_targets
from nsd_engine.appraising import appraise
from nsd_engine.numerics import Floats, core_count, one_blas_thread, one_core
from nsd_engine.problem import Timeline
from nsd_engine.simulation import Simulator, draw_trials
from nsd_engine.targets import from_frame
from nsd_workbook.run import read_workbook

ROOT = Path(__file__).parents[1]
CASE_STUDY = ROOT / "tests" / "cases" / "case_study.xlsx"
OTHERS_CASES = ROOT.parent / "shared" / "cases"
TRIALS = 1024
RECOMMENDED = ("Policy=tuned", "Modes=best")


def median_seconds(work: Callable[[], object], repeat: int) -> float:
    work()
    return statistics.median(timeit.repeat(work, number=1, repeat=repeat))


def stockpyl_path(product: Product) -> float:
    means = [float(np.asarray(dc.forecast).mean()) for dc in product.dcs]
    leads = Timeline(product).slow.tolist()
    covers = [mean * (lead + 1) for mean, lead in zip(means, leads, strict=True)]
    network = owmr_system(
        len(means),
        local_holding_cost=1,
        stockout_cost=[0, *[10] * len(means)],
        shipment_lead_time=[product.factory_lead_time, *leads],
        demand_type=[None, *["N"] * len(means)],
        mean=[None, *means],
        standard_deviation=[
            None,
            *(m * np.asarray(dc.cv).mean() for m, dc in zip(means, product.dcs, strict=True)),
        ],
        policy_type="BS",
        base_stock_level=[sum(means) * (product.factory_lead_time + 1), *covers],
    )
    return median_seconds(lambda: simulation(network, product.weeks, 1, progress_bar=False), 11)


def kernel_path(product: Product) -> float:
    """Seconds of one core, while all cores are at work."""
    timeline, levels = Timeline(product), np.linspace(0.55, 0.95, 8)
    simulator = Simulator(timeline, draw_trials(timeline, TRIALS, seed=1))
    policies = np.array(
        [from_frame(timeline, compute_targets(product, a, b)) for a in levels for b in levels]
    )
    seconds = median_seconds(lambda: simulator.scores(policies), 101)
    return seconds * core_count() / (len(policies) * TRIALS)


class Timing(NamedTuple):
    seconds: float
    mb: float = 0
    against: float | None = None  # the seconds that it is set against, if not P


class Bench:
    """The work of each row, in a scratch folder."""

    def __init__(self, folder: Path, release: Path | None) -> None:
        self._folder, self._release, self._out = folder, release, folder / "out.xlsx"
        self.product = read_workbook(CASE_STUDY).jobs[0].product

    def kernel(self) -> Timing:
        return Timing(120_000 * kernel_path(self.product))

    def run(self, book: Path, *settings: str, **environment: str) -> Timing:
        if not book.exists():
            raise FileNotFoundError(f"There is no {book}.")
        overrides = (word for setting in settings for word in ("--set", setting))
        return Timing(
            *measure("run", book, "-o", self._out, *overrides, source=ROOT, **environment)
        )

    def portfolio(self, products: int, *settings: str) -> Timing:
        return self.run(write_portfolio(self._folder / "book.xlsx", products), *settings)

    def next_week(self) -> Timing:
        first, accepted = self.portfolio(100, *RECOMMENDED), self._folder / "accepted.xlsx"
        measure("accept", self._out, "-o", accepted)
        return self.run(accepted, *RECOMMENDED, "First week=2")._replace(against=first.seconds)

    def first_plan(self) -> Timing:
        return self.run(CASE_STUDY, *RECOMMENDED, NUMBA_CACHE_DIR=self._empty())

    def first_demo(self) -> Timing:
        if not self._release:
            raise FileNotFoundError("It needs --release.")
        theirs, ours = (
            measure("demo", "-o", self._out, source=source, NUMBA_CACHE_DIR=self._empty())
            for source in (self._release, ROOT)
        )
        return Timing(*ours, against=theirs[0])

    def forty_dcs(self) -> Timing:
        """The CPU time of planning alone, since starting and writing would hide its growth."""

        def seconds(dcs: int) -> float:
            jobs = read_workbook(write_portfolio(self._folder / "book.xlsx", 3, dcs)).jobs
            with one_core(), one_blas_thread():
                started = time.process_time()
                for job in jobs:
                    appraise(job.product, replace(job.settings, policy="tuned", modes="best"))
                return time.process_time() - started

        seconds(3)  # This loads the compiled code.
        return Timing(seconds(40), against=seconds(4))

    def _empty(self) -> str:
        return tempfile.mkdtemp(dir=self._folder)


class Row(NamedTuple):
    label: str
    work: Callable[[Bench], Timing]
    most: float
    unit: str = "P"
    most_mb: float = 1000
    repeat: int = 3


ROWS = {
    "kernel": Row("120,000 paths on one core", Bench.kernel, 1, repeat=1),
    "case": Row("The case study", lambda bench: bench.run(CASE_STUDY), 16, repeat=9),
    "full": Row(
        "The same on the full grid",
        lambda bench: bench.run(CASE_STUDY, "Search=full", "Negative targets=yes"),
        70,
    ),
    "hundred": Row("100 products", lambda bench: bench.portfolio(100), 150, repeat=5),
    "two-level": Row(
        "100 products, two-level", lambda bench: bench.portfolio(100, "Policy=two-level"), 500
    ),
    "thousand": Row("1,000 products", lambda bench: bench.portfolio(1000), 1300, most_mb=1500),
    "help": Row("--help", lambda _bench: Timing(*measure("--help")), 3, repeat=9),
    "tuned": Row(
        "100 products, tuned and best", lambda bench: bench.portfolio(100, *RECOMMENDED), 220
    ),
    "intel": Row(
        "Intel's 52 products, tuned and best",
        lambda bench: bench.run(OTHERS_CASES / "intel_backtest.xlsx", *RECOMMENDED),
        270,
    ),
    "lumpy": Row(
        "16 lumpy products, tuned and best",
        lambda bench: bench.run(OTHERS_CASES / "aid.xlsx", *RECOMMENDED),
        100,
    ),
    "next-week": Row("Next week's run, after Accept", Bench.next_week, 0.5, "of the first"),
    "first-plan": Row("The very first plan", Bench.first_plan, 120),
    "first-demo": Row("The demo's first run", Bench.first_demo, 0.5, "of the release's"),
    "dcs": Row("40 DCs", Bench.forty_dcs, 10, "times the CPU of 4"),
}


def report(row: Row, bench: Bench, repeat: int) -> None:
    def once() -> tuple[float, float, float]:
        """A shared machine's speed drifts, so P is timed on both sides of each piece of work."""
        before = stockpyl_path(bench.product)
        seconds, mb, against = row.work(bench)
        return seconds, mb, against or (before + stockpyl_path(bench.product)) / 2

    def spread(figures: Floats, digits: int) -> str:
        middle, low, high = (f"{x:.{digits}f}" for x in np.percentile(figures, [50, 0, 100]))
        return f"{middle} ({low} to {high})"

    seconds, memory, unit = np.array([once() for _ in range(repeat)]).T
    met = np.median(seconds / unit) <= row.most and memory.max() < row.most_mb
    print(f"{row.label}: {spread(seconds / unit, 2)} {row.unit}, or {spread(seconds, 2)} s")
    peak = f" At most {memory.max():.0f} MB, of {row.most_mb:,}." if memory.any() else ""
    print(f"  Against {spread(unit, 3)} s, over {repeat} runs.{peak}")
    print(f"  Target {row.most:,} {row.unit}: {'met' if met else 'MISSED'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}")
    parser.add_argument("--repeat", type=int, metavar="N", help="runs of each row")
    parser.add_argument("--release", type=Path, metavar="FOLDER", help="with the release's source")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"There is no row {min(unknown)}. Choose from {', '.join(ROWS)}.")
    print(f"There are {core_count()} cores.")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.release)
        for book in (CASE_STUDY, CASE_STUDY.with_name("real_supply.xlsx")):
            bench.run(book, "Policy=tuned")  # This compiles whatever is not yet compiled.
        for name in options.rows or (name for name in ROWS if name != "thousand"):
            try:
                report(ROWS[name], bench, options.repeat or ROWS[name].repeat)
            except FileNotFoundError as missing:
                print(f"{ROWS[name].label}: skipped. {missing}")


if __name__ == "__main__":
    main()
