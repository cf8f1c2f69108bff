"""Sums that were convolved before are kept, but only so many."""

import numpy as np
import pytest

from nsd_engine.numerics import Memo


@pytest.mark.parametrize(("floats", "kept"), [(1000, 10), (1, 256)])
def test_the_least_recently_used_is_forgotten_past_either_bound(floats, kept):
    memo, worked_out = Memo(most_bytes=80_000), []
    for key in [*range(kept), 0, kept, 0, 2, 1]:
        memo.get(key, lambda key=key: worked_out.append(key) or np.zeros(floats))
    assert worked_out == [*range(kept + 1), 1]
