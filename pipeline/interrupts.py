"""Ctrl-C ends the command tidily and without a traceback, whenever it comes. So does a scheduler's SIGTERM."""

import os
import signal
import sys
from collections.abc import Callable

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_received: list[int] = []


def end_at_once() -> None:
    """For the times at which there is nothing to tidy."""
    _handle_with(lambda *_: exit_interrupted())


def unwind_first() -> None:
    """The first signal raises KeyboardInterrupt. Later ones would only cut the tidying short."""

    def interrupt(number: int, _: object) -> None:
        if not _received:
            _received.append(number)
            raise KeyboardInterrupt

    def raise_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised in a finaliser or in a callback from C."""
        if lost.exc_type is KeyboardInterrupt:
            import threading

            threading.Timer(0.01, lambda: os.kill(os.getpid(), _received.pop())).start()
        elif not _received:
            sys.__unraisablehook__(lost)

    sys.unraisablehook = raise_again
    _handle_with(interrupt)


def was_interrupted() -> bool:
    """A library may have turned the KeyboardInterrupt into an error of its own."""
    return bool(_received)


def exit_interrupted() -> None:
    try:
        os.write(2, b"Interrupted.\n")
    finally:
        os._exit(1)  # Threads may be deep in a task that nobody now wants.


def _handle_with(handler: Callable[[int, object], None]) -> None:
    for number in _SIGNALS:
        # A job started in the background is meant to ignore Ctrl-C.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
