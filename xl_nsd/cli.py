"""The xl-nsd command line. It loads nothing until it is ready for Ctrl+C."""

import sys
from collections.abc import Sequence

from xl_nsd.status import INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        from xl_nsd.dispatch import dispatch

        return dispatch(arguments)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
