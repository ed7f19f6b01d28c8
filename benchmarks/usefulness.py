"""What a dictionary does for keyword search and for classifiers. No model has seen the corpus that it is used on.

python -m benchmarks.usefulness DATA [--examples FILE]
"""

import contextlib
import sqlite3
from collections.abc import Iterator, Sequence

from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

from benchmarks.questions import answered
from training.datasets import CORPORA, Data, print_table
from training.question_order import built
from training.train_model import Schooling, schooling, training_parser
from wordmend import Normalizer

SEARCHED = ("maintenance", "sms-en", "tweets-en", "tweets-de", "web-en", "newspapers-ocr")
TASKS = ("emotion", "offensive", "banking")
# People seldom search for a shorter word.
_LEAST_LETTERS = 4


@contextlib.contextmanager
def _indexed(documents: Sequence[str]) -> Iterator[sqlite3.Connection]:
    with contextlib.closing(sqlite3.connect(":memory:")) as index:
        index.execute("CREATE VIRTUAL TABLE documents USING fts5(body)")
        index.execute("CREATE VIRTUAL TABLE terms USING fts5vocab(documents, row)")
        index.executemany("INSERT INTO documents VALUES (?)", ([document] for document in documents))
        yield index


def _hits(index: sqlite3.Connection, word: str) -> set[int]:
    return {row for (row,) in index.execute("SELECT rowid FROM documents WHERE body MATCH ?", [f'"{word}"'])}


def search_quality(documents: Sequence[str], labels: Sequence[str]) -> tuple[float, float]:
    """Searches for each word of the labels: the share of its documents that is found, and of hits that are wrong."""
    with _indexed(documents) as index, _indexed(labels) as truth:
        words = [word for (word,) in truth.execute("SELECT term FROM terms") if word.isalpha()]
        results = [(_hits(index, word), _hits(truth, word)) for word in words if len(word) >= _LEAST_LETTERS]
    right = sum(len(hits & wanted) for hits, wanted in results)
    return right / sum(len(wanted) for _, wanted in results), 1 - right / sum(len(hits) for hits, _ in results)


def search_rows(data: Data, school: Schooling) -> Iterator[list[object]]:
    dictionaries = dict(answered(data, school))
    for name in SEARCHED:
        corpus = data.corpus(name)
        labels = [" ".join(label for _, label in document) for document in corpus.documents]
        stages = ({}, dictionaries[name][0], dictionaries[name][100])
        texts = (Normalizer(entries, CORPORA[name].language).many(corpus.lines()) for entries in stages)
        yield [f"search, {name}", *("{:.1%} / {:.1%}".format(*search_quality(each, labels)) for each in texts)]


def macro_f1(splits: Sequence[str], labels: Sequence[str], texts: Sequence[str]) -> float:
    def part(values: Sequence[str], split: str) -> list[str]:
        return [value for value, own in zip(values, splits, strict=True) if own == split]

    classifier = make_pipeline(TfidfVectorizer(sublinear_tf=True), LinearSVC(random_state=0))
    classifier.fit(part(texts, "train"), part(labels, "train"))
    return float(f1_score(part(labels, "test"), classifier.predict(part(texts, "test")), average="macro"))


def classifier_rows(data: Data, school: Schooling) -> Iterator[list[object]]:
    """Two of the tasks overlap the unlabelled tweets. Their labels are classes, which cannot answer a question."""
    model = school.model(left_out=["tweets-en", "tweets-unlabelled"])
    for name in TASKS:
        splits, labels, texts = zip(*data.task(name), strict=True)
        mended = Normalizer(built(texts, model).dictionary, "en").many(texts)
        yield [f"classifier, {name}", *(f"{macro_f1(splits, labels, each):.3f}" for each in (texts, mended)), ""]


def main() -> None:
    given = training_parser(__doc__).parse_args()
    school = schooling(given.data, given.examples)
    rows = [*search_rows(given.data, school), *classifier_rows(given.data, school)]
    print_table([["task", "before", "after `apply`", "after 100 answers"], *rows])


if __name__ == "__main__":
    main()
