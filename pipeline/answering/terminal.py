"""Keys from a terminal, and text for it."""

import codecs
import contextlib
import os
import re
import select
import sys
from collections.abc import Iterator

from wordmend.errors import InputError

ENTER, ESCAPE, BACKSPACE, END = "\n", "\x1b", "\x7f", ""
_SAME_KEYS = {"\r": ENTER, "\b": BACKSPACE, "\x04": END}
_SEQUENCE_WAIT = 0.05


def require_terminal(folder: str) -> None:
    if not (sys.stdin and sys.stdout and sys.stdin.isatty() and sys.stdout.isatty()) or sys.platform == "win32":
        raise InputError(
            "review needs a terminal; over ssh, use `ssh -t`. Without one, answer the questions in "
            f"{os.path.join(folder, 'report.html')}, or with `wordmend ask`."
        )


class Terminal:
    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("ignore")
        self._has_styles = os.environ.get("TERM") != "dumb"

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Have keys come one at a time and unseen. Those typed ahead are kept."""
        import termios
        import tty

        before = termios.tcgetattr(0)
        try:
            tty.setcbreak(0, termios.TCSANOW)
            yield
        finally:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(0, termios.TCSAFLUSH, before)

    def key(self) -> str:
        """Wait for a key, passing over arrows and function keys. Return END once the terminal is closed."""
        while (key := self._character()) == ESCAPE and select.select([0], [], [], _SEQUENCE_WAIT)[0]:
            if self._character() in ("[", "O"):
                while re.fullmatch("[ -?]", self._character()):
                    pass
        return _SAME_KEYS.get(key, key)

    def _character(self) -> str:
        with contextlib.suppress(OSError):
            while byte := os.read(0, 1):
                if character := self._decoder.decode(byte):
                    return character
        return END

    def styled(self, text: str, *codes: int) -> str:
        return f"\x1b[{';'.join(map(str, codes))}m{text}\x1b[m" if self._has_styles else text

    def marked(self, text: str) -> str:
        return self.styled(text, 1, 7) if self._has_styles else f"[{text}]"

    def show(self, screen: str) -> None:
        with contextlib.suppress(OSError):
            os.write(1, (("\x1b[H\x1b[2J" if self._has_styles else "\n\n") + screen).encode("utf-8", "replace"))
