"""Work out what overrides and answers decide, and keep the answers in answers.tsv.

Overrides beat a person's answers, and those beat a model's. answers.tsv has a row for each answer, with who gave it.
People may edit it, so their lines are kept as they are.
"""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from wordmend.dictionary.meaning import agreed, without_chains
from wordmend.dictionary.pair_files import (
    ANSWERS_TITLE,
    ANSWERS_VERSION,
    FORMULA_STARTS,
    Pair,
    guarded,
    pairs_in,
    read_pairs,
)
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import ANSWERS_FILE
from wordmend.files.storage import Storage, is_url, join
from wordmend.spelling import fold
from wordmend.text.tokens import is_variant, words_in

# What the column `by` holds, and the correction of a model that could not tell.
PERSON, MODEL, UNSURE = "person", "model:", "?"


@dataclass(frozen=True)
class Decided:
    """Holds the corrections that are forced and the words that are protected, among them those of the corrections.

    `rows` are the decisions that hold, each a variant, its correction as typed and who gave it. `cased` pairs each
    correction that was typed with capitals with that spelling.
    """

    forced: tuple[tuple[str, str], ...] = ()
    protected: tuple[str, ...] = ()
    cased: tuple[tuple[str, str], ...] = ()
    rows: tuple[tuple[str, str, str], ...] = ()

    @property
    def words(self) -> set[str]:
        return {*self.protected, *dict(self.forced)}

    def then(self, pairs: Sequence[Pair], path: str, language: str | None) -> "Decided":
        """Add what the rows of a file decide about other words."""
        for pair in pairs:
            if problem := problem_with(pair.left, pair.right):
                raise InputError(f"{path}, line {pair.line}: {problem}. Mend or delete the line.")
        by_model = [pair for pair in pairs if pair.by.startswith(MODEL) and pair.right != UNSURE]
        by_person = [pair for pair in pairs if not pair.by.startswith(MODEL) and not (pair.by and pair.right == UNSURE)]
        return self._then(by_person, path, language)._then(by_model, path, language)

    def _then(self, pairs: Iterable[Pair], path: str, language: str | None) -> "Decided":
        settled = self.words
        pairs = [pair for pair in pairs if fold(pair.left, language) not in settled]
        pairs = [pair._replace(right=pair.right or pair.left) for pair in pairs]
        # An answer may be given again, and then the later one holds.
        last = {fold(pair.left, language): pair for pair in pairs}
        pairs = [pair for pair in pairs if not pair.by or last[fold(pair.left, language)] is pair]
        typed = agreed(pairs, path, _refuse, language)
        decided = {word: fold(text, language) for word, text in typed.items()}
        forced = without_chains({word: fix for word, fix in decided.items() if word != fix}, path, _refuse)
        protected = {word for text in decided.values() for _, _, word in words_in(text)}
        protected |= {text for text in decided.values() if is_variant(text)}
        cased = {decided[word]: typed[word] for word in forced if typed[word] != decided[word]}
        forced |= dict(self.forced)
        return Decided(
            tuple(sorted(forced.items())),
            tuple(sorted((protected | {*self.protected}) - {*forced})),
            tuple(sorted((cased | dict(self.cased)).items())),
            (*self.rows, *((word, text, last[word].by or PERSON) for word, text in typed.items())),
        )


def problem_with(variant: str, correction: str) -> str:
    """Say why a pair cannot be a decision, or nothing if it can."""
    if correction and fold(variant) != fold(correction) and not is_variant(variant):
        return f"{variant!r} is not made of words, so it is never matched"
    return f"a correction cannot start with {correction[0]}" if correction.startswith(FORMULA_STARTS) else ""


def _refuse(message: str) -> NoReturn:
    raise InputError(message)


def read_overrides(path: str, storage: Storage, encoding: str | None = None, language: str | None = None) -> Decided:
    return Decided().then(read_pairs(path, storage, encoding), path, language)


def answer_counts(rows: Sequence[tuple[str, str, str]]) -> dict[str, int]:
    by_models = sum(by.startswith(MODEL) for *_, by in rows)
    return {"person": len(rows) - by_models, "model": by_models}


_HEADER = "variant\tcorrection\tby"
_OWN_START = re.compile(rf'"?{ANSWERS_TITLE}|(?:#.*\n|\s*\n)*"?variant"?[\t,;]"?correction\b')
_CONFLICT = re.compile(r"^<{7} ", re.MULTILINE)


class AnswerFile:
    """Holds answers.tsv as it was read. Another kind of file of that name has no `answers`, and is never written."""

    def __init__(self, folder: str, storage: Storage) -> None:
        self.path, self._storage = join(folder, ANSWERS_FILE), storage
        content = storage.read(self.path) if storage.find(self.path) else b""
        start = content[:4096].replace(b"\0", b"").decode("ascii", "ignore")
        self.is_own = not content.strip() or bool(_OWN_START.match(start))
        self.text = decode_text(content, self.path, None) if self.is_own and content else ""
        if conflict := _CONFLICT.search(self.text):
            line = self.text.count("\n", 0, conflict.start()) + 1
            raise InputError(f"{self.path}, line {line}: has a merge conflict. Keep both sides, and delete the marks.")
        self.answers = [pair._replace(by=pair.by or PERSON) for pair in pairs_in(self.text.encode(), self.path)]

    def decided(self, language: str | None, before: Decided | None = None) -> Decided:
        """Add the answers to what was decided `before`, which beats them."""
        return (before or Decided()).then(self.answers, self.path, language)

    def add(self, rows: Iterable[tuple[str, str, str]]) -> None:
        self._write([*self._lines(), *map(_line, rows)])

    def remove_last(self, row: tuple[str, str, str]) -> None:
        lines = self._lines()[::-1]
        if _line(row) in lines:
            lines.remove(_line(row))
            self._write(lines[::-1])

    def _lines(self) -> list[str]:
        """Return the file's lines, in its own layout again if a spreadsheet has saved it in another."""
        if not self.is_own:
            raise InputError(f"{self.path}: is not a file of wordmend's answers, and would be replaced. Move it.")
        lines = self.text.replace("\r\n", "\n").rstrip("\n").split("\n")
        if not any(line.startswith(_HEADER) for line in lines):
            lines = [_HEADER, *(_line((pair.left, pair.right or pair.left, pair.by)) for pair in self.answers)]
        return lines if lines[0].startswith(ANSWERS_TITLE) else [f"{ANSWERS_TITLE} {ANSWERS_VERSION}", *lines]

    def _write(self, lines: list[str]) -> None:
        with self._storage.create(self.path) as stream:
            stream.write("".join(f"{line}\n" for line in lines).encode())
            if not is_url(self.path):
                stream.flush()
                os.fsync(stream.fileno())


def _line(row: tuple[str, str, str]) -> str:
    return "\t".join(map(guarded, row))
