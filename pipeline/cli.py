"""The `wordmend` command: its exit status, and errors without tracebacks."""

import atexit
import contextlib
import errno
import gc
import io
import logging
import os
import sys
import traceback
from typing import NoReturn

import click

from wordmend.errors import InputError
from wordmend.pipeline.commands import commands
from wordmend.pipeline.console import tell
from wordmend.pipeline.interrupts import end_at_once, exit_interrupted, unwind_first, was_interrupted

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def main() -> NoReturn:
    """WORDMEND_DEBUG=1 shows Beam's log and tracebacks."""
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
        status = _explain(error.__cause__ if isinstance(error, click.Abort) and error.__cause__ else error)
    sys.exit(status)


def _run_command() -> int:
    try:
        try:
            unwind_first()
            status = commands.main(prog_name="wordmend", standalone_mode=False) or 0
            sys.stdout.flush()
        finally:
            end_at_once()
    finally:
        if was_interrupted():
            exit_interrupted()
    return status


def _explain(error: BaseException) -> int:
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
