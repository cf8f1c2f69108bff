"""What a command owes to a terminal: it stops quietly at Ctrl+C, and outlives a closed pipe."""

import errno
import io
import os
import signal
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)  # The second is what Windows says.


class _Outlet:
    """Once its reader has had enough, as head soon has, it drops the rest. The work goes on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, send: Callable[[], object]) -> None:
        try:
            send()
        except OSError as error:
            if error.errno not in _READER_HAS_GONE:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def patient_streams() -> Iterator[None]:
    with ExitStack() as stack:
        for redirect, stream in ((redirect_stdout, sys.stdout), (redirect_stderr, sys.stderr)):
            if isinstance(stream, io.TextIOWrapper):
                # On Windows a pipe has a narrow code page, and a name may lie outside it.
                narrow = os.name == "nt" and not os.environ.get("PYTHONIOENCODING")
                stream.reconfigure(encoding="utf-8" if narrow else None, errors="backslashreplace")
                outlet = cast(TextIO, _Outlet(stream))
                stack.enter_context(redirect(outlet))
                stack.callback(outlet.flush)
        yield


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Ctrl+C comes out as KeyboardInterrupt, though a library that is loading may disguise it."""
    pressed = threading.Event()

    def interrupt(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def ignored(what: "sys.UnraisableHookArgs") -> None:
        if what.exc_type is KeyboardInterrupt:  # It fell in a callback, which Python runs past.
            threading.Timer(0.01, interrupt_main).start()
        else:
            usual_hook(what)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    usual_hook, sys.unraisablehook = sys.unraisablehook, ignored
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if pressed.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = usual_hook
        signal.signal(signal.SIGINT, signal.default_int_handler)
