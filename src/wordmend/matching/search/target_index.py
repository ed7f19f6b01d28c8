"""Choose the targets, the words that a variant may be corrected to, and index them once in each worker."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, Strings, as_arrow, column, hash_words, lists_of, pack, starts_of
from wordmend.known_words.facts import Facts
from wordmend.known_words.glossary import NO_GLOSSARIES, Glossaries
from wordmend.known_words.lexicon import KnownWords, Lexicon, WordRows
from wordmend.known_words.rules import LANGUAGES, Rules
from wordmend.matching.measures.uws_kernel import mu_table
from wordmend.matching.reference import TALLIES, Reference, no_corpus
from wordmend.matching.search.candidates import BUILD_REACH, MOST_WORDS, SUGGEST_REACH, Candidates, Finder
from wordmend.matching.search.edit_costs import Costs, cost_table
from wordmend.matching.search.key_index import build_key_index
from wordmend.matching.search.letter_index import build_letter_index
from wordmend.matching.search.respellings import forms_of, plain_letters

# Rarer known words are corrections only if the corpus uses them.
LEAST_ZIPF = 2.0
# A small corpus uses few of an inflected language's many forms, so more of them come from the list.
_LEAST_INFLECTED_ZIPF = 1.3
# A shorter word has the letters of too many others.
_LEAST_LETTERS = 4
_MOST_USERS_WORDS = 100_000
# A user's list may lack inflected forms, which frequent words fill in for.
_LEAST_UNLISTED_ZIPF = 3.0


@dataclass(frozen=True)
class Targets:
    """The targets come likeliest first. `prior` is a Zipf value that blends the corpus's and the language's."""

    words: pa.Array
    facts: Facts
    tallies: dict[str, Array]
    prior: Array
    neighbours: Array
    neighbour_starts: Array


def parts_of(meaning: str) -> list[str]:
    """Cut a glossary's meaning into targets. The last holds whatever a candidate has no more room for."""
    return meaning.split(" ", MOST_WORDS - 1)


def choose_targets(
    reference: Reference, lexicon: Lexicon, language: str, rules: Rules, least_zipf: float, meanings: pa.Array
) -> Targets:
    facts = lexicon.facts
    if language != "en" and reference.is_small:
        least_zipf = min(least_zipf, _LEAST_INFLECTED_ZIPF)
    wanted = (facts.known & (facts.zipf >= least_zipf)) | (facts.users > 0)
    if language != "en":
        # The rare forms of an inflected language, and the rare stems of a large dictionary, are too many to search.
        few_of_users = np.count_nonzero(facts.users) < _MOST_USERS_WORDS or not facts.zipf.any()
        wanted &= (facts.zipf >= max(least_zipf, 0.1)) | ((facts.users > 0) & few_of_users)
        if reference.is_small:
            wanted |= _nearly_written(reference.sampled()[0]["word"], lexicon, rules.vowels)
    if language not in LANGUAGES:
        wanted |= facts.zipf >= _LEAST_UNLISTED_ZIPF
    listed = pa.concat_arrays([lexicon.words.filter(wanted), meanings]).unique()
    seen = as_arrow(reference.table["word"])
    names = ["word", *TALLIES, "neighbours"]
    absent = no_corpus(listed.filter(pc.invert(pc.is_in(listed, seen))))
    table = pa.concat_tables([reference.table.select(names), absent.select(names)])
    facts = lexicon.look_up(table["word"], len(seen))  # Hunspell would take minutes over the absent ones.
    count = column(table, "count")
    prior = blended_prior(count, facts.zipf, reference.scale)
    spelled = pc.match_substring_regex(table["word"], r"^[\pL\pM]+('[\pL\pM]+)*$").to_numpy() | (facts.users > 0)
    spelled &= facts.known | (facts.other_language == 0)
    spelled |= np.asarray(pc.is_in(table["word"], meanings))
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


def _nearly_written(unknown: Strings, lexicon: Lexicon, vowels: str) -> Array:
    """Mark the known words, however rare, that have an unknown word's letters but for accents and one vowel."""
    plain = plain_letters()
    values = hash_words([chr(letter) for letter in plain.tolist()]) >> np.uint64(8)

    def keys(words: Strings) -> Array:
        """Return for each word a sum over its letters, in which the first counts apart."""
        letters, starts = pack(words)
        each = np.append(values.take(letters, mode="clip"), np.uint64(0))
        return np.add.reduceat(each, starts[:-1]) + (each[starts[:-1]] >> np.uint64(1))

    written, listed = keys(unknown), keys(lexicon.words)
    long_enough = written[pc.utf8_length(as_arrow(unknown)).to_numpy() >= _LEAST_LETTERS, None]
    longer = long_enough + values.take(pack([vowels]).letters, mode="clip")
    return np.asarray(pc.is_in(pa.array(listed), pa.array(np.append(written, longer)))) & lexicon.facts.known


def blended_prior(count: Array, zipf: Array, scale: int) -> Array:
    return np.log10(0.5e9 * count / scale + 0.5 * 10.0 ** zipf.astype(np.float64) + 5)


Value = TypeVar("Value")


class TargetIndex:
    """This holds one corpus's targets and their indexes. Without a corpus it searches more widely, for `suggest`."""

    def __init__(
        self,
        known: KnownWords,
        rules: Rules,
        costs: Mapping[str, Costs],
        reference: Reference | None,
        glossaries: Glossaries = NO_GLOSSARIES,
    ) -> None:
        self.lexicon, self.rules, self.language, self.glossaries = known.load(), rules, known.language, glossaries
        self.reach = BUILD_REACH if reference else SUGGEST_REACH
        self.reference = reference or Reference(no_corpus(pa.array([], TEXT)), 0)
        meanings = as_arrow([part for row in glossaries.rows() for each in row.meanings for part in parts_of(each)])
        least_zipf = LEAST_ZIPF if reference else 0
        self.targets = choose_targets(self.reference, self.lexicon, known.language, rules, least_zipf, meanings)
        self.words = pack(self.targets.words)
        self.forms = forms_of(self.words, rules)
        self.costs = {kind: cost_table(table) for kind, table in costs.items()}
        letters = build_letter_index(self.words)
        sounds = build_letter_index(self.forms.sound_key) if self.reach.near_sounds else letters
        keys = build_key_index(self.words, self.forms)
        self.finder = Finder(letters, sounds, keys, mu_table(rules), self.costs["any"], self.targets.prior)
        self._computed: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = {}

    def __getitem__(self, compute: Callable[["TargetIndex"], Value]) -> Value:
        """Compute what a kind of evidence needs to know of the whole corpus, once for all threads."""
        with self._locks.setdefault(compute, threading.Lock()):
            if compute not in self._computed:
                self._computed[compute] = compute(self)
            return self._computed[compute]

    def places_of(self, words: Strings) -> Array:
        """Return each word's place among the targets, or -1 if it is none."""
        return self[_target_rows].rows_of(words)

    def spell(self, found: Candidates) -> pa.Array:
        words = self.targets.words.take(found.parts[found.parts >= 0])
        return pc.binary_join(pa.LargeListArray.from_arrays(starts_of(found.words), words), pa.scalar(" ", TEXT))

    def others(self, variants: Strings, found: Candidates) -> Candidates:
        """Drop the candidates that are the variant itself."""
        return found.only(np.asarray(pc.not_equal(as_arrow(variants).take(found.variant), self.spell(found))))


def _target_rows(index: TargetIndex) -> WordRows:
    return WordRows(index.targets.words)
