"""What the variant looks like, whatever its candidate."""

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.letter_model import known_sequences, word_shapes
from wordmend.matching.ranker.features.feature import CORPUS, EITHER, FOR, SPELLING, Feature, Pairs, row_of


def _shapes(pairs: Pairs) -> Array:
    return word_shapes(pairs.words, pairs.index[known_sequences])[:, pairs.found.variant]


def _likeness_gain(pairs: Pairs) -> Array:
    return (word_shapes(pairs.meant_words, pairs.index[known_sequences])[0] - pairs[LIKENESS]) * (
        pairs.found.words == 1
    )


LIKENESS = Feature("likeness", SPELLING, EITHER, "the mean log chance of the variant's letters", row_of(_shapes, 0))
LEAST_LIKENESS = Feature("least_likeness", SPELLING, EITHER, "that of its least likely letter", row_of(_shapes, 1))
LONGEST_RUN = Feature("longest_run", SPELLING, FOR, "its longest run of one letter", row_of(_shapes, 2))
LENGTH = Feature("length", SPELLING, EITHER, "its letters, with runs cut to two", row_of(_shapes, 3))
DIGITS = Feature("digits", SPELLING, EITHER, "its digits, and its signs $ and @", row_of(_shapes, 4))
Feature("likeness_gain", CORPUS, FOR, "how much more like a word the candidate's letters are", _likeness_gain)
