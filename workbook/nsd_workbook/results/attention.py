"""With many products: the few that need attention, and each common warning said once."""

from collections import defaultdict
from typing import NamedTuple

from nsd_workbook.basics.words import count, listing
from nsd_workbook.results.plans import ProductResult, Results

_FEW = 5


class Remark(NamedTuple):
    about: str
    text: str
    grave: bool  # a goal is missed
    common: bool


def needing_attention(results: Results) -> list[str]:
    """A line for each, the most money first. Empty if all the products can be seen at a glance."""
    if len(results.products) <= _FEW:
        return []
    stakes = [
        (max(product.advice, key=lambda advice: advice.money), product.name)
        for product in results.products
        if any(advice.money for advice in product.advice)
    ]
    stakes.sort(key=lambda stake: -stake[0].money)
    return [
        f"{name}: {advice.stake.replace('{}', f'{advice.money:,.0f}', 1)}."
        for advice, name in stakes[:_FEW]
    ]


def remarks(results: Results) -> list[Remark]:
    """The plans' warnings, with missed goals first."""
    alike: dict[str, list[tuple[ProductResult, int]]] = defaultdict(list)
    for product in results.products:
        for number, advice in enumerate(product.advice):
            alike[advice.gist].append((product, number))
    found = []
    for product in results.products:
        for number, advice in enumerate(product.advice):
            grave, group = number == 0 and not product.plan.feasible, alike[advice.gist]
            if len(group) < _FEW:
                found.append(Remark(product.name, advice.text, grave, common=False))
            elif group[0][0] is product:
                ranked = sorted(group, key=lambda each: -each[0].advice[each[1]].money)
                names = listing([each.name for each, _ in ranked], most=_FEW + 1)
                text = f"{advice.gist} This holds for {names}."
                found.append(Remark(count(len(group), "product"), text, grave, common=True))
    return sorted(found, key=lambda remark: not remark.grave)
