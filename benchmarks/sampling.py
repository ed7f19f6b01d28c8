"""Show how often the interval of `review --sample` covers the truth. The labels judge each change that is drawn.

python -m benchmarks.sampling DATA

The truth is the share of all changes to the corpus that agree with the labels.
"""

import json
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from random import Random
from statistics import mean

from benchmarks.building import build_of
from training.datasets import CORPORA, Data, parser, print_table
from wordmend.dictionary.meaning import read_dictionary
from wordmend.files.storage import Storage
from wordmend.pipeline.answering.sampling import draw, estimate
from wordmend.pipeline.results.stored_decisions import StoredDecisions
from wordmend.rewriting.normalizer import Change, Normalizer
from wordmend.spelling import fold

SIZES, DRAWS, MOST_TOKENS = (20, 50, 200), 400, 60_000


class Judge:
    """Tells by the labels whether a change in some passage of the corpus is right."""

    def __init__(self, documents: list[list[tuple[str, str]]]) -> None:
        self.tokens = [token for document in documents for token in document]
        self.starts = list(accumulate((len(raw) + 1 for raw, _ in self.tokens), initial=1))
        self.lines = [" ".join(raw for raw, _ in document) for document in documents]
        self.text = f" {' '.join(self.lines)} "

    def is_right(self, passage_start: int, change: Change) -> bool:
        start, end = passage_start + change.start, passage_start + change.end
        first, last = (bisect_right(self.starts, at) - 1 for at in (start, end - 1))
        written = self.text[self.starts[first] : start] + change.new + self.text[end : self.starts[last + 1]]
        return fold(written).split() == fold(" ".join(label for _, label in self.tokens[first : last + 1])).split()

    def truth(self, normalizer: Normalizer) -> float:
        starts = accumulate((len(line) + 1 for line in self.lines), initial=1)
        lines = zip(starts, self.lines, strict=False)
        return mean(self.is_right(start, change) for start, line in lines for change in normalizer.changes(line))


def figures(data: Data, name: str) -> Iterator[float]:
    """Yield the true share, and for each size the intervals' coverage and their mean width."""
    (language, scope, _), documents = CORPORA[name], data.corpus(name).documents
    judge = Judge(documents[: bisect_right(list(accumulate(map(len, documents))), MOST_TOKENS)])
    records = "\n".join(json.dumps({"text": line}, ensure_ascii=False) for line in judge.lines)
    with build_of("corpus.jsonl", records, {}, language=language, scope=scope, workers=1) as (folder, _):
        dictionary = read_dictionary(str(folder / "corrections.tsv"), Storage())
        seen = StoredDecisions(str(folder), Storage()).of(dictionary.entries)
    normalizer, chance = Normalizer(dictionary), Random(1)
    yield (truth := judge.truth(normalizer))
    normalizer.changes = cache(normalizer.changes)
    verdict = cache(lambda use, change: judge.is_right(judge.text.find(f" {use}") + 1, change))
    for size in SIZES:
        samples = (draw(normalizer, seen, language, size, chance) for _ in range(DRAWS))
        found = [estimate(sum(verdict(each["use"], each["change"]) for each in drawn), len(drawn)) for drawn in samples]
        yield mean(each["low"] <= truth <= each["high"] for each in found)
        yield mean(each["high"] - each["low"] for each in found)


def main() -> None:
    data = parser(__doc__).parse_args().data
    rows = {name: list(figures(data, name)) for name in CORPORA}
    rows["mean"] = list(map(mean, zip(*rows.values(), strict=True)))
    header = ["corpus", "truth", *(f"{what} at {size}" for size in SIZES for what in ("coverage", "width"))]
    print_table([header, *([name, *(f"{value:.3f}" for value in row)] for name, row in rows.items())])


if __name__ == "__main__":
    main()
