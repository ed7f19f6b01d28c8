"""A person answers a build's questions in a terminal, one on the screen at a time."""

import re
import signal
from collections.abc import Iterator

from wordmend.dictionary.overrides import Answer
from wordmend.pipeline.answering.folder import BuiltFolder, Refused
from wordmend.pipeline.answering.terminal import BACKSPACE, END, ENTER, ESCAPE, PASTED, Terminal
from wordmend.pipeline.console import counted, printable, tables_summary
from wordmend.pipeline.results.explaining import explain
from wordmend.pipeline.results.question_table import Question
from wordmend.spelling import APOSTROPHES, fold

_BOLD, _FAINT = 1, 2
# Keys that a slow line may bring all at once, unlike a pasted sentence.
_TYPED_AHEAD = r"[ynsuq1-4]*[em]?|e\S+\s?"
_NOW = {"corrected": "It is corrected now.", "review": "It is in review now.", "left": "It is left alone now."}


class Review:
    # A sample has no skipping, and ends with its last verdict.
    is_sample = False

    def __init__(self, folder: BuiltFolder, questions: list[Question]) -> None:
        self._folder, self._questions, self._terminal = folder, questions, Terminal(folder.path)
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

    def run(self) -> str:
        """Ask until the person leaves, bring the tables up to date, and return a summary."""
        # A closed terminal then ends the keys, and the tables are still brought up to date.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        try:
            if self._questions:
                with self._terminal.opened():
                    self._ask()
        finally:
            summary = self._finish()
        return summary

    def _finish(self) -> str:
        done = f"Saved {counted(self.answered, 'answer')}" if self._questions else "There was nothing to answer"
        tables = tables_summary(self._folder.update())
        return f"\n{done}. Answers settle {counted(self.tokens, 'token')} in all.\n{tables}"

    def _ask(self) -> None:
        while not self.is_sample or len(self._done) < len(self._questions):
            self._show()
            key, self._message = self._terminal.key(_TYPED_AHEAD).lower(), ""
            if key in ("q", END):
                return
            if key.startswith(PASTED):
                self._message = "Pasted text is not taken for keys. To paste an answer, press e first."
            elif key == "u" and self._done:
                for _ in self._done.pop():
                    self._folder.take_back()
            elif len(self._done) < len(self._questions):
                self._take(key, self._questions[len(self._done)])

    def _take(self, key: str, question: Question) -> None:
        choices = {str(number): word for number, word in enumerate(question["others"], 1)}
        word = question["variant"]
        choices |= {"y": question["correction"], "n": word, "m": word}
        answer = self._typed("Type the answer") if key == "e" else choices.get(key)
        if (stored := self._stored(word, answer)) or key == "s":
            self._done.append(stored + self._in_phrases(word) if key == "m" else stored)

    def _stored(self, word: str, answer: str | None) -> list[Answer]:
        try:
            return self._folder.add({word: answer}) if answer else []
        except Refused as error:
            self._message = str(error)
            return []

    def _in_phrases(self, word: str) -> list[Answer]:
        """Ask what a word of several meanings stands for beside other words."""
        stored, self._message = [], f"{word} is left alone. Enter by itself goes on to the next question."
        while phrase := self._typed(f"Type {word} with a word beside it that shows its meaning"):
            before, middle, after = f" {fold(phrase, self._folder.language)} ".partition(f" {word} ")
            if not middle or not (before + after).strip():
                self._message = f"That is not {word} with another word."
            elif meaning := self._typed(f"Type what {word} means there"):
                # A misspelt neighbour is written rightly, or the answer would declare it a right word everywhere.
                found = explain(self._folder.path, f"{before} {after}".split())
                fixes = {each["word"]: each["correction"] for each in found if each["outcome"] == "corrected"}
                before, after = (" ".join(fixes.get(each, each) for each in side.split()) for side in (before, after))
                self._message = f"{phrase} becomes {(written := f'{before} {meaning} {after}'.strip())}."
                stored += self._stored(phrase, written)
        self._message = ""
        return stored

    def _typed(self, prompt: str) -> str:
        text = ""
        while True:
            self._show(f"{prompt}, then Enter; or Escape: {text}")
            if (key := self._terminal.key()) in (ENTER, ESCAPE, END):
                return text.strip() if key == ENTER else ""
            text = text[:-1] if key == BACKSPACE else text + re.sub(r"[\0-\x1f]", "", key.removeprefix(PASTED))

    def _show(self, typing: str = "") -> None:
        style, place, total = self._terminal.styled, len(self._done), len(self._questions)
        heading = f"Question {place + 1:,} of {total:,}" if place < total else "There are no more questions"
        settled = "" if self.is_sample else f" Answers settle {self.tokens:,} tokens so far."
        lines = [style(f"{heading}.{settled}", _FAINT), ""]
        if place < total:
            lines += self._lines(self._questions[place])
        keys = "s skip   " * (place < total and not self.is_sample) + "u undo   " * bool(place) + "q save and quit"
        lines += [style(f"  {keys}", _FAINT), "", printable(self._message), printable(typing)]
        self._terminal.show("\n".join(lines))

    def _lines(self, question: Question) -> Iterator[str]:
        style, word, guess = self._terminal.styled, question["variant"], question["correction"]
        now, uses = question.get("now") or _NOW.get(question["outcome"], ""), counted(question["count"], "use")
        yield from (f"  {style(printable(word), _BOLD)}   {uses}. {printable(now)}", "")
        written = re.escape(word).replace("'", f"[{APOSTROPHES}]").replace("\\ ", " +")
        for use in question["uses"]:
            parts = map(printable, re.split(rf"(?i)(?<!\w)({written})(?!\w)", use))
            yield "    " + "".join(self._terminal.marked(part) if at % 2 else part for at, part in enumerate(parts))
        choices = [("y", "leave it alone" if guess == word else guess)] * bool(guess)
        choices += [(str(number), other) for number, other in enumerate(question["others"], 1)]
        choices += [("n", "leave it alone"), ("m", "it has several meanings"), ("e", "type the answer")]
        yield from self._choices(choices)

    def _choices(self, choices: list[tuple[str, str]]) -> list[str]:
        return ["", *(f"  {self._terminal.styled(key, _BOLD)} {printable(text)}" for key, text in choices), ""]
