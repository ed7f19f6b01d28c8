"""Learn how surprising it is that someone wrote one or two letters for one or two others."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import product, zip_longest

from rapidfuzz.distance import Levenshtein

from wordmend.matching.search.edit_costs import UNSEEN_COST, symbol_table, symbols_of
from wordmend.spelling import collapse_repeats

_PSEUDO_COUNT = 20


def learn_costs(pairs: Iterable[tuple[str, str, float]]) -> dict[str, int]:
    """Learn edit costs from examples that are given as (written, meant, weight)."""
    table, examples = symbol_table(), Counter[str]()
    chances, changes = defaultdict[str, float](float), defaultdict[str, float](float)
    for variant, word, weight in pairs:
        written, meant = symbols_of(collapse_repeats(variant), table), symbols_of(word, table)
        for size in range(3):
            for start in range(len(meant) - size + 1):
                chances[meant[start : start + size]] += weight
        columns: list[tuple[str, str]] = []
        for step in Levenshtein.opcodes(meant, written):
            spans = meant[step.src_start : step.src_end], written[step.dest_start : step.dest_end]
            columns += zip_longest(*spans, fillvalue="")
        for start, size in product(range(len(columns)), (1, 2, 3)):
            old, new = map("".join, zip(*columns[start : start + size], strict=True))
            if old != new and start + size <= len(columns) and max(len(old), len(new)) <= 2 and "?" not in old + new:
                changes[f"{old}>{new}"] += weight
                examples[f"{old}>{new}"] += 1
    costs = {
        key: round(-10 * math.log(weight * (1 - 0.7 / examples[key]) / (chances[key.split(">")[0]] + _PSEUDO_COUNT)))
        for key, weight in sorted(changes.items())
        if examples[key] >= 2
    }
    return {key: cost for key, cost in costs.items() if cost < UNSEEN_COST + 40 * (len(key) > 3)}
