"""Whether the variant is formed as the language forms new words: by a prefix or an ending, or as a compound."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array, inline, int64, kernel
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.ranker.evidence.differences import EDITS
from wordmend.matching.ranker.evidence.feature import AGAINST, CORPUS, EITHER, Feature, Pairs, best_of
from wordmend.matching.ranker.evidence.listing import MEANT_SIZE
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import HASH_START, Words, as_arrow, hash_finish, hash_step, pack, word_at

_LEAST_STEM, _LONGEST_ENDING, _REACH, _SLOT_BITS = 3, 4, 24, 21
_LEAST_HOST = 5


def ending_counts(words: Words) -> Array:
    """For each pair of endings, by its hash, the stems that take both. `words` are in the order of spelling."""
    counts = np.zeros(1 << _SLOT_BITS, np.int32)
    _count_endings(words, counts)
    return counts


def shared_endings(variant: Array, variants: Words, meant: Words, counts: Array) -> Array:
    found = np.zeros(len(variant), np.float32)
    _look_up_endings(variant, variants, meant, counts, found)
    return found


def _known_endings(index: TargetIndex) -> Array:
    known = index.targets.words.filter(index.targets.facts.known)
    return ending_counts(pack(known.take(pc.sort_indices(known))))


def _productivity(pairs: Pairs) -> Array:
    return np.log1p(shared_endings(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index[_known_endings]))


def _shortest_part(pairs: Pairs) -> Array:
    return pairs.found.each(np.diff(pairs.index.words.starts), 99).min(axis=1) * (pairs.found.words > 1)


def _as_compound(pairs: Pairs) -> Array:
    return pairs[SHORTEST_PART] * (pairs[MEANT_SIZE] <= LARGEST_KNOWN_SIZE) * (pairs[EDITS] == pairs.found.words - 1)


def _after_prefix(pairs: Pairs) -> pa.Array:
    """Each variant without the longest prefix that it starts with, and otherwise empty."""
    prefixes = "|".join(map(re.escape, sorted(pairs.index.rules.prefixes, key=len, reverse=True))) or "$."
    found = pc.extract_regex(as_arrow(pairs.variants["word"]), f"^(?:{prefixes})(?P<rest>.{{{_LEAST_HOST},}})$")
    return as_arrow(pc.struct_field(found, "rest").fill_null(""))


def _host_zipf(pairs: Pairs) -> Array:
    facts = pairs.index.lexicon.listed(pairs[_after_prefix])
    return (facts.zipf * facts.known)[pairs.found.variant]


def drops_prefix(pairs: Pairs) -> Array:
    return np.asarray(pc.equal(pairs[_after_prefix].take(pairs.found.variant), pairs.meant))


Feature("host_zipf", CORPUS, AGAINST, "if the variant is a prefix and a known word, that word's frequency", _host_zipf)
ENDINGS = Feature("endings", CORPUS, EITHER, "the log of the known stems that take both words' endings", _productivity)
Feature("best_endings", CORPUS, EITHER, "the highest of those for this variant", best_of(ENDINGS, 0))
SHORTEST_PART = Feature(
    "shortest_part", CORPUS, EITHER, "the shortest word of a candidate that has several", _shortest_part
)
Feature("as_compound", CORPUS, EITHER, "the shorter part, if the variant is two known words", best_of(_as_compound, 0))
Feature(
    "fewest_edits",
    CORPUS,
    EITHER,
    "less the edits to the variant's nearest candidate",
    best_of(lambda p: -p[EDITS], -9),
)
COMMONEST_PART = Feature(
    "commonest_part",
    CORPUS,
    EITHER,
    "the language's frequency of its commonest word",
    lambda p: p.found.each(p.index.targets.facts.zipf, 0).max(axis=1),
)


@inline
def _slot_of(first: Array, second: Array) -> int:
    """-1 unless the words share a stem and differ only in short endings."""
    stem = 0
    while stem < min(len(first), len(second)) and first[stem] == second[stem]:
        stem += 1
    if stem < _LEAST_STEM or max(len(first), len(second)) - stem > _LONGEST_ENDING:
        return -1
    total = np.uint64(0)
    for word in (first, second):
        state = HASH_START
        for position in range(stem, len(word)):
            state = hash_step(state, word[position])
        total += hash_finish(state)
    return int64(total >> np.uint64(64 - _SLOT_BITS))


@kernel
def _count_endings(words: Words, counts: Array) -> None:
    for first in range(len(words.starts) - 1):
        for second in range(first + 1, min(len(words.starts) - 1, first + _REACH)):
            slot = _slot_of(word_at(words, first), word_at(words, second))
            if slot >= 0:
                counts[slot] += 1


@kernel
def _look_up_endings(variant: Array, variants: Words, meant: Words, counts: Array, found: Array) -> None:
    for row in range(len(variant)):
        slot = _slot_of(word_at(variants, variant[row]), word_at(meant, row))
        found[row] = counts[slot] if slot >= 0 else 0
