"""`wordmend review` on a pseudo-terminal."""

import contextlib
import os
import pty
import select
import subprocess
import sys

from helpers import wait_for

# Opening a terminal makes it the new session's own, so that Ctrl-C and hanging up become signals.
START = "import os, runpy; os.open(os.ttyname(0), os.O_RDWR); runpy.run_module('wordmend', run_name='__main__')"


class Screen:
    def __init__(self, *args):
        self.ours, self.theirs = pty.openpty()
        streams, self.seen = dict.fromkeys(("stdin", "stdout", "stderr"), self.theirs), b""
        command, env = [sys.executable, "-c", START, "review", *map(str, args)], os.environ | {"TERM": "xterm"}
        self.process = subprocess.Popen(command, start_new_session=True, env=env, **streams)

    def read(self):
        while select.select([self.ours], [], [], 0)[0]:
            self.seen += os.read(self.ours, 65536)
        return self.seen.rpartition(b"\x1b[2J")[2].decode(errors="replace")

    def shows(self, text):
        return wait_for(lambda: text in (screen := self.read()) and screen, 60)

    def press(self, keys, then=None):
        os.write(self.ours, keys.encode(errors="surrogateescape"))
        return then and self.shows(then)

    def ended(self):
        wait_for(lambda: self.read() is None or self.process.poll() is not None)
        assert "Traceback" not in self.read()
        return self.process.returncode

    def close(self):
        self.process.kill()
        self.process.wait()
        for end in (self.ours, self.theirs):
            with contextlib.suppress(OSError):
                os.close(end)
