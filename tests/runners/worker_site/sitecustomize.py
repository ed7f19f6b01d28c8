"""Python runs this as a worker starts. It notes the inputs that the worker opens, and kills it on a test's order."""

import contextlib
import glob
import os
import signal
import sys
from pathlib import Path


def watch(event, arguments):
    if event != "open" or not str(arguments[0]).endswith(".input.txt"):
        return
    notes = Path(os.environ["WORKER_NOTES"])
    (notes / f"reader-{os.getpid()}").touch()
    with contextlib.suppress(FileNotFoundError):
        if glob.glob((notes / "kill-after").read_text(), recursive=True):
            # Only one worker can take the order.
            (notes / "kill-after").rename(notes / f"killed-{os.getpid()}")
            os.kill(os.getpid(), signal.SIGKILL)


if "apache_beam.runners.worker.sdk_worker_main" in sys.orig_argv:
    sys.addaudithook(watch)
