"""Words a second against the whole English list, best match only, on all cores.

python -m benchmarks.search DATA
"""

import os
import random
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cdist

from training.datasets import parser, print_table
from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.measure_table import MEASURES, Tuning
from wordmend.matching.measures.uws_kernel import fuws_of_all, mu_table
from wordmend.spelling import collapse_repeats

Find = Callable[[Sequence[str]], np.ndarray]


def timed(find: Find, words: Sequence[str], threads: int) -> tuple[float, list[int]]:
    """Words a second, and each word's best match."""
    find(words[:1])
    began = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        places = np.concatenate(list(pool.map(find, [words[start : start + 50] for start in range(0, len(words), 50)])))
    return len(words) / (time.perf_counter() - began), places.tolist()


def main() -> None:
    data, cores, tuning = parser(__doc__).parse_args().data, os.cpu_count() or 1, Tuning(shipped_rules())
    words = random.Random(1).sample([word for word, _ in data.pairs("han-microblog")], 1000)
    known = KnownWords().load().known_words()
    packed, listed = pack(known), known.to_pylist()

    def brute_force(batch: Sequence[str]) -> np.ndarray:
        scores, best = np.empty(len(known)), []
        for word in batch:
            fuws_of_all(pack([collapse_repeats(word)]).letters, packed, mu_table(tuning.rules), scores)
            best.append(scores.argmax())
        return np.array(best)

    def by_measure(name: str) -> Find:
        search = MEASURES[name].search(known, tuning)
        return lambda batch: search(batch, 1, 0).places[:, 0]

    (indexed, found), (brute, expected) = timed(by_measure("fuws"), words, cores), timed(brute_force, words, cores)
    if found != expected:
        raise SystemExit("The index and brute force disagree.")
    began = time.perf_counter()
    cdist(words, listed, scorer=OSA.distance, dtype=np.uint8, workers=cores).argmin(axis=1)
    rates = {"FUWS, indexed": indexed, "FUWS, compiled brute force": brute}
    rates["RapidFuzz `cdist`, OSA"] = len(words) / (time.perf_counter() - began)
    rows = ([name, f"{rate:,.0f}", f"{indexed / rate:.1f}"] for name, rate in rates.items())
    print_table([[f"{len(known):,} known words, {cores} cores", "words a second", "the index's lead"], *rows])
    print_table(
        [
            ["measure", "ms a word, one core"],
            *([n, f"{1000 / timed(by_measure(n), words[:100], 1)[0]:.1f}"] for n in MEASURES),
        ]
    )


if __name__ == "__main__":
    main()
