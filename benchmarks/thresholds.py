"""Choose each measure's threshold: the one with the best mean F0.5 for `--method paper` on the English corpora.

python -m benchmarks.thresholds DATA
"""

from dataclasses import replace

import numpy as np

from training.datasets import parser, print_table
from training.lessons import method_for
from wordmend.counting.count_table import Counts
from wordmend.dictionary.labelled import LabelledCorpus
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import MEASURES
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.reference import Reference
from wordmend.matching.shard_matcher import Matcher
from wordmend.pipeline.small_corpus import shard_of

ENGLISH = ("tweets-en", "maintenance", "school-essays")
THRESHOLDS = [step / 100 for step in range(99, 19, -1)]


def f05_by_threshold(corpus: LabelledCorpus, shard: Counts, reference: Reference, measure: str) -> dict[float, float]:
    method = replace(method_for(KnownWords()), measure=measure, bands=Bands(THRESHOLDS[-1], THRESHOLDS[-1]))
    entries = Matcher(method, reference)(shard.table, shard.symbol_words, False).entries.to_pylist()
    return {
        least: corpus.score({row["variant"]: row["correction"] for row in entries if row["score"] >= least})["f05"]
        for least in THRESHOLDS
    }


def main() -> None:
    data = parser(__doc__).parse_args().data
    counted = [(corpus, *shard_of(corpus.lines(), KnownWords())) for corpus in map(data.corpus, ENGLISH)]
    rows: list[list[object]] = [["measure", "default", "its F0.5", "best threshold", "its F0.5"]]
    for name, measure in MEASURES.items():
        curves = [f05_by_threshold(*each, name) for each in counted]
        f05 = {threshold: np.mean([curve[threshold] for curve in curves]) for threshold in THRESHOLDS}
        best = max(f05, key=f05.__getitem__)
        rows.append([name, measure.threshold, f"{f05[measure.threshold]:.3f}", best, f"{f05[best]:.3f}"])
    print_table(rows)


if __name__ == "__main__":
    main()
