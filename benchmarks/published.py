"""Repeat the published experiments, for docs/measures.md.

python -m benchmarks.published DATA
"""

import random
import time
from collections.abc import Callable

import numba
import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cpdist

import wordmend
from training.datasets import Data, WordPairs, parser, print_table
from wordmend.kernels.compiling import Array, inline, int64
from wordmend.kernels.packed import Words, as_arrow, pack, word_at
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import MEASURES, THIRDS, Tuning
from wordmend.matching.suggesting import Suggester, judge, suggestions_by

# Ordinary words to this SCOWL size make a list about as long as the 58,000 words of the studies.
SMALL_LIST_SIZE = 50
UNCACHED = numba.njit(nogil=True, _nrt=False, error_model="numpy")
# Of ILA-OT's two edge lines: their cells, whether the first letter is yet to be met, and whether the second has been.
Edge = tuple[int, int, int, int]


def small_list() -> list[str]:
    """In alphabetical order, so that frequency breaks no tie."""
    lexicon = KnownWords().load()
    chosen = lexicon.words.filter((lexicon.facts.size > 0) & (lexicon.facts.size <= SMALL_LIST_SIZE)).to_pylist()
    return sorted(word for word in chosen if "'" not in word)


def with_answers(words: list[str], pairs: WordPairs) -> list[str]:
    return sorted({*words, *(meant for _, meant in pairs if " " not in meant)})


def by_measure(name: str, words: list[str], weights: tuple[float, float, float] = THIRDS) -> Suggester:
    listed = as_arrow(words)
    search = MEASURES[name].search(listed, Tuning(weights=weights))
    return lambda batch, most: suggestions_by(search, listed, batch, most)


def within(checker: wordmend.AdaptiveChecker, pair: tuple[str, str], most: int) -> bool:
    return pair[1] in dict(checker.suggest(pair[0], most))


def experiments(data: Data, words: list[str]) -> list[list[object]]:
    rows: list[list[object]] = [["experiment", "published", "ours"]]
    for name in ("uws", "fuws"):
        scores = np.array([wordmend.similarity(*pair, name) for pair in data.pairs("han-microblog")])
        rows.append(
            [
                f"microblog pairs accepted, {name}",
                "96.1%",
                f"{np.mean(scores >= 0.55):.1%} at 0.55, {np.mean(scores >= 0.68):.1%} at 0.68",
            ]
        )
    dictated, scrambled, hard = map(data.pairs, ("dictation-53", "scrambled", "aspell-hard"))
    for name, published in (("jaro-winkler", "131-134"), ("ratcliff-obershelp", "140-145")):
        figures = judge(by_measure(name, with_answers(words, dictated)), dictated, 0)
        rows.append(
            [f"53 dictated words, {name}, points of 159", published, "{points_least}-{points_most}".format(**figures)]
        )
    listed = with_answers(words, scrambled)
    for weights in ((0.1, 0.8, 0.1), (0.2, 0.6, 0.2)):
        share = judge(by_measure("ps3m", listed, weights), scrambled, 0)["within_3"]
        rows.append([f"scrambled text within 3, PS3M {weights}", "98.5%", f"{share:.1%}"])
    hits = []
    for left_out, pair in enumerate(scrambled):
        checker = wordmend.AdaptiveChecker(listed)
        for other in (*scrambled[:left_out], *scrambled[left_out + 1 :]):
            checker.learn(*other)
        hits.append(within(checker, pair, 3))
    rows.append(["the same, learning from thirds, leave-one-out", "95.6%", f"{np.mean(hits):.1%}"])
    checker, hits = wordmend.AdaptiveChecker(with_answers(words, hard), (0.15, 0.7, 0.15)), []
    fixed = np.mean([within(checker, pair, 10) for pair in hard])
    for pair in hard:
        hits.append(within(checker, pair, 10))
        checker.learn(*pair)
    ours = f"{np.mean(hits):.1%} ({fixed:.1%} without learning)"
    return [*rows, ["Aspell's test within 10, PS3M learning from (0.15, 0.7, 0.15)", "92.09%", ours]]


@UNCACHED
def plain_table_distance(s: Array, t: Array, work: Array) -> int:
    row = work[0]
    for j in range(len(s) + 1):
        row[j] = j
    for i in range(len(t)):
        diagonal, left = row[0], i + 1
        row[0] = left
        for j in range(len(s)):
            left = min(diagonal + (s[j] != t[i]), row[j + 1] + 1, left + 1)
            diagonal, row[j + 1] = row[j + 1], left
    return row[len(s)]


