"""Our speed beside stockpyl's, in one run. It needs the extra `benchmark`.

    python benchmarks/speed.py [--thousand]

P is stockpyl's time for one demand path through the made-up case study's 5 locations and 47 weeks.
stockpyl has no rule for air and sea, so it runs plain base stock on each DC's slower lane, with
normal demand of the same mean. It also records far more of each week than our search does.

Our kernel's time is that of the search's own work: 64 sets of targets on 1,024 paths, with handing
them over and scoring the output. Whole runs are new processes, with the kernel already compiled.
Each is repeated, and judged by its median.
"""

import argparse
import statistics
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from measure import measure
from portfolio import write_portfolio
from stockpyl.sim import simulation
from stockpyl.supply_chain_network import owmr_system

from nsd_engine import Product, compute_targets
from nsd_engine.numerics import Floats, core_count
from nsd_engine.problem import Timeline
from nsd_engine.simulation import Simulator, draw_trials
from nsd_engine.targets import from_frame
from nsd_workbook.run import read_workbook

T = TypeVar("T")

CASE_STUDY = Path(__file__).parents[1] / "tests" / "cases" / "case_study.xlsx"
TRIALS = 1024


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


class Target(NamedTuple):
    label: str
    arguments: tuple[object, ...]
    most_p: float
    most_mb: float = 1000
    repeat: int = 3


def with_p(work: Callable[[], T], product: Product) -> tuple[T, float]:
    """A shared machine's speed drifts, so P is timed on both sides of each piece of work."""
    before, result, after = stockpyl_path(product), work(), stockpyl_path(product)
    return result, (before + after) / 2


def targets(folder: Path, thousand: bool) -> list[Target]:
    run = ("run", "-o", folder / "out.xlsx")
    if thousand:
        book = write_portfolio(folder / "thousand.xlsx", products=1000)
        return [Target("1,000 products", (*run, book), 1300, most_mb=1500)]
    hundred = write_portfolio(folder / "hundred.xlsx", products=100)
    full = ("--set", "Search=full", "--set", "Negative targets=yes")
    return [
        Target("The case study", (*run, CASE_STUDY), 16, repeat=9),
        Target("The same on the full grid", (*run, CASE_STUDY, *full), 70),
        Target("100 products", (*run, hundred), 150, repeat=5),
        Target("100 products, two-level", (*run, hundred, "--set", "Policy=two-level"), 500),
        Target("--help", ("--help",), 3, repeat=9),
    ]


def report(target: Target, product: Product) -> None:
    runs = [with_p(partial(measure, *target.arguments), product) for _ in range(target.repeat)]
    seconds, memory, p = np.array([(*measured, p) for measured, p in runs]).T
    met = np.median(seconds / p) <= target.most_p and memory.max() < target.most_mb

    def spread(figures: Floats, digits: int) -> str:
        middle, low, high = (f"{x:.{digits}f}" for x in np.percentile(figures, [50, 0, 100]))
        return f"{middle} ({low} to {high})"

    print(f"{target.label}: {spread(seconds / p, 1)} P, or {spread(seconds, 2)} s")
    print(f"  P = {spread(p, 3)} s, over {target.repeat} runs. At most {memory.max():.0f} MB.")
    print(
        f"  Target {target.most_p:,} P, under {target.most_mb:,} MB: {'met' if met else 'MISSED'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--thousand", action="store_true")
    thousand = parser.parse_args().thousand
    product = read_workbook(CASE_STUDY).jobs[0].product
    print(f"There are {core_count()} cores.")

    path, p = with_p(lambda: kernel_path(product), product)
    rate = len(product.locations) * product.weeks / path / 1e6
    verdict = "met" if path <= p / 120_000 else "MISSED"
    print(f"Kernel, per core: P / {p / path:,.0f}, or {rate:.0f} million location-weeks a second")
    print(f"  P = {p:.3f} s. Target P / 120,000: {verdict}")

    with tempfile.TemporaryDirectory() as folder:
        # This compiles whatever is not yet compiled.
        measure("run", CASE_STUDY, "-o", Path(folder, "out.xlsx"), "--set", "Policy=two-level")
        for target in targets(Path(folder), thousand):
            report(target, product)


if __name__ == "__main__":
    main()
