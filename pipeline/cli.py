"""The `wordmend` command: its subcommands, its exit status, and errors without tracebacks."""

import atexit
import contextlib
import errno
import gc
import io
import logging
import os
import signal
import sys
import traceback
from typing import NoReturn

import click

from wordmend import __version__
from wordmend.errors import InputError
from wordmend.pipeline import job_commands, word_commands
from wordmend.pipeline.console import tell

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="wordmend")
def commands() -> None:
    """Read an unedited corpus, and write a dictionary of its misspellings and their corrections."""


for _command in (
    *(job_commands.build, job_commands.count, job_commands.apply, job_commands.export),
    *(word_commands.suggest, word_commands.similarity, word_commands.evaluate, word_commands.learn),
):
    commands.add_command(_command)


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
    # A scheduler stops a job with SIGTERM, which deserves the same tidy end as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = commands.main(prog_name="wordmend", standalone_mode=False) or 0
        sys.stdout.flush()
    except (click.Abort, KeyboardInterrupt):
        tell("Interrupted.")
        # Threads may be deep in a task that nobody now wants.
        os._exit(1)
    except Exception as error:
        if debug:
            traceback.print_exc()
        status = _explain(error)
    sys.exit(status)


def _explain(error: Exception) -> int:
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
