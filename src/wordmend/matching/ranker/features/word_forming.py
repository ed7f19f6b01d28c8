"""Whether the variant is formed as the language forms new words: by a prefix or an ending, or as a compound."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.word_parts import LEAST_HOST, known_endings, shared_endings
from wordmend.matching.ranker.features.differences import EDITS
from wordmend.matching.ranker.features.feature import Pairs, best_of, either_way, speaks_against
from wordmend.matching.ranker.features.listing import MEANT_SIZE


def _productivity(pairs: Pairs) -> Array:
    return np.log1p(shared_endings(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index[known_endings])[0])


def _shortest_part(pairs: Pairs) -> Array:
    return pairs.found.each(np.diff(pairs.index.words.starts), 99).min(axis=1) * (pairs.found.words > 1)


def _as_compound(pairs: Pairs) -> Array:
    return pairs[SHORTEST_PART] * (pairs[MEANT_SIZE] <= LARGEST_KNOWN_SIZE) * (pairs[EDITS] == pairs.found.words - 1)


def _after_prefix(pairs: Pairs) -> pa.Array:
    """Return each variant without the longest prefix that it starts with, or an empty string if it has none."""
    prefixes = "|".join(map(re.escape, sorted(pairs.index.rules.prefixes, key=len, reverse=True))) or "$."
    found = pc.extract_regex(as_arrow(pairs.variants["word"]), f"^(?:{prefixes})(?P<rest>.{{{LEAST_HOST},}})$")
    return as_arrow(pc.struct_field(found, "rest").fill_null(""))


def _host_zipf(pairs: Pairs) -> Array:
    facts = pairs.index.lexicon.listed(pairs[_after_prefix])
    return (facts.zipf * facts.known)[pairs.found.variant]


def drops_prefix(pairs: Pairs) -> Array:
    return np.asarray(pc.equal(pairs[_after_prefix].take(pairs.found.variant), pairs.meant))


speaks_against("host_zipf", "if the variant is a prefix and a known word, that word's frequency", _host_zipf)
ENDINGS = either_way("endings", "the log of the known stems that take both words' endings", _productivity)
either_way("best_endings", "the highest of those for this variant", best_of(ENDINGS, 0))
SHORTEST_PART = either_way("shortest_part", "the shortest word of a candidate that has several", _shortest_part)
either_way("as_compound", "the shorter part, if the variant is two known words", best_of(_as_compound, 0))
either_way("fewest_edits", "less the edits to the variant's nearest candidate", best_of(lambda p: -p[EDITS], -9))
COMMONEST_PART = either_way(
    "commonest_part",
    "the language's frequency of its commonest word",
    lambda p: p.found.each(p.index.targets.facts.zipf, 0).max(axis=1),
)
