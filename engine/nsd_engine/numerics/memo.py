"""Arrays that were worked out before, kept within a bound on memory."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock

from nsd_engine.numerics.arrays import Floats

_MOST_ARRAYS = 256  # Their keys take memory too.


class Memo:
    """Forgets the least recently used first."""

    def __init__(self, most_bytes: int) -> None:
        self._arrays: OrderedDict[Hashable, Floats] = OrderedDict()
        self._room, self._lock = most_bytes, Lock()

    def get(self, key: Hashable, work_out: Callable[[], Floats]) -> Floats:
        with self._lock:
            if key in self._arrays:
                self._arrays.move_to_end(key)
                return self._arrays[key]
        array = work_out()
        with self._lock:
            if self._arrays.setdefault(key, array) is array:
                self._room -= array.nbytes
            while self._room < 0 or len(self._arrays) > _MOST_ARRAYS:
                self._room += self._arrays.popitem(last=False)[1].nbytes
        return array