@inline
def _edge_step(edge: Edge, place: int, letter: int, first: int, second: int) -> Edge:
    """The next cells of the two edge lines, which lie against the other word's `first` and `second` letters."""
    outer, inner, unmet, met = edge
    unmet &= letter != first
    same = letter == second
    return place + unmet, (inner if met > same else outer) + 1 - same, unmet, met | same


@UNCACHED
def ila_ot_distance(s: Array, t: Array, work: Array) -> int:
    if len(s) == 0 or len(t) == 0:
        return len(s) + len(t)
    s1, t1, unlike = s[1] if len(s) > 1 else -1, t[1] if len(t) > 1 else -1, int64(s[0] != t[0])
    row, rows = work[0], (unlike, 1 + (unlike & (s[0] != t1)), unlike, int64(0))
    for j in range(1, len(s)):
        rows = _edge_step(rows, j, s[j], t[0], t1)
        row[j] = rows[1]
    columns = unlike, 1 + (unlike & (t[0] != s1)), unlike, int64(0)
    for i in range(1, len(t)):
        diagonal = columns[1]
        columns = _edge_step(columns, i, t[i], s[0], s1)
        left = columns[1]
        for j in range(2, len(s) if i > 1 else 0):
            left = min(diagonal + (s[j] != t[i]), row[j] + 1, left + 1)
            diagonal, row[j] = row[j], left
    if len(s) <= 2:
        return columns[0] if len(s) == 1 else columns[1]
    return row[len(s) - 1] if len(t) > 1 else rows[0]


def over_pairs(distance: Callable[..., int]) -> Callable[[Words, Words, Array], int]:
    @UNCACHED
    def total(first: Words, second: Words, work: Array) -> int:
        edits = 0
        for index in range(len(first.starts) - 1):
            edits += distance(word_at(first, index), word_at(second, index), work)
        return edits

    return total


def fastest(work: Callable[..., object], *args: object) -> tuple[float, int]:
    times = []
    for _ in range(7):
        began = time.perf_counter()
        result = work(*args)
        times.append(time.perf_counter() - began)
    return min(times), int(np.sum(result))


def ila_ot_times(words: list[str], pairs: int = 100_000) -> list[list[object]]:
    rows: list[list[object]] = [["length", "plain table, ns", "ILA-OT, ns", "time saved", "RapidFuzz, ns"]]
    kernels, chance, totals = (
        list(map(over_pairs, (plain_table_distance, ila_ot_distance))),
        random.Random(1),
        np.zeros(3),
    )

    def row(label: object, seconds: np.ndarray) -> list[object]:
        plain, ila_ot, rapidfuzz = seconds * 1e9 / pairs
        return [label, f"{plain:.0f}", f"{ila_ot:.0f}", f"{1 - ila_ot / plain:.0%}", f"{rapidfuzz:.0f}"]

    for length in range(3, 13):
        sides = [chance.choices([word for word in words if len(word) == length], k=pairs) for _ in range(2)]
        timings = [fastest(total, *map(pack, sides), np.empty((6, 16), np.int64)) for total in kernels]
        timings.append(fastest(lambda a, b: cpdist(a, b, scorer=Levenshtein.distance), *sides))
        seconds, edits = zip(*timings, strict=True)
        if len(set(edits)) > 1:
            raise SystemExit(f"The distances disagree at length {length}.")
        rows.append(row(length, np.array(seconds)))
        totals += seconds
    return [*rows, row("mean", totals / 10)]


def by_length(data: Data, words: list[str]) -> list[list[object]]:
    pairs = data.pairs("han-microblog")
    suggesters = [by_measure(name, with_answers(words, pairs)) for name in ("uws", "damerau-levenshtein")]
    rows: list[list[object]] = [
        [
            "length",
            "pairs",
            "UWS 0.68 or more",
            "within 2 edits",
            "right first: UWS",
            "right first: Damerau-Levenshtein",
        ]
    ]
    for low, high in ((1, 4), (5, 6), (7, 8), (9, 10), (11, 48)):
        group = [pair for pair in pairs if low <= len(pair[1]) <= high]
        shares = [np.mean([wordmend.similarity(*pair, "uws") >= 0.68 for pair in group])]
        shares.append(np.mean([wordmend.distance(*pair, "damerau-levenshtein") <= 2 for pair in group]))
        shares += [judge(suggest, random.Random(1).sample(group, 400), 0)["within_1"] for suggest in suggesters]
        rows.append(
            [f"{low}-{high}" if high < 48 else f"{low}+", f"{len(group):,}", *(f"{share:.0%}" for share in shares)]
        )
    return rows


if __name__ == "__main__":
    given, known = parser(__doc__).parse_args().data, small_list()
    print(f"{len(known):,} known words\n")
    for table in (experiments(given, known), ila_ot_times(known), by_length(given, known)):
        print_table(table)
