"""The filters that spare a word before any candidate is sought."""

import re
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.ascii import APOSTROPHE
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column, pack
from wordmend.known_words.rules import split_clitics
from wordmend.matching.corpus_statistics.alike_words import LONGEST_KNOWN_SHORT_FORM, AlikeWords
from wordmend.matching.corpus_statistics.letter_model import is_noise
from wordmend.matching.corpus_statistics.own_errors import unaccented
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.ranker.filters.signs import COMMON, EVERYDAY, named
from wordmend.matching.reference import is_piece, stands_alone
from wordmend.matching.search.target_index import TargetIndex


def clitics_of_words(index: TargetIndex, words: pa.Array) -> list[pa.Array]:
    """Return each word's elision, the word itself, and its ending. A glossary's form, as cont'd is, stays whole."""
    is_listed, rules = pc.is_in(words, index[ShortForms].words), index.rules
    marked = pc.and_not(pc.match_substring(words, "'"), is_listed)
    parts = [split_clitics(word, rules.elisions, rules.endings) for word in words.filter(marked).to_pylist()]
    empty = pa.repeat(pa.scalar("", TEXT), len(words))
    return [
        pc.replace_with_mask(whole, marked, as_arrow([part[place] for part in parts]))
        for place, whole in enumerate((empty, words, empty))
    ]


class Vocabulary:
    """These are a shard's words. `stems` are those without their elisions and endings, and `facts` are of the stems.

    `decided` are the words that the overrides settle, and `pieces` has each word's uses within words written apart.
    """

    def __init__(self, index: TargetIndex, table: pa.Table, decided: pa.Array, pieces: pa.Table) -> None:
        self.index, self.table, self.decided, self.pieces = index, table, decided, pieces
        self.words, self.counts = as_arrow(table["word"]), column(table, "uses").clip(1)
        self.stems = clitics_of_words(index, self.words)[1]
        self.facts = index.lexicon.look_up(self.stems)


@named("your-word")
def your_word(words: Vocabulary) -> Array:
    """Words of your `--known-words` are never corrected.

    Example: recieve stays if your list has it.
    """
    return words.facts.users > 0


@named("other-language")
def other_language(words: Vocabulary) -> Array:
    """Ordinary words and names of the later languages in `--language` are never corrected.

    Example: with `--language en,es`, gente does not become gentle.
    """
    return words.facts.other_language > 0


@named("said")
def said(words: Vocabulary) -> Array:
    """A glossary has it as a form that people say as it is written.

    Example: rpm stays.
    """
    return np.asarray(pc.is_in(words.stems, words.index[ShortForms].said))


# A known word is in doubt for its use if it is this many Zipf steps commoner here than in the language.
_EXCESS = 0.8


@named("common-word")
def common_word(words: Vocabulary) -> Array:
    """It is a common word, and the corpus gives no cause to doubt it.

    Example: house is never weighed, but cant is, as it is another word but for an apostrophe.
    """
    index, stems = words.index, words.stems
    is_short = (pc.utf8_length(stems).to_numpy() <= LONGEST_KNOWN_SHORT_FORM) & (index[AlikeWords].rows_of(stems) >= 0)
    is_excessive = np.log10(1e9 * words.counts / index.reference.scale) > words.facts.zipf + _EXCESS
    is_short_form = np.asarray(pc.is_in(stems, index[ShortForms].words))
    return is_common(words) & ~is_short_form & ~(is_excessive & (is_short | (words.counts > 1)))


def is_common(words: Vocabulary) -> Array:
    size, has_twin = words.facts.size, np.asarray(pc.is_in(words.stems, words.index[_without_marks]))
    return (size == EVERYDAY) | ((size > 0) & (size <= COMMON) & ~has_twin)


def _without_marks(index: TargetIndex) -> pa.Array:
    """Return the targets that have accents or apostrophes, without them."""
    return pc.replace_substring(unaccented(index, APOSTROPHE)[1], "'", "")


@named("other-spelling")
def other_spelling(words: Vocabulary) -> Array:
    """It is a listed word, or a frequent one of the corpus, in another spelling that the language's rules accept.

    Example: customisable does not become customizable.
    """
    is_right, respelled = np.zeros(len(words.stems), np.bool_), words.stems
    # Each step is looked up, since a later rule may respell what an earlier one has already made right.
    for pattern, replacement in words.index.rules.also_right:
        respelled = as_arrow(list(map(partial(re.compile(pattern).sub, replacement), respelled.to_pylist())))
        changed = np.flatnonzero(pc.not_equal(words.stems, respelled))
        facts = words.index.lexicon.listed(respelled.take(changed))
        is_right[changed] |= facts.known | (facts.size > 0) | (words.index.places_of(respelled.take(changed)) >= 0)
    return is_right


@named("with-clitic")
def with_clitic(words: Vocabulary) -> Array:
    """It is a word with an elision or an ending, and that word is known or is judged on its own.

    Example: recieved's needs no entry, as that of recieved serves it too.
    """
    hosts, is_barred = np.flatnonzero(pc.not_equal(words.stems, words.words)), np.zeros(len(words.words), np.bool_)
    judged = pa.concat_arrays([as_arrow(words.index.reference.table["word"]), words.decided])
    is_barred[hosts] = words.facts.known[hosts] | np.asarray(pc.is_in(words.stems.take(hosts), judged))
    is_barred[hosts] |= words.index.lexicon.look_up(words.words.take(hosts)).known
    return is_barred


@named("piece")
def piece(words: Vocabulary) -> Array:
    """In half of its uses or more it is a piece of a word that is written apart, or that has symbols for letters.

    Example: erent gets no entry where diff erent has one.
    """
    uses = words.pieces["uses_sum"].take(pc.index_in(words.words, as_arrow(words.pieces["word"])))
    is_apart = 2 * uses.fill_null(0).to_numpy() >= words.counts
    return is_apart | (is_piece(words.table) & words.index.reference.is_scanned)


@named("attached-or-foreign")
def attached_or_foreign(words: Vocabulary) -> Array:
    """In most of its uses it is part of a longer word or a path, or stands in a sentence of another language.

    Example: the ons of add-ons stays.
    """
    return ~stands_alone(words.table)


# A word is spared unless this share of its occurrences is left when those as a symbol are taken away.
_LEAST_USES = 0.1


@named("symbol")
def symbol(words: Vocabulary) -> Array:
    """Nearly everywhere it is a symbol in a formula, a unit after a number, or an initial in a name.

    Example: the n of n = 12 gets no entry.
    """
    return column(words.table, "uses") < _LEAST_USES * column(words.table, "count")


@named("other-script")
def other_script(words: Vocabulary) -> Array:
    """None of its letters is in any word of the language.

    Example: in English, a lone λ does not become a.
    """
    letters, starts = pack(words.stems)
    return np.diff(np.append(0, np.isin(letters, words.index[_own_letters], kind="table").cumsum())[starts]) == 0


def _own_letters(index: TargetIndex) -> Array:
    """Return the letters of the known targets, or of all where there is no list."""
    known = index.targets.facts.known
    is_counted = np.repeat(known | ~known.any(), np.diff(index.words.starts))
    return np.flatnonzero(np.bincount(index.words.letters, is_counted))


@named("random-string")
def random_string(words: Vocabulary) -> Array:
    """It is a rare string of random letters, and so are most of this corpus's unknown words.

    Example: a key, or a piece of base64, is not weighed.
    """
    return is_noise(words.index, words.stems, words.counts)
