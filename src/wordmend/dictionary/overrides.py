"""Work out what overrides and answers decide. Overrides beat a person's answers, and those beat a model's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from wordmend.dictionary.meaning import agreed, without_chains
from wordmend.dictionary.pair_files import FORMULA_STARTS, Pair, read_pairs
from wordmend.errors import InputError
from wordmend.files.storage import Storage
from wordmend.spelling import fold
from wordmend.text.tokens import is_variant, words_in

# What the column `by` holds, and the correction of a model that could not tell.
PERSON, MODEL, UNSURE = "person", "model:", "?"
# How the column `why` starts for an answer's entry.
ANSWERED = "answered by"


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
