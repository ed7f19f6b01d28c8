"""The words that a variant may be corrected to, with what the corpus and the lexicon say of each."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.facts import Facts
from wordmend.known_words.lexicon import Lexicon
from wordmend.known_words.rules import LANGUAGES
from wordmend.matching.reference import TALLIES, Reference, no_corpus
from wordmend.packed import as_arrow, column, lists_of

# Rarer known words are corrections only if the corpus uses them.
LEAST_ZIPF = 2.0
# A small corpus uses few of an inflected language's many forms, so more of them come from the list.
_LEAST_INFLECTED_ZIPF = 1.3
_MOST_USERS_WORDS = 100_000
# A user's list may lack inflected forms, which frequent words fill in for.
_LEAST_UNLISTED_ZIPF = 3.0


@dataclass(frozen=True)
class Targets:
    """Likeliest first. `prior` is a Zipf value that blends the corpus's frequency with the language's."""

    words: pa.Array
    facts: Facts
    tallies: dict[str, Array]
    prior: Array
    neighbours: Array
    neighbour_starts: Array


def choose_targets(reference: Reference, lexicon: Lexicon, language: str, least_zipf: float) -> Targets:
    facts = lexicon.facts
    if language != "en" and reference.is_small:
        least_zipf = min(least_zipf, _LEAST_INFLECTED_ZIPF)
    wanted = (facts.known & (facts.zipf >= least_zipf)) | (facts.users > 0)
    if language != "en":
        # The rare forms of an inflected language, and the rare stems of a large dictionary, are too many to search.
        few_of_users = np.count_nonzero(facts.users) < _MOST_USERS_WORDS or not facts.zipf.any()
        wanted &= (facts.zipf >= max(least_zipf, 0.1)) | ((facts.users > 0) & few_of_users)
    if language not in LANGUAGES:
        wanted |= facts.zipf >= _LEAST_UNLISTED_ZIPF
    listed, seen = lexicon.words.filter(wanted), as_arrow(reference.table["word"])
    names = ["word", *TALLIES, "neighbours"]
    absent = no_corpus(listed.filter(pc.invert(pc.is_in(listed, seen))))
    table = pa.concat_tables([reference.table.select(names), absent.select(names)])
    facts = lexicon.look_up(table["word"])
    count = column(table, "count")
    prior = blended_prior(count, facts.zipf, reference.scale)
    spelled = pc.match_substring_regex(table["word"], r"^[\pL\pM]+('[\pL\pM]+)*$").to_numpy() | (facts.users > 0)
    spelled &= facts.known | (facts.other_language == 0)
    order = pc.sort_indices(
        pa.table({"prior": prior, "word": table["word"]}), [("prior", "descending"), ("word", "ascending")]
    ).to_numpy()
    order = order[spelled[order]]
    table = table.take(order)
    return Targets(
        as_arrow(table["word"]),
        facts.of(order),
        {name: column(table, name) for name in TALLIES},
        prior[order],
        *lists_of(table["neighbours"]),
    )


def blended_prior(count: Array, zipf: Array, scale: int) -> Array:
    return np.log10(0.5e9 * count / scale + 0.5 * 10.0 ** zipf.astype(np.float64) + 5)
