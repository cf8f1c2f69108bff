"""How a backtest's plans did against weeks of supply, in words."""

from collections.abc import Iterator

import numpy as np

from nsd_engine import SAME_SERVICE, Scoreboard
from nsd_workbook.results.backtests import Backtests


def against_rule(backtests: Backtests) -> str:
    """Empty if nothing was ordered."""
    return " ".join(_sentences(backtests.score, backtests)) if backtests.score else ""


def saving_range(backtests: Backtests) -> tuple[float, float]:
    """The least and the most that a product saved, each against its own best N."""
    savings = [score.saving for score in backtests.scores.values() if score]
    return min(savings), max(savings)


def points_to_show(score: Scoreboard) -> int:
    """How many of the curves' first points make a chart. The rest would dwarf them."""
    best = score.curves[["service", "corrected_service"]].min(axis=1).to_numpy()
    wanted = min((1 + score.service) / 2, best.max())
    return max(5, int(np.argmax(best >= wanted - SAME_SERVICE)) + 2)


def _sentences(score: Scoreboard, backtests: Backtests) -> Iterator[str]:
    rule = f"{np.format_float_positional(score.weeks_of_supply, 1, trim='-')} weeks of supply"
    amount, service = f"{abs(score.saving):.0%}", f"{score.service:.1%}"
    if score.rule_service < score.service - SAME_SERVICE:
        yield f"The plans filled {service} of these orders, which no weeks of supply did."
        yield f"The nearest, {rule}, filled {score.rule_service:.1%}."
        yield f"The plans cost {amount} {'less' if score.saving >= 0 else 'more'} than that."
    else:
        if score.saving >= 0:
            yield f"On these orders, the plans cost {amount} less than {rule} at every DC."
        else:
            yield f"On these orders, the simple rule wins: {rule} at every DC."
            yield f"The plans cost {amount} more."
        if score.rule_service > score.service + SAME_SERVICE:
            yield f"They filled {service} of all units, and the rule {score.rule_service:.1%}."
        else:
            yield f"Both filled {service} of all units."
    yield (
        f"Correcting the forecast {_gave(score.from_correction)}, and the targets "
        f"{_gave(score.from_targets)}."
    )
    if len(backtests.products) > 1:
        low, high = saving_range(backtests)
        yield f"By product, the saving runs from {low:.0%} to {high:.0%}."


def _gave(share: float) -> str:
    return f"{'saved' if share > -0.005 else 'lost'} {abs(share):.0%}"
