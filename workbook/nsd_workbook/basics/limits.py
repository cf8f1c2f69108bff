"""How much a workbook may hold. Each limit is checked before the memory for it is taken."""

MOST_WEEKS = 1040
LONGEST_LEAD_TIME = 104
MOST_PRODUCTS = 10_000
MOST_DCS = 1000
MOST_TRIALS = 200_000
MOST_GRID_STEPS = 1000
MOST_SCENARIOS = 100

MOST_FORECASTS = 20_000_000
"""Weeks times DCs, over all products."""

MOST_DRAWS = 200_000_000
"""One product's trials times DCs times simulated weeks. They take some 10 GB."""

MOST_DRAWS_PLAYED = 10**13
"""Those draws times the points of a full search. They take about an hour on one core."""

MOST_GRID_TARGETS = 100_000_000
"""One product's grid steps times DCs times simulated weeks."""

MOST_ERRORS = 100
