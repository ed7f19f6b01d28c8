"""Meanings that nothing but a short form's letters speaks for, and forms that have more than one."""

import re

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.senses import has_second_sense
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.ranker.features.differences import IS_SPLIT, IS_TRUNCATION, SHARED_END, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.neighbours import LEFT_FIT, RIGHT_FIT, TIMES_APART, own_neighbours
from wordmend.matching.ranker.features.short_forms import (
    COSINE,
    HAS_SLASH,
    IS_INITIALS,
    IS_LISTED_MEANING,
    IS_SHORT_FORM,
    NEARER_WORDS,
    SENSE_PLACE,
)
from wordmend.matching.ranker.features.usage import MEANT_SEEN
from wordmend.matching.ranker.filters.signs import every_candidate, is_shortened, named
from wordmend.matching.ranker.filters.words import Vocabulary
from wordmend.spelling import fold


@named("said")
def said(words: Vocabulary) -> Array:
    """A glossary has it as a form that people say as it is written.

    Example: rpm stays.
    """
    return np.asarray(pc.is_in(words.stems, words.index[ShortForms].said))


# A phrase takes a form's place if no known word has neighbours more like the form's, and its own are this alike.
_ALIKE, _SUITS, _MAY_SUIT = 0.5, 0.0, -1.0
# The `times_apart` of a phrase that the corpus does write out.
_USED = 0.1


@named("made-up")
def made_up(pairs: Pairs) -> Array:
    """It would be read as initials, or as a word with a slash, and no glossary or definition says so, nor its use.

    Example: b/l does not become "body left", unless the two stand among the same words.
    """
    is_guess = (pairs[IS_INITIALS] | pairs[HAS_SLASH]) & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]
    fit = np.minimum(pairs[LEFT_FIT], pairs[RIGHT_FIT])
    is_guess &= ~((fit > _SUITS) & (pairs[NEARER_WORDS] == 0) & (pairs[COSINE] >= _ALIKE))
    # Where a word is spelled out behind the slash, less is guessed.
    is_used = np.where(pairs[IS_SPLIT], pairs[TIMES_APART] >= _USED, pairs[MEANT_SEEN] > 0)
    is_guess &= ~(pairs[HAS_SLASH] & (pairs[SHARED_END] > 2) & is_used & (fit > _MAY_SUIT))
    variants, senses = pairs.variants.select(["word", "examples"]), pairs.index[ShortForms].senses
    rows = variants.take(pairs.found.variant[is_guess]).to_pylist()
    is_guess[is_guess] = [
        # The w/ of w/shop may be a form of its own.
        meant.removesuffix(f" {row['word'][2:]}") not in senses.get(row["word"][:2], ())
        and not _is_defined(row["word"], meant, row["examples"])
        for row, meant in zip(rows, pairs.meant.filter(is_guess).to_pylist(), strict=True)
    ]
    return is_guess


def _is_defined(form: str, meant: str, examples: list[bytes]) -> bool:
    text = re.sub(r"[-\s]+", " ", fold(b" ".join(examples).decode("utf-8", "ignore")))
    return f"{meant} ({form})" in text or f"{form} ({meant})" in text


# A word that the corpus uses this often is a sense of any form that it starts with, unless a glossary has the form.
_LEAST_USES = 5


def has_two_senses(pairs: Pairs, rows: Array) -> Array:
    """Mark the expansions at `rows` whose variant the corpus also uses for another meaning, for a person to judge."""
    variant, (entries, starts), place = pairs.found.variant, pairs[own_neighbours], pairs[SENSE_PLACE]
    is_expansion = (pairs[is_shortened] | pairs[IS_LISTED_MEANING]) & (pairs[SQUEEZED_EDITS] > 0)
    is_used = pairs[IS_TRUNCATION] & (pairs[MEANT_SEEN] >= _LEAST_USES) & (pairs.of_variant("count") > 1)
    is_rival = is_expansion & np.where(pairs[IS_SHORT_FORM], pairs[IS_LISTED_MEANING], is_used)
    has_two = (is_expansion & every_candidate(pairs, is_rival))[rows]
    for at, row in zip(np.flatnonzero(has_two), rows[has_two].tolist(), strict=True):
        own, meant = range(*np.searchsorted(variant, [variant[row], variant[row] + 1])), pairs.meant[row].as_py()
        rivals = [each for each in own if is_rival[each] and not _is_one_word(meant, pairs.meant[each].as_py())]
        is_likelier = [
            place[each] < place[row] or pairs[IS_LISTED_MEANING][each] > pairs[IS_LISTED_MEANING][row]
            for each in rivals
        ]
        neighbours, meanings = (
            entries[starts[variant[row]] : starts[variant[row] + 1]],
            pairs.found.only(np.array([row, *rivals])),
        )
        has_two[at] = bool(rivals) and has_second_sense(pairs.index, neighbours, meanings, is_likelier)
    return has_two


def _is_one_word(first: str, second: str) -> bool:
    """Take two meanings for forms of one word, as replace and replaced are, if one nearly starts with the other."""
    shorter, longer = sorted((first.split(" ")[0], second.split(" ")[0]), key=len)
    return longer.startswith(shorter[: max(4, len(shorter) - 2)])
