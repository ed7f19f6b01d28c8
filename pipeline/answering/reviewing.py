"""A person answers a build's questions in a terminal, one on the screen at a time."""

import codecs
import contextlib
import os
import re
import select
import sys
from collections.abc import Iterator

from wordmend.errors import InputError
from wordmend.pipeline.answering.folder import Answer, BuiltFolder, Refused
from wordmend.pipeline.console import counted, printable
from wordmend.pipeline.results.question_table import Question
from wordmend.spelling import APOSTROPHES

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


_BOLD, _FAINT = 1, 2
_NOW = {"corrected": "It is corrected now.", "review": "It is in review now.", "left": "It is left alone now."}


class Review:
    def __init__(self, folder: BuiltFolder, questions: list[Question], terminal: Terminal) -> None:
        self._folder, self._questions, self._terminal = folder, questions, terminal
        # For each question so far, what was stored for it. That is nothing if it was skipped.
        self._done: list[list[Answer]] = []
        asked = {question["variant"] for question in questions}
        earlier = folder.stored.of([word for word, *_ in folder.decided().rows if word not in asked])
        self._earlier_tokens, self._message = sum(row["count"] for row in earlier.values()), ""

    @property
    def answered(self) -> int:
        return sum(map(bool, self._done))

    @property
    def tokens(self) -> int:
        settled = (question["count"] for question, own in zip(self._questions, self._done, strict=False) if own)
        return self._earlier_tokens + sum(settled)

    def run(self) -> None:
        while True:
            self._show()
            key, self._message = self._terminal.key().lower(), ""
            if key in ("q", END):
                return
            if key == "u" and self._done:
                self._folder.take_back(self._done[-1])
                self._done.pop()
            elif len(self._done) < len(self._questions):
                self._take(key, self._questions[len(self._done)])

    def _take(self, key: str, question: Question) -> None:
        choices = {str(number): word for number, word in enumerate(question["others"], 1)}
        choices |= {"y": question["correction"], "n": question["variant"]}
        if key == "s":
            self._done.append([])
        elif answer := self._typed() if key == "e" else choices.get(key):
            try:
                self._done.append(self._folder.add({question["variant"]: answer}))
            except Refused as error:
                self._message = str(error)

    def _typed(self) -> str:
        text = ""
        while True:
            self._show(text)
            if (key := self._terminal.key()) in (ENTER, ESCAPE, END):
                return text.strip() if key == ENTER else ""
            text = text[:-1] if key == BACKSPACE else text + key * key.isprintable()

    def _show(self, typed: str | None = None) -> None:
        style, place, total = self._terminal.styled, len(self._done), len(self._questions)
        heading = f"Question {place + 1:,} of {total:,}" if place < total else "There are no more questions"
        lines = [style(f"{heading}. Answers settle {self.tokens:,} tokens so far.", _FAINT), ""]
        if place < total:
            lines += self._lines(self._questions[place])
        keys = "s skip   " * (place < total) + "u undo   " * bool(place) + "q save and quit"
        lines += [style(f"  {keys}", _FAINT), "", printable(self._message)]
        lines += [] if typed is None else [f"Type the answer, then Enter; or Escape: {printable(typed)}"]
        self._terminal.show("\n".join(lines))

    def _lines(self, question: Question) -> Iterator[str]:
        style, word, guess = self._terminal.styled, question["variant"], question["correction"]
        model, uses = question.get("model"), counted(question["count"], "use")
        now = _NOW.get(question["outcome"], "") if model is None else f"The model {model} answered it."
        yield from (f"  {style(printable(word), _BOLD)}   {uses}. {printable(now)}", "")
        written = re.escape(word).replace("'", f"[{APOSTROPHES}]").replace("\\ ", " +")
        for use in question["uses"]:
            parts = map(printable, re.split(rf"(?i)(?<!\w)({written})(?!\w)", use))
            yield "    " + "".join(self._terminal.marked(part) if at % 2 else part for at, part in enumerate(parts))
        choices = [("y", "leave it alone" if guess == word else guess)] * bool(guess)
        choices += [(str(number), other) for number, other in enumerate(question["others"], 1)]
        choices += [("n", "leave it alone"), ("e", "type the answer")]
        yield from ("", *(f"  {style(key, _BOLD)} {printable(text)}" for key, text in choices), "")
