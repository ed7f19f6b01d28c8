"""Whether a corpus is edited prose, and whether it is about computing, where an odd word is often from a program."""

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.lexicon import WordRows
from wordmend.known_words.sources import COMPUTING_TERMS, terms_in
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.search.target_index import TargetIndex
from wordmend.threads import once_per_process

# Shorter words are in the list by chance.
_TELLING_LENGTH = 4
# Of the frequent unknown words, a fifth or more are listed in text on computing, and a twentieth at most elsewhere.
_TELLING_SHARE, _ENOUGH_WORDS = 0.1, 25


@once_per_process
def _listed_terms() -> WordRows:
    return WordRows(terms_in(COMPUTING_TERMS))


def is_computing_term(words: pa.Array) -> Array:
    return _listed_terms().rows_of(words) >= 0


def is_about_computing(index: TargetIndex) -> bool:
    table = index.reference.table
    words = as_arrow(table["word"]).filter(column(table, "top"))
    words = words.filter(~index.lexicon.listed(words).known & (pc.utf8_length(words).to_numpy() >= _TELLING_LENGTH))
    return bool(is_computing_term(words).sum() > _TELLING_SHARE * (len(words) + _ENOUGH_WORDS))


# Edited text has fewer clear errors than this for each token, a figure that means something from this size on.
_EDITED_RATE, _ENOUGH_TOKENS = 0.0004, 50_000
# Names from programs look like errors, so a manual seems to have more.
_EDITED_MANUAL_RATE = 0.0016


def is_edited(index: TargetIndex) -> bool:
    """Tell whether the corpus is as clean as a book, allowing for new errors growing rarer as a corpus grows."""
    tokens = index.reference.tokens
    rate = index[own_errors].clear_errors_per_token * max(1, tokens / 1e6) ** 0.3
    return bool(tokens > _ENOUGH_TOKENS and rate < (_EDITED_MANUAL_RATE if index[is_about_computing] else _EDITED_RATE))
