"""Progress on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm

from nsd_workbook.workers.batches import Progress

_TICK, _LOGGED_FIRST, _LOGGED_EVERY = 0.1, 2, 5  # seconds


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears once the work has taken a second. A log gets it only now and then."""
    on_screen, done = sys.stderr.isatty(), threading.Event()
    latest: list[tuple[str, float]] = []
    with (
        event.install_listener("numba:compile", _CompileNotice()),
        tqdm(
            total=1.0,
            delay=1,
            mininterval=_TICK if on_screen else _LOGGED_FIRST,
            miniters=0,
            leave=not on_screen,
            bar_format="{percentage:3.0f}% |{bar:30}| {elapsed}  {desc}",
        ) as bar,
    ):

        def draw() -> None:
            for doing, share in latest[:]:
                bar.set_description_str(doing, refresh=False)
                if bar.update(share - bar.n) and not on_screen:
                    bar.mininterval = _LOGGED_EVERY

        def keep_time() -> None:
            """The clock runs on while a long step has nothing to report."""
            while not done.wait(_TICK):
                draw()

        def show(doing: str, share: float) -> None:
            latest[:] = [(doing, share)]

        (clock := threading.Thread(target=keep_time, daemon=True)).start()
        try:
            yield show
        finally:
            done.set()
            clock.join()
            draw()


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the first run's long silence."""

    _told = False

    def on_start(self, _event: Any) -> None:
        if not self._told:
            print("Compiling the simulation. Only the first run waits for this.", file=sys.stderr)
            self._told = True

    def on_end(self, _event: Any) -> None:
        pass
