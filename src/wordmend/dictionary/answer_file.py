"""answers.tsv: a row for each answer, with who gave it. People may edit it, so their lines are kept as they are."""

import os
import re
from collections.abc import Iterable

from wordmend.dictionary.pair_files import ANSWERS_TITLE, ANSWERS_VERSION, Pair, guarded, pairs_in
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import ANSWERS_FILE
from wordmend.files.storage import Storage, is_url, join

_HEADER = "variant\tcorrection\tby"
_OWN_START = re.compile(rf'"?{ANSWERS_TITLE}|(?:#.*\n|\s*\n)*"?variant"?[\t,;]"?correction\b')
_CONFLICT = re.compile(r"^<{7} ", re.MULTILINE)


class AnswerFile:
    """Holds answers.tsv as it was read. Another kind of file of that name has no `answers`, and is never written."""

    def __init__(self, folder: str, storage: Storage) -> None:
        self.path, self._storage = join(folder, ANSWERS_FILE), storage
        content = storage.read(self.path) if storage.find(self.path) else b""
        self.is_own = not content.strip() or bool(
            _OWN_START.match(content[:4096].replace(b"\0", b"").decode("ascii", "ignore"))
        )
        self.text = decode_text(content, self.path, None) if self.is_own and content else ""
        if conflict := _CONFLICT.search(self.text):
            line = self.text.count("\n", 0, conflict.start()) + 1
            raise InputError(f"{self.path}, line {line}: has a merge conflict. Keep both sides, and delete the marks.")
        self.answers = [pair._replace(by=pair.by or "person") for pair in pairs_in(self.text.encode(), self.path)]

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
            lines = [_HEADER, *(_line(_row_of(pair)) for pair in self.answers)]
        return lines if lines[0].startswith(ANSWERS_TITLE) else [f"{ANSWERS_TITLE} {ANSWERS_VERSION}", *lines]

    def _write(self, lines: list[str]) -> None:
        with self._storage.create(self.path) as stream:
            stream.write("".join(f"{line}\n" for line in lines).encode())
            if not is_url(self.path):
                stream.flush()
                os.fsync(stream.fileno())


def _row_of(pair: Pair) -> tuple[str, str, str]:
    return pair.left, pair.right or pair.left, pair.by


def _line(row: tuple[str, str, str]) -> str:
    return "\t".join(map(guarded, row))
