"""The neighbours that the language gives each target, for the words that a corpus uses too seldom to show theirs."""

import numpy as np

from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, column, starts_of
from wordmend.known_words.word_pairs import PAIRED_WORDS, word_pairs
from wordmend.matching.corpus_statistics.neighbour_fit import CODE_MASK, Company, Neighbours, corpus_company
from wordmend.matching.search.target_index import TargetIndex

# A word's pairs that are not listed are worth at least this share of those that are.
_LEAST_UNLISTED = 0.25
# The share of a text's words that are no targets.
_OTHER_WORDS = 0.05


def language_company(index: TargetIndex) -> Company:
    pairs, targets, buckets = word_pairs(index.language), index.targets, index[corpus_company].buckets
    first, second = index.places_of(pairs["first"]), index.places_of(pairs["second"])
    both = (first >= 0) & (second >= 0)
    first, second, times = first[both], second[both], np.tile(column(pairs, "count")[both], 2)
    owners, codes = np.append(second, first), np.append(buckets[first], NEIGHBOUR_BUCKETS + buckets[second])
    cells, place = np.unique(owners.astype(np.int64) << NEIGHBOUR_BITS | codes, return_inverse=True)
    entries = np.bincount(place, times, len(cells)).astype(np.int64) << NEIGHBOUR_BITS | cells & CODE_MASK
    starts = starts_of(np.bincount(cells >> NEIGHBOUR_BITS, minlength=len(buckets)))

    listed, share = np.bincount(owners, times, len(buckets)) / 2, 10.0 ** (targets.facts.zipf.astype(np.float64) - 9)
    # Rounded, so that machines whose powers differ in the last bit go on from the same numbers.
    unlisted = np.round(np.maximum(PAIRED_WORDS * share - listed, _LEAST_UNLISTED * listed) + 1, 2)
    background = np.round(np.bincount(buckets, share, NEIGHBOUR_BUCKETS) + _OTHER_WORDS / NEIGHBOUR_BUCKETS, 7)
    return Company(Neighbours(entries.astype(np.uint32), starts), listed, unlisted, buckets, np.tile(background, 2))
