"""Choose each measure's threshold: the one with the best mean F0.5 for `--method paper` on the English corpora.

python -m benchmarks.thresholds DATA
"""

from dataclasses import replace

import numpy as np

from training.datasets import parser, print_table
from training.lessons import method_for
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import MEASURES
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.shard_matcher import Matcher
from wordmend.pipeline.small_corpus import vocabulary_of

ENGLISH = ("tweets-en", "maintenance", "school-essays")


def main() -> None:
    data = parser(__doc__).parse_args().data
    corpora = [data.corpus(name) for name in ENGLISH]
    vocabularies = [vocabulary_of(corpus.lines(), KnownWords()) for corpus in corpora]
    rows: list[list[object]] = [["measure", "default", "its F0.5", "best threshold", "its F0.5"]]
    for name, measure in MEASURES.items():
        method = replace(method_for(KnownWords()), measure=name, bands=Bands(0.2, 0.2))
        found = [Matcher(method, reference)(words).entries.to_pylist() for words, reference in vocabularies]
        f05 = {
            threshold: np.mean(
                [
                    corpus.score({row["variant"]: row["correction"] for row in entries if row["score"] >= threshold})[
                        "f05"
                    ]
                    for corpus, entries in zip(corpora, found, strict=True)
                ]
            )
            for threshold in (step / 100 for step in range(99, 19, -1))
        }
        best = max(f05, key=f05.__getitem__)
        rows.append([name, measure.threshold, f"{f05[measure.threshold]:.3f}", best, f"{f05[best]:.3f}"])
    print_table(rows)


if __name__ == "__main__":
    main()
