"""Keep the answers, and work out what they and the overrides decide. Overrides beat a person, who beats a model."""

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from wordmend.dictionary import pair_files
from wordmend.dictionary.meaning import agreed, without_chains
from wordmend.dictionary.pair_files import FORMULA_STARTS, Pair, read_pairs
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import ANSWERS_FILE
from wordmend.files.formats.fields import plain_name
from wordmend.files.storage import Storage, is_url, join
from wordmend.spelling import fold
from wordmend.text.tokens import is_variant, words_in

# What the column `by` holds, and the correction of a model that could not tell.
PERSON, MODEL, UNSURE = "person", "model:", "?"
# How the column `why` starts for an answer's entry.
ANSWERED = "answered by"
# A word, its correction and who gave it.
Answer = tuple[str, str, str]
_OWN_LINE = re.compile(rf'(?i){pair_files.ANSWERS_TITLE}|\bvariant"?[\t,;](?:[^\t,;\n]*[\t,;])*"?correction\b'.encode())


def answered_by(by: str) -> str:
    return f"{ANSWERED} the model {by.removeprefix(MODEL)}" if by.startswith(MODEL) else f"{ANSWERED} a person"


@dataclass(frozen=True)
class Decided:
    """Holds the corrections that are forced and the words that are protected, among them those of the corrections.

    `rows` are the decisions that hold, each a variant, its correction as typed and any `by`. `cased` pairs each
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
            (*self.rows, *((word, text, last[word].by) for word, text in typed.items())),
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


class AnswerFile:
    """Holds answers.tsv as it was read. Another kind of file of that name has no `answers`, and is never written.

    People may sort it, and add comments and columns, so all that is kept.
    """

    def __init__(self, folder: str, storage: Storage) -> None:
        self.path, self._storage = join(folder, ANSWERS_FILE), storage
        content = storage.read(self.path) if storage.find(self.path) else b""
        self.is_own = not content.strip() or bool(_OWN_LINE.search(content.replace(b"\0", b"")))
        self._text = decode_text(content, self.path, None).replace("\r\n", "\n") if self.is_own and content else ""
        (_, self._header), *self._rows = rows = pair_files.answer_rows(self._text, self.path)
        self.answers = [pair._replace(by=pair.by or PERSON) for pair in pair_files.under_header(iter(rows))]

    def decided(self, language: str | None, before: Decided | None = None) -> Decided:
        """Add the answers to what was decided `before`, which beats them."""
        return (before or Decided()).then(self.answers, self.path, language)

    def of_people(self) -> dict[str, str]:
        return {pair.left.lower(): pair.right for pair in self.answers if not pair.by.startswith(MODEL)}

    def change(self, added: Iterable[Answer] = (), removed: Iterable[Answer] = ()) -> None:
        """Write the file anew. An answer that is given again replaces the earlier one, so sorting changes nothing."""
        if not self.is_own:
            raise InputError(f"{self.path}: is not a file of wordmend's answers, and would be replaced. Move it.")
        header = self._header + ["by"] * ("by" not in (plain_name(cell.strip()) for cell in self._header))
        names = [plain_name(cell.strip()) for cell in header]
        comments = [(at, [line]) for at, line in enumerate(self._text.split("\n"), 1) if line.startswith("#")]
        rows: dict[object, list[str]] = dict(sorted(comments + self._rows))
        lines = {(pair.left, pair.by): pair.line for pair in self.answers}
        for word, _, by in removed:
            rows.pop(lines.get((word, by)), None)
        for word, fix, by in added:
            cells = dict(zip(pair_files.ANSWER_COLUMNS, map(pair_files.guarded, (word, fix, by)), strict=True))
            # The row moves to the end, where it beats another model's.
            earlier = rows.pop(lines.get((word, by)), []) + [""] * len(names)
            rows[word, by] = [*map(cells.get, names, earlier), *filter(None, earlier[len(names) :])]
        text = io.StringIO()
        text.write(f"{pair_files.ANSWERS_TITLE} {pair_files.ANSWERS_VERSION}\n")
        for row in (header, *(row for row in rows.values() if pair_files.ANSWERS_TITLE not in row[0])):
            if len(row) == 1:
                text.write(f"{row[0]}\n")
            else:
                csv.writer(text, delimiter="\t", lineterminator="\n").writerow(row)
        with self._storage.create(self.path) as stream:
            stream.write(text.getvalue().encode())
            if not is_url(self.path):
                stream.flush()
                os.fsync(stream.fileno())
