"""Run the `wordmend` command: give its exit status, and tell of errors without tracebacks.

Ctrl-C ends the command tidily whenever it comes, and so does a scheduler's SIGTERM. Most imports take long enough to be
interrupted, so they wait until the signals are handled.
"""

import atexit
import contextlib
import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from wordmend.errors import InputError

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_received: list[int] = []


def main() -> NoReturn:
    """Run the command and exit. WORDMEND_DEBUG=1 shows Beam's log and tracebacks."""
    _end_at_once()
    # The job's threads take all cores, and those of NumPy's matrix library would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import logging
    import traceback

    debug = bool(os.environ.get("WORDMEND_DEBUG"))
    if debug:
        logging.basicConfig(level=logging.INFO)
    else:
        logging.disable(logging.CRITICAL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    # Loading Beam and Numba makes a million lasting objects, which the collector would keep going over.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    # A thread that returns from a kernel should not wait long for the GIL.
    sys.setswitchinterval(0.0005)
    try:
        status = _run_command()
    except Exception as error:
        if debug:
            traceback.print_exc()
        status = _explain(error)
    sys.exit(status)


def _run_command() -> int:
    from wordmend.pipeline.commands import commands

    try:
        try:
            _unwind_first()
            status = commands.main(prog_name="wordmend", standalone_mode=False) or 0
            sys.stdout.flush()
        finally:
            _end_at_once()
    finally:
        if _received:  # A library may have turned the KeyboardInterrupt into an error of its own.
            _exit_interrupted()
    return status


def _explain(error: BaseException) -> int:
    """Tell of an error in one line, and return the exit status."""
    import click

    from wordmend.pipeline.console import tell

    error = error.__cause__ if isinstance(error, click.Abort) and error.__cause__ else error
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        tell(error.format_message())
        return 2
    if isinstance(error, click.UsageError):
        tell(f"error: {error.format_message()} See `{error.ctx.command_path if error.ctx else 'wordmend'} --help`.")
        return 2
    if isinstance(error, InputError):
        tell(f"error: {error}")
        return 2
    if isinstance(error, OSError) and error.errno in (errno.EPIPE, *_OUT_OF_ROOM):
        with contextlib.suppress(OSError):  # Python would try to flush standard output again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno != errno.EPIPE:
            place = error.filename or "the output"
            tell(f"error: {place}: {error.strerror}. Earlier results are intact; make room and run again.")
        return 1
    last_line = (str(error).strip().splitlines() or [""])[-1]
    tell(f"error: {type(error).__name__}: {last_line} (set WORDMEND_DEBUG=1 for the details)")
    return 1


def _end_at_once() -> None:
    """Make a signal end the process at once, for the times at which there is nothing to tidy."""
    _handle_with(lambda *_: _exit_interrupted())


def _unwind_first() -> None:
    """Make the first signal raise KeyboardInterrupt. Later ones would only cut the tidying short."""

    def interrupt(number: int, _: object) -> None:
        if not _received:
            _received.append(number)
            raise KeyboardInterrupt

    def raise_again(lost: "sys.UnraisableHookArgs") -> None:
        """Send the signal again if Python has dropped its exception, as it does in a finaliser or a C callback."""
        if lost.exc_type is KeyboardInterrupt:
            import threading

            threading.Timer(0.01, lambda: os.kill(os.getpid(), _received.pop())).start()
        elif not _received:
            sys.__unraisablehook__(lost)

    sys.unraisablehook = raise_again
    _handle_with(interrupt)


def _exit_interrupted() -> None:
    try:
        os.write(2, b"Interrupted.\n")
    finally:
        os._exit(1)  # Threads may be deep in a task that nobody now wants.


def _handle_with(handler: Callable[[int, object], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        # A job started in the background is meant to ignore Ctrl-C.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
