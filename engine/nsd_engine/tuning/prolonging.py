"""A product that lives on, forecast so far ahead that every one of its targets is put to the test.

Costs stop at the horizon. A plan tuned to them alone would save by starving the weeks that follow.
"""

from nsd_engine.problem import Timeline, over_weeks

_SETTLING_WEEKS = 2


def prolonged(timeline: Timeline) -> Timeline:
    """Under the same targets, the weeks up to the product's own horizon play out as before."""
    product = timeline.product
    if product.end_of_life:
        return timeline
    # The look-ahead, unless it is not tuned, and then the voyage over which a horizon is felt.
    extra = timeline.response_time * (not timeline.settled) + int(timeline.slow.max())
    weeks = range(1, product.weeks + extra + _SETTLING_WEEKS + 1)
    return Timeline(over_weeks(product, weeks), timeline.judged)
