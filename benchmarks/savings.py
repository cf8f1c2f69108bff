"""What the standard policy saves at the same service: python benchmarks/savings.py BOOK

It is measured against constant targets, and against the workbook's Current Targets if it has any.
"""

import statistics
import sys
from pathlib import Path

from nsd_engine import planner_for
from nsd_engine.appraising.comparison import Comparison, compare_with
from nsd_workbook.run import read_workbook


def main() -> None:
    found: dict[str, list[Comparison]] = {}
    for job in read_workbook(Path(sys.argv[1])).jobs:
        planner = planner_for(job.product, job.settings)
        comparisons = [compare_with(planner, job.today, None)]
        if job.current:
            comparisons.append(
                compare_with(planner, job.today, job.current.targets, job.current.air_triggers)
            )
        for comparison in comparisons:
            found.setdefault(comparison.label, []).append(comparison)
    for label, comparisons in found.items():
        cost = sum(each.today.cost.mean for each in comparisons)
        shares = [each.share for each in comparisons]
        service = statistics.fmean(each.today.service.mean for each in comparisons)
        print(
            f"{label}: cost {cost:,.0f} at a mean service of {service:.1%}. The saving is "
            f"{sum(each.saving.mean for each in comparisons) / cost:.1%} in all, and from "
            f"{min(shares):.1%} to {max(shares):.1%} by product. "
            f"Not matched: {sum(not each.matched.reached for each in comparisons)}."
        )


if __name__ == "__main__":
    main()
