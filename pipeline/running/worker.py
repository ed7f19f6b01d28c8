"""How a pool's process starts. It imports nothing heavy."""

import os
import signal
import threading
import time


def serve(parent: int) -> None:
    """The parent answers Ctrl-C, and a worker ends with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
