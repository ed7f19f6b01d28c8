"""Whether the variant is used as its candidate is, and whether it is a widely used short form of it."""

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.short_forms import AlikeWords, ShortForms
from wordmend.matching.entries import joined
from wordmend.matching.ranker.features.differences import IS_SUBSEQUENCE, LENGTH, LENGTH_GAIN
from wordmend.matching.ranker.features.feature import AGAINST, CORPUS, EITHER, FOR, Feature, Pairs, lead_of, row_of
from wordmend.matching.search.target_index import TargetIndex

_FAR = 5000


def _nearness(pairs: Pairs) -> Array:
    """Return each pair's cosine, and how many words are nearer. Only frequent variants have neighbours enough."""
    alike, values = pairs.index[AlikeWords], np.array([[-1.0], [_FAR]]).repeat(len(pairs.found.variant), axis=1)
    rows = alike.rows_of(as_arrow(pairs.variants["word"]))[pairs.found.variant]
    frequent = np.flatnonzero(rows >= 0)
    values[:, frequent] = alike.nearness(rows[frequent], pairs.found.only(frequent))
    return values


def _is_listed(pairs: Pairs) -> Array:
    rows, listed = np.flatnonzero(pairs[IS_SHORT_FORM]), np.zeros(len(pairs.meant), np.bool_)
    both = joined(as_arrow(pairs.variants["word"]).take(pairs.found.variant[rows]), " ", pairs.meant.take(rows))
    listed[rows] = pc.is_in(both, pairs.index[ShortForms].pairs)
    return listed


def _is_short_form(pairs: Pairs) -> Array:
    return np.asarray(pc.is_in(as_arrow(pairs.variants["word"]), pairs.index[ShortForms].words))[pairs.found.variant]


def _informality(index: TargetIndex) -> float:
    """Return log10 of the rate of listed short forms that have three letters or more and are no ordinary words."""
    table = index.reference.table.filter(pc.field("word").isin(index[ShortForms].words))
    size = index.lexicon.listed(table["word"]).size
    is_telling = (pc.utf8_length(table["word"]).to_numpy() > 2) & ((size == 0) | (size > LARGEST_KNOWN_SIZE))
    return np.log10((np.sqrt(column(table, "count")[is_telling]).sum() ** 2 + 10) / index.reference.scale)


def _is_initials(pairs: Pairs) -> Array:
    return (pairs.found.words > 1) & (pairs.found.words == pairs[LENGTH])


COSINE = Feature(
    "cosine", CORPUS, FOR, "how alike the two words' neighbours are; -1 for a rare variant", row_of(_nearness, 0)
)
NEARER_WORDS = Feature(
    "nearer_words",
    CORPUS,
    AGAINST,
    "how many common words have neighbours more like the variant's",
    row_of(_nearness, 1),
)
Feature("cosine_lead", CORPUS, FOR, "its lead in `cosine`", lead_of(COSINE))
IS_SHORT_FORM = Feature("is_short_form", CORPUS, EITHER, "the variant is in the list of short forms", _is_short_form)
IS_LISTED_MEANING = Feature("is_listed_meaning", CORPUS, FOR, "the list gives this candidate for it", _is_listed)
LISTED_INFORMALITY = Feature(
    "listed_informality",
    CORPUS,
    FOR,
    "if so, how much the corpus uses listed short forms",
    lambda p: np.where(p[IS_LISTED_MEANING], 9 + p.index[_informality], 0),
)
IS_INITIALS = Feature("is_initials", CORPUS, EITHER, "the candidate has a word for each letter", _is_initials)
Feature("meant_words", CORPUS, EITHER, "the candidate's words", lambda p: p.found.words)
HAS_SLASH = Feature(
    "has_slash",
    CORPUS,
    EITHER,
    "the variant has a slash",
    lambda p: np.asarray(pc.match_substring(p.variants["word"], "/"))[p.found.variant],
)
Feature(
    "shortening_habit",
    CORPUS,
    FOR,
    "if the variant leaves out letters, the share of the corpus's frequent unknown words that do so",
    lambda p: p.index[AlikeWords].shortened_share * (p[IS_SUBSEQUENCE] > 0) * (p[LENGTH_GAIN] > 1),
)
