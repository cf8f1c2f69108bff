"""What History says of a product's forecast, in words."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from nsd_engine import Cover
from nsd_workbook.basics.words import count
from nsd_workbook.inputs.job import Job

FROM_SALES = (
    "History has past sales without forecasts, so the error is that of a statistical forecast made "
    "a lead time ahead. Sales alone cannot show whether your own forecast runs high or low."
)

LUMPS = (
    "Most of the orders in History came in a few huge lumps. No stock target can promise much "
    "against the next one, so do not rely on this service. Ask for notice of large orders, and "
    "plan them as forecast."
)

_SLIGHT = 0.05
_FAR_FROM_SALES = 0.3
_UNSEEN = 0.005  # A bias that rounds to 0%.


def in_words(job: Job, cover: Cover | None) -> str:
    """Empty if every CV was typed, and errors are independent."""
    return " ".join(_sentences(job, cover))


def _sentences(job: Job, cover: Cover | None) -> Iterator[str]:
    if (found := job.estimates) is None:
        return
    if not math.isnan(found.bias):
        yield f"In History, orders ran {_against_forecast(found.bias)}."
    if found.from_sales:
        yield FROM_SALES
        if abs(gap := found.above_sales) > _FAR_FROM_SALES:
            yield (
                f"It starts {abs(gap):.0%} {'above' if gap > 0 else 'below'} the last quarter's "
                "sales, so check that you mean that."
            )
    if found.errors:
        # Without a bias in History, only a correction that was borrowed is news.
        before = 0.0 if found.from_sales and math.isnan(found.bias) else found.bias
        as_in_history = abs(found.recent_bias - before) < 2 * _UNSEEN
        if not (as_in_history or math.isnan(found.recent_bias)):
            yield f"The plan expects orders to start {_against_forecast(found.recent_bias)}."
        if found.smoothed:
            yield "Orders did not follow the forecast's weekly swings, so those are toned down."
        if not found.from_sales or _corrected(job):
            yield "Give your planning system the corrected forecast, which is on NSD Targets."
        if pooled := [name for name, errors in found.errors.items() if errors.pooled_with]:
            whose = "Its" if len(pooled) == len(found.errors) else "Some of its"
            yield f"{whose} history is thin, so it is pooled with others'."
    if (drift := found.persistence) is None or cover is None:
        return
    strength = drift.strength
    assert not isinstance(strength, Mapping), "findings give one strength for the product"
    source = "" if found.estimated else "As set, "
    if source and found.errors and job.blanks.strength is None:
        source = "History is too short to tell, so the plan assumes that "
    if strength < _SLIGHT:
        yield f"{source}errors hardly persist from week to week.".capitalize()
    else:
        yield (
            f"{source}errors last about {count(round(drift.weeks), 'week')}, with orders some "
            f"{strength:.0%} above or below forecast all that time."
        ).capitalize()
    if cover.cost_without:
        share = cover.extra_cost / cover.cost_without
        yield (
            f"Covering that costs {abs(cover.extra_cost):,.0f} ({abs(share):.1%}) "
            f"{'more' if share >= 0 else 'less'} than if weeks were independent. A plan that "
            f"ignored it would give {cover.service_without:.1%} service."
        )


def _corrected(job: Job) -> bool:
    pairs = zip(job.typed.dcs, job.product.dcs, strict=True)
    return not all(np.allclose(typed.forecast, used.forecast) for typed, used in pairs)


def _against_forecast(bias: float) -> str:
    if abs(bias) < _UNSEEN:
        return "level with the forecast"
    return f"{abs(bias):.0%} {'above' if bias > 0 else 'below'} forecast"
