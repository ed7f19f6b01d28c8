"""What runs in workers. It imports nothing heavy, so that a pool's process starts without Beam."""

import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any


def through(functions: Sequence[Callable[[Any], Any]], element: Any) -> Any:
    return reduce(lambda value, function: function(value), functions, element)


def serve(parent: int) -> None:
    """The parent answers Ctrl-C, and a worker ends with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
