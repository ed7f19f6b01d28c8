"""What the variant looks like, and how it and a candidate differ as strings."""

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.letter_model import known_sequences, word_shapes
from wordmend.matching.ranker.features.feature import CORPUS, EITHER, FOR, SPELLING, Feature, Pairs, lead_of, row_of
from wordmend.matching.search.pair_comparison import FormEdits, WordDifferences, compare_forms, compare_words


def _shapes(pairs: Pairs) -> Array:
    return word_shapes(pairs.words, pairs.index[known_sequences])[:, pairs.found.variant]


def _likeness_gain(pairs: Pairs) -> Array:
    meant = word_shapes(pairs.meant_words, pairs.index[known_sequences])[0]
    return (meant - pairs[LIKENESS]) * (pairs.found.words == 1)


LIKENESS = Feature("likeness", SPELLING, EITHER, "the mean log chance of the variant's letters", row_of(_shapes, 0))
Feature("least_likeness", SPELLING, EITHER, "that of its least likely letter", row_of(_shapes, 1))
LONGEST_RUN = Feature("longest_run", SPELLING, FOR, "its longest run of one letter", row_of(_shapes, 2))
LENGTH = Feature("length", SPELLING, EITHER, "its letters, with runs cut to two", row_of(_shapes, 3))
DIGITS = Feature("digits", SPELLING, EITHER, "its digits, and its signs $ and @", row_of(_shapes, 4))
Feature("likeness_gain", CORPUS, FOR, "how much more like a word the candidate's letters are", _likeness_gain)


def _words(pairs: Pairs) -> WordDifferences:
    return compare_words(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index.finder.mu)


def _forms(pairs: Pairs) -> FormEdits:
    return compare_forms(pairs.found.variant, pairs.forms, pairs.meant_forms)


def _only_marks(pairs: Pairs) -> Array:
    same_letters = (pairs[SQUEEZED_EDITS] == 0) & ~pairs[IS_SPLIT]
    return same_letters & (pairs[EDITS] == pairs[ACCENT_GAIN] + pairs[APOSTROPHE_GAIN])


def lacks_accents(pairs: Pairs) -> Array:
    """Tell whether the variant lacks an accent, and differs in nothing but marks."""
    return pairs[ONLY_MARKS] & (pairs[ACCENT_GAIN] > 0)


FUWS = Feature("fuws", SPELLING, EITHER, "FUWS of the two", lambda p: p[_words].fuws)
EDITS = Feature("edits", SPELLING, EITHER, "edits between the two, a swap being one", lambda p: p[_words].edits)
MEANT_LENGTH = Feature("meant_length", SPELLING, EITHER, "the candidate's letters", lambda p: p[_words].meant_length)
SHARED_START = Feature("prefix", SPELLING, EITHER, "letters that both start with", lambda p: p[_words].prefix)
SHARED_END = Feature("suffix", SPELLING, EITHER, "letters that both end with", lambda p: p[_words].suffix)
IS_SUBSEQUENCE = Feature(
    "is_subsequence", SPELLING, EITHER, "the variant only lacks letters", lambda p: p[_words].is_subsequence
)
IS_SUPERSEQUENCE = Feature(
    "is_supersequence", SPELLING, EITHER, "it only adds letters", lambda p: p[_words].is_supersequence
)
ACCENT_GAIN = Feature(
    "accent_gain", SPELLING, EITHER, "accents that the variant lacks", lambda p: p[_words].accent_gain
)
APOSTROPHE_GAIN = Feature(
    "apostrophe_gain", SPELLING, EITHER, "apostrophes it lacks", lambda p: p[_words].apostrophe_gain
)
Feature("same_letters", SPELLING, EITHER, "both have the same letters, in any order", lambda p: p[_words].same_letters)
Feature(
    "final_s", SPELLING, EITHER, "1 if the variant ends in s, plus 2 if the candidate does", lambda p: p[_words].final_s
)
SQUEEZED_EDITS = Feature(
    "squeezed_edits", SPELLING, EITHER, "edits without marks and repeats", lambda p: p[_forms].squeezed
)
Feature("skeleton_edits", SPELLING, EITHER, "edits between the consonants", lambda p: p[_forms].skeleton)
Feature("spoken_edits", SPELLING, EITHER, "edits between the sounds", lambda p: p[_forms].spoken)
Feature("sound_key_edits", SPELLING, EITHER, "edits of consonant sounds", lambda p: p[_forms].sound_key)
Feature("fuws_lead", SPELLING, EITHER, "its lead in FUWS", lead_of(FUWS))
IS_SPLIT = Feature("is_split", SPELLING, EITHER, "the candidate is several words", lambda p: p.found.words > 1)
ONLY_MARKS = Feature("only_marks", SPELLING, FOR, "only accents and apostrophes are lost", _only_marks)
LENGTH_GAIN = Feature(
    "length_gain", SPELLING, EITHER, "letters that the variant lacks", lambda p: p[MEANT_LENGTH] - p[LENGTH]
)
IS_TRUNCATION = Feature(
    "is_truncation", SPELLING, EITHER, "the variant is the candidate's start", lambda p: p[SHARED_START] == p[LENGTH]
)
Feature("unmatched_end", SPELLING, EITHER, "letters after the shared start", lambda p: p[LENGTH] - p[SHARED_START])
