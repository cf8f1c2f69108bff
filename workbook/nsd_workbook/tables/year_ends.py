"""Week numbers that go back to 1 at a year's end."""

from collections.abc import Sequence
from itertools import pairwise

from nsd_workbook.basics.weeks import Week

_YEAR_ENDS = {(52, 1), (53, 1)}
_WIDE_GAP = 5  # Weeks. A shorter gap in 1 to 52 is more likely a few weeks without rows.


def running(weeks: list[Week]) -> tuple[list[Week], int | None]:
    """51, 52, 1, 2 made to run on as 51, 52, 53, 54, and the week after which they went back."""
    numbers = [week for week in weeks if isinstance(week, int)]
    if len(numbers) < len(weeks):
        return weeks, None
    if start := _after_the_gap(numbers):
        return [n if n >= start else n + max(numbers) for n in numbers], max(numbers)
    drops = [(last, first) for last, first in pairwise(numbers) if first <= last]
    if not drops or not set(drops) <= _YEAR_ENDS:
        return weeks, None
    found: list[Week] = [numbers[0]]
    years = 0
    for last, number in pairwise(numbers):
        years += last if number <= last else 0
        found.append(years + number)
    return found, drops[0][0]


def in_order(weeks: list[Week], longest: Sequence[Week]) -> list[Week]:
    """For a whole year, only the order of one location's rows can show where it starts."""
    numbers = [week for week in weeks if isinstance(week, int)]
    for order in (longest, weeks) if len(numbers) == len(weeks) else ():
        if not _YEAR_ENDS.isdisjoint(pairwise(order)) and isinstance(start := order[0], int):
            return [*sorted(numbers, key=lambda number: (number < start, number))]
        if len(order) == len(weeks):
            return [*sorted(numbers)]
    return weeks


def _after_the_gap(numbers: list[int]) -> int | None:
    """Weeks 1 to 14 and 37 to 52 start at 37, whatever their order."""
    is_a_year = numbers and (max(numbers), min(numbers)) in _YEAR_ENDS
    if not is_a_year or len(set(numbers)) < len(numbers):
        return None
    gap, start = max((later - earlier, later) for earlier, later in pairwise(sorted(numbers)))
    return start if gap >= _WIDE_GAP else None
