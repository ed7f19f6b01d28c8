"""Read labelled corpora, and score by them. A line is one `raw<TAB>normal` token, and a blank one ends a document."""

import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from wordmend.dictionary.pair_files import read_pairs
from wordmend.errors import InputError
from wordmend.files.decoding import read_text
from wordmend.files.storage import Storage
from wordmend.spelling import fold


@dataclass(frozen=True)
class LabelledCorpus:
    """A word written apart has the whole word on its first token, and an empty label on the others.

    `unsure` words are not scored. They are listed in a file beside the corpus, with the ending .unsure.
    """

    documents: list[list[tuple[str, str]]]
    unsure: frozenset[str] = frozenset()

    @classmethod
    def read(cls, path: str, storage: Storage, encoding: str | None = None) -> "LabelledCorpus":
        text = read_text(path, storage, encoding)
        if "\t" not in text:
            raise InputError(f"{path}: not a labelled corpus. Give one token a line: as written, a tab, as meant.")
        documents: list[list[tuple[str, str]]] = [[]]
        for line in text.split("\n"):
            if line.strip():
                raw, _, normal = line.partition("\t")
                documents[-1].append((raw.strip(), normal.partition("\t")[0].strip()))
            elif documents[-1]:
                documents.append([])
        beside = unsure_path(path)
        unsure = read_text(beside, storage, encoding).split() if storage.find(beside) else []
        return cls([document for document in documents if document], frozenset(map(_scored_form, unsure)))

    def lines(self) -> list[str]:
        return [" ".join(raw for raw, _ in document) for document in self.documents]

    @cached_property
    def _units(self) -> list[list[tuple[str, str]]]:
        """Fold the tokens, and make one phrase of the pieces of each word that was written apart."""
        documents: list[list[tuple[str, str]]] = []
        for document in self.documents:
            documents.append(units := list[tuple[str, str]]())
            for raw, normal in ((_scored_form(raw), _scored_form(normal)) for raw, normal in document):
                start, label = ("", normal) if normal or not units else units.pop()
                units.append((f"{start} {raw}" if start else raw, label))
        return documents

    def labels(self, variants: Iterable[str] = ()) -> dict[str, Counter[str]]:
        """Count how each word and each labelled phrase is normalised, and each phrase among `variants`.

        A piece of a phrase counts as right in itself, and so does a phrase wherever its words are labelled apart.
        """
        phrases = {raw for raw in chain(variants, (raw for units in self._units for raw, _ in units)) if " " in raw}
        sizes = defaultdict[str, set[int]](set)
        for phrase in phrases:
            sizes[phrase.partition(" ")[0]].add(phrase.count(" ") + 1)
        labels: dict[str, Counter[str]] = defaultdict(Counter)
        for units in self._units:
            for place, (raw, normal) in enumerate(units):
                labels[raw][normal] += 1
                spans = (units[place : place + size] for size in sizes.get(raw, ()) if place + size <= len(units))
                apart = (" ".join(word for word, _ in span) for span in spans)
                for right in raw.split() if " " in raw else phrases.intersection(apart) if raw in sizes else ():
                    labels[right][right] += 1
        return {raw: seen for raw, seen in labels.items() if raw not in self.unsure}

    def answers(self, variants: Iterable[str] = ()) -> dict[str, str]:
        """Map each word to its right answer, which is its most frequent label."""
        return _most_frequent(self.labels(variants))

    def score(self, dictionary: Mapping[str, str]) -> dict[str, float]:
        dictionary = {_scored_form(word): _scored_form(fix) for word, fix in dictionary.items()}
        return score(self.labels(dictionary), dictionary)


def unsure_path(path: str) -> str:
    return f"{os.path.splitext(path)[0]}.unsure"


def _scored_form(word: str) -> str:
    """Fold a word less than `fold` does: a label that only mends a ` into an apostrophe is a change."""
    return unicodedata.normalize("NFC", word).lower().replace("’", "'")


def _most_frequent(labels: Mapping[str, Counter[str]]) -> dict[str, str]:
    return {word: max(seen, key=seen.__getitem__) for word, seen in labels.items()}


def score(labels: Mapping[str, Counter[str]], dictionary: Mapping[str, str]) -> dict[str, float]:
    """Return the precision and the recall over distinct words, and the error reduction `err` over tokens."""
    answers = _most_frequent(labels)
    entries = {word: fix for word, fix in dictionary.items() if word in labels and fix != word}
    right = sum(answers[word] == fix for word, fix in entries.items())
    precision = right / max(1, len(entries))
    recall = right / max(1, sum(word != fix for word, fix in answers.items()))
    mended = sum(labels[word][fix] - labels[word][word] for word, fix in entries.items())
    changed = sum(seen.total() - seen[word] for word, seen in labels.items())
    f05 = 1.25 * precision * recall / (0.25 * precision + recall) if right else 0.0
    shares = {"precision": precision, "recall": recall, "f05": f05, "err": mended / max(1, changed)}
    return {"entries": len(entries)} | {name: round(share, 3) for name, share in shares.items()}


def is_labelled_corpus(path: str, storage: Storage, encoding: str | None = None) -> bool:
    """Tell a labelled corpus, most of whose tokens are their own label, from a file of pairs, where few are."""
    if path.endswith(".parquet"):
        return False
    rows = [line.split("\t") for line in read_text(path, storage, encoding).split("\n") if line.strip()]
    return path.endswith(".norm") or sum(fold(row[0]) == fold(row[1]) for row in rows if row[1:]) > len(rows) / 3


def read_answers(path: str, storage: Storage, encoding: str | None = None) -> list[tuple[str, str]]:
    """Read folded pairs of a written word and the word meant, from a file of pairs or a labelled corpus's changes."""
    if is_labelled_corpus(path, storage, encoding):
        pairs = [pair for pair in LabelledCorpus.read(path, storage, encoding).answers().items() if pair[0] != pair[1]]
        pairs = [pair for pair in pairs if " " not in pair[0]]
    else:
        pairs = [(fold(pair.left), fold(pair.right)) for pair in read_pairs(path, storage, encoding)]
    if not (pairs := [pair for pair in pairs if all(pair)]):
        raise InputError(f"{path}: holds no pairs. Give a written word, a tab and the word meant on each line.")
    return pairs
