"""Whether the variant is used as its candidate is, and whether a glossary or its letters make it short for that."""

from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column, pack
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.corpus_statistics.short_forms import OWN_FIT, Sense, ShortForms
from wordmend.matching.ranker.features.differences import IS_SUBSEQUENCE, LENGTH, LENGTH_GAIN
from wordmend.matching.ranker.features.feature import (
    Pairs,
    lead_of,
    row_of,
    sign,
    speaks_against,
    speaks_for,
)
from wordmend.matching.search.longer_words import HEAVY, LongerWords
from wordmend.matching.search.target_index import TargetIndex

_FAR, _SAMPLED, _IN_USE = 5000, 2000, 3.5


def _nearness(pairs: Pairs) -> Array:
    """Return each pair's cosine, and how many words are nearer. Only frequent variants have neighbours enough."""
    alike, values = pairs.index[AlikeWords], np.array([[-1.0], [_FAR]]).repeat(len(pairs.found.variant), axis=1)
    rows = alike.rows_of(as_arrow(pairs.variants["word"]))[pairs.found.variant]
    frequent = np.flatnonzero(rows >= 0)
    values[:, frequent] = alike.nearness(rows[frequent], pairs.found.only(frequent))
    return values


def listed_rows(pairs: Pairs) -> Array:
    """Return each pair's place among the glossaries' meanings, or -1."""
    rows, listed = np.flatnonzero(pairs[IS_SHORT_FORM]), np.full(len(pairs.meant), -1)
    forms = as_arrow(pairs.variants["word"]).take(pairs.found.variant[rows])
    listed[rows] = pairs.index[ShortForms].rows_of(forms, pairs.meant.take(rows))
    return listed


def _of_sense(value: Callable[[Sense], float], kind: type = float) -> Callable[[Pairs], Array]:
    return lambda pairs: np.array([*map(value, pairs.index[ShortForms].listed), 0], kind)[pairs[listed_rows]]


is_own_meaning = _of_sense(lambda sense: sense.fit == OWN_FIT, bool)


def _other_senses(pairs: Pairs) -> Array:
    senses = np.bincount(pairs.found.variant, pairs[IS_LISTED_MEANING])[pairs.found.variant]
    return np.minimum(senses - pairs[IS_LISTED_MEANING], 4)


def _shortening_rate(index: TargetIndex) -> float:
    """Return the share of the unknown words that are a common word with a few vowels left out."""
    words = pack(index.reference.sampled()[0]["word"][:_SAMPLED])
    found, scores = index[LongerWords].find(words, np.flatnonzero(np.diff(words.starts) > 3), 1)
    is_short = np.diff(index.words.starts)[found.target] > np.diff(words.starts)[found.variant] + 1
    is_short &= (index.targets.prior[found.target] - scores < HEAVY) & (index.targets.prior[found.target] > _IN_USE)
    return is_short.sum() / (len(words.starts) + 30)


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


COSINE = speaks_for("cosine", "how alike the two words' neighbours are; -1 for a rare variant", row_of(_nearness, 0))
NEARER_WORDS = sign("nearer_words", "how many words have neighbours more like its own", row_of(_nearness, 1))
speaks_for("cosine_lead", "its lead in `cosine`", lead_of(COSINE))
IS_SHORT_FORM = sign("is_short_form", "a glossary has the variant", _is_short_form)
IS_LISTED_MEANING = sign("is_listed_meaning", "it gives this candidate", lambda p: p[listed_rows] >= 0)
GLOSSARY_FIT = speaks_for(
    "glossary_fit",
    "if so, log10 of how well that glossary suits the corpus, from 0 up",
    _of_sense(lambda sense: np.log10(1 + 1000 * sense.fit)),
)
SENSE_PLACE = speaks_against("sense_place", "the meaning's place there", _of_sense(lambda sense: min(3, sense.place)))
IS_MARKED_AS_WORD = sign(
    "is_marked_as_word", "it says that the form is a word too", _of_sense(lambda sense: sense.is_word, bool)
)
OTHER_SENSES = sign("other_senses", "how many other meanings the glossaries give", _other_senses)
LISTED_INFORMALITY = sign(
    "listed_informality",
    "if so, how much the corpus uses listed short forms",
    lambda p: np.where(p[IS_LISTED_MEANING], 9 + p.index[_informality], 0),
)
IS_INITIALS = sign("is_initials", "the candidate has a word for each letter", _is_initials)
HAS_SLASH = sign(
    "has_slash", "it has a slash", lambda p: np.asarray(pc.match_substring(p.variants["word"], "/"))[p.found.variant]
)
speaks_for(
    "shortening_habit",
    "if the variant leaves out letters, the share of the corpus's frequent unknown words that do so",
    lambda p: p.index[AlikeWords].shortened_share * (p[IS_SUBSEQUENCE] > 0) * (p[LENGTH_GAIN] > 1),
)
speaks_for(
    "shortening_rate",
    "if the variant leaves out letters, the share of all the corpus's unknown words that lack vowels",
    lambda p: p.index[_shortening_rate] * (p[IS_SUBSEQUENCE] > 0),
)
