"""Labelled corpora: one `raw<TAB>normal` token a line, and a blank line between documents."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from wordmend.corpus.dictionary.pair_files import read_pairs
from wordmend.corpus.reading.decoding import read_text
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError
from wordmend.spelling import fold


@dataclass(frozen=True)
class LabelledCorpus:
    documents: list[list[tuple[str, str]]]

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
        return cls([document for document in documents if document])

    def lines(self) -> list[str]:
        return [" ".join(raw for raw, _ in document) for document in self.documents]

    @cached_property
    def labels(self) -> dict[str, Counter[str]]:
        labels: dict[str, Counter[str]] = defaultdict(Counter)
        for raw, normal in (token for document in self.documents for token in document):
            labels[fold(raw)][fold(normal)] += 1
        return dict(labels)

    @cached_property
    def answers(self) -> dict[str, str]:
        """A word's right answer is its most frequent label."""
        return {word: seen.most_common(1)[0][0] for word, seen in self.labels.items()}

    def score(self, dictionary: Mapping[str, str]) -> dict[str, float]:
        """Precision and recall over distinct words, and the error reduction `err` over tokens."""
        entries = {word: fold(fix) for word, fix in dictionary.items() if word in self.labels and fold(fix) != word}
        right = sum(self.answers[word] == fix for word, fix in entries.items())
        precision = right / max(1, len(entries))
        recall = right / max(1, sum(word != fix for word, fix in self.answers.items()))
        mended = sum(self.labels[word][fix] - self.labels[word][word] for word, fix in entries.items())
        changed = sum(seen.total() - seen[word] for word, seen in self.labels.items())
        return {
            "entries": len(entries),
            "precision": round(precision, 3),
            "recall": round(recall, 3),
            "f05": round(1.25 * precision * recall / (0.25 * precision + recall), 3) if right else 0.0,
            "err": round(mended / max(1, changed), 3),
        }


def is_labelled_corpus(path: str, storage: Storage, encoding: str | None = None) -> bool:
    """Most tokens of a text are their own label, and few rows of a file of pairs are."""
    if path.endswith(".parquet"):
        return False
    rows = [line.split("\t") for line in read_text(path, storage, encoding).split("\n") if line.strip()]
    return path.endswith(".norm") or sum(fold(row[0]) == fold(row[1]) for row in rows if row[1:]) > len(rows) / 3


def read_answers(path: str, storage: Storage, encoding: str | None = None) -> list[tuple[str, str]]:
    """Folded pairs of a written word and the word meant, from a file of pairs or a labelled corpus's changes."""
    if is_labelled_corpus(path, storage, encoding):
        pairs = [pair for pair in LabelledCorpus.read(path, storage, encoding).answers.items() if pair[0] != pair[1]]
    else:
        pairs = [(fold(pair.left), fold(pair.right)) for pair in read_pairs(path, storage, encoding)]
    if not (pairs := [pair for pair in pairs if all(pair)]):
        raise InputError(f"{path}: holds no pairs. Give a written word, a tab and the word meant on each line.")
    return pairs
