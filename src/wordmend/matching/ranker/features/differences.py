"""What the variant looks like, and how it and a candidate differ as strings."""

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.letter_model import known_sequences, word_shapes
from wordmend.matching.ranker.features.feature import SPELLING, Pairs, either_way, row_of, sign, speaks_for
from wordmend.matching.search.pair_comparison import FormEdits, WordDifferences, compare_forms, compare_words


def shapes(pairs: Pairs) -> Array:
    return word_shapes(pairs.words, pairs.index[known_sequences])[:, pairs.found.variant]


LIKENESS = either_way("likeness", "the mean log chance of the variant's letters", row_of(shapes, 0), SPELLING)
LONGEST_RUN = speaks_for("longest_run", "its longest run of one letter", row_of(shapes, 2), SPELLING)
LENGTH = either_way("length", "its letters, with runs cut to two", row_of(shapes, 3), SPELLING)
DIGITS = sign("digits", "its digits, and its signs $ and @", row_of(shapes, 4), SPELLING)


def _words(pairs: Pairs) -> WordDifferences:
    return compare_words(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index.finder.mu)


def form_edits(pairs: Pairs) -> FormEdits:
    return compare_forms(pairs.found.variant, pairs.forms, pairs.meant_forms)


def _only_marks(pairs: Pairs) -> Array:
    same_letters = (pairs[SQUEEZED_EDITS] == 0) & ~pairs[IS_SPLIT]
    return same_letters & (pairs[EDITS] == pairs[ACCENT_GAIN] + pairs[APOSTROPHE_GAIN])


def lacks_accents(pairs: Pairs) -> Array:
    """Tell whether the variant lacks an accent, and differs in nothing but marks."""
    return pairs[ONLY_MARKS] & (pairs[ACCENT_GAIN] > 0)


FUWS = either_way("fuws", "FUWS of the two", lambda p: p[_words].fuws, SPELLING)
EDITS = either_way("edits", "edits between the two, a swap being one", lambda p: p[_words].edits, SPELLING)
MEANT_LENGTH = either_way("meant_length", "the candidate's letters", lambda p: p[_words].meant_length, SPELLING)
SHARED_START = either_way("prefix", "letters that both start with", lambda p: p[_words].prefix, SPELLING)
SHARED_END = either_way("suffix", "letters that both end with", lambda p: p[_words].suffix, SPELLING)
IS_SUBSEQUENCE = sign("is_subsequence", "it only lacks letters", lambda p: p[_words].is_subsequence, SPELLING)
IS_SUPERSEQUENCE = either_way("is_supersequence", "it only adds some", lambda p: p[_words].is_supersequence, SPELLING)
ACCENT_GAIN = sign("accent_gain", "accents that the variant lacks", lambda p: p[_words].accent_gain, SPELLING)
APOSTROPHE_GAIN = either_way("apostrophe_gain", "apostrophes it lacks", lambda p: p[_words].apostrophe_gain, SPELLING)
SAME_LETTERS = either_way("same_letters", "both have the same letters", lambda p: p[_words].same_letters, SPELLING)
SQUEEZED_EDITS = either_way(
    "squeezed_edits", "edits without marks and repeats", lambda p: p[form_edits].squeezed, SPELLING
)
either_way("skeleton_edits", "edits between the consonants", lambda p: p[form_edits].skeleton, SPELLING)
either_way("sound_key_edits", "edits of consonant sounds", lambda p: p[form_edits].sound_key, SPELLING)
IS_SPLIT = either_way("is_split", "the candidate is several words", lambda p: p.found.words > 1, SPELLING)
ONLY_MARKS = sign("only_marks", "only accents and apostrophes are lost", _only_marks, SPELLING)
LENGTH_GAIN = sign("length_gain", "letters that it lacks", lambda p: p[MEANT_LENGTH] - p[LENGTH], SPELLING)
IS_TRUNCATION = either_way("is_truncation", "it starts the candidate", lambda p: p[SHARED_START] == p[LENGTH], SPELLING)
