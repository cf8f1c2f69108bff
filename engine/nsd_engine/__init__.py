"""Weekly stock targets for a factory and its DCs, with air and sea freight.

The method is that of Beyer and Ward, *Network Server Supply Chain at HP* (HPL-2000-84), and section
numbers in this package are that paper's. Each subpackage is one of its steps, and uses only those
before it:

    demand → problem → targets → simulation → search → tuning → planning → appraising → portfolio
                     ↘ learning ──────────────────────────────────────────→ backtesting ←──┘

The names in `__all__` are public. The others in `__init__.pyi` serve xl-nsd's own two packages, and
may change. Each is loaded on first use, so a caller waits only for the steps that it needs.
"""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = [
    "DC",
    "FACTORY",
    "Accepted",
    "Backtest",
    "Comparison",
    "Costs",
    "Estimate",
    "Factory",
    "Inventory",
    "Lane",
    "Lessons",
    "Line",
    "Outcome",
    "Persistence",
    "Plan",
    "Portfolio",
    "Product",
    "Settings",
    "backtest",
    "compare",
    "compute_targets",
    "learn",
    "plan",
    "plan_together",
    "simulate",
    "simulate_together",
    "weeks_of_supply",
]


def __dir__() -> list[str]:
    return list(__all__)
