"""Read single keys from a terminal, tell them from pasted text, and show a screen."""

import contextlib
import os
import re
import select
import sys
from collections.abc import Iterator

from wordmend.errors import InputError

ENTER, ESCAPE, BACKSPACE, END = "\n", "\x1b", "\x7f", ""
# A terminal that is asked to puts these around what is pasted.
PASTED, _PASTE_END = "\x1b[200~", "\x1b[201~"
_SAME_KEYS = {"\r": ENTER, "\b": BACKSPACE, "\x04": END}
# Pasted text, then an arrow, a function key or a key with Alt, and then any other key.
_KEY = re.compile(r"(\x1b\[200~.*?)(?:\x1b\[201~|\Z)|\x1b(?:[\[O][ -?]*)?.|(.)", re.DOTALL)
# No two keys are pressed within the first of these seconds, and no paste pauses for the second.
_AT_ONCE, _PASTE_WAIT = 0.015, 2


class Terminal:
    def __init__(self, folder: str) -> None:
        if not (sys.stdin and sys.stdout and sys.stdin.isatty() and sys.stdout.isatty()) or sys.platform == "win32":
            raise InputError(
                "review needs a terminal; over ssh, use `ssh -t`. Without one, answer the questions in "
                f"{os.path.join(folder, 'report.html')} and give its download to --from, or use `wordmend ask`."
            )
        self._keys: list[str] = []
        self._has_styles = os.environ.get("TERM") != "dumb"

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Have keys come one at a time and unseen, and pasted text marked. Keys typed ahead are kept."""
        import termios
        import tty

        before = termios.tcgetattr(0)
        try:
            tty.setcbreak(0, termios.TCSANOW)
            self.write("\x1b[?2004h" * self._has_styles)
            yield
        finally:
            self.write("\x1b[?2004l" * self._has_styles)
            with contextlib.suppress(termios.error):
                termios.tcsetattr(0, termios.TCSAFLUSH, before)

    def key(self, typed: str = ".*") -> str:
        """Wait for a key, or for text that starts with PASTED. Return END once the terminal is closed.

        Not every terminal marks a paste, so keys that come all at once are one too, unless they match `typed`.
        """
        while not self._keys:
            if not (text := self._arrived()):
                return END
            keys = [re.sub(r"\s+", " ", pasted) or key for pasted, key in _KEY.findall(text) if pasted or key]
            self._keys = keys if len(keys) < 2 or re.fullmatch(typed, "".join(keys), re.DOTALL) else [PASTED]
        return _SAME_KEYS.get(key := self._keys.pop(0), key)

    def _arrived(self) -> str:
        """Wait for input, and return all that comes with it. A letter that cannot be decoded becomes U+FFFD."""
        data, wait = b"", None
        with contextlib.suppress(OSError):
            while select.select([0], [], [], wait)[0] and (more := os.read(0, 4096)):
                data += more
                wait = _PASTE_WAIT if data.count(PASTED.encode()) > data.count(_PASTE_END.encode()) else _AT_ONCE
        return data.decode(sys.stdin.encoding, "replace")

    def styled(self, text: str, *codes: int) -> str:
        return f"\x1b[{';'.join(map(str, codes))}m{text}\x1b[m" if self._has_styles else text

    def marked(self, text: str) -> str:
        return self.styled(text, 1, 7) if self._has_styles else f"[{text}]"

    def show(self, screen: str) -> None:
        self.write(("\x1b[H\x1b[2J" if self._has_styles else "\n\n") + screen)

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError):
            os.write(1, text.encode(sys.stdout.encoding, "replace"))
