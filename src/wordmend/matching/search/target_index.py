"""The indexes over one corpus's targets, built once in each worker."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, Strings, as_arrow, pack, starts_of
from wordmend.known_words.lexicon import KnownWords, WordRows
from wordmend.known_words.rules import Rules
from wordmend.matching.measures.uws_kernel import mu_table
from wordmend.matching.reference import Reference, no_corpus
from wordmend.matching.search.candidates import BUILD_REACH, SUGGEST_REACH, Candidates, Finder
from wordmend.matching.search.edit_costs import Costs, cost_table
from wordmend.matching.search.key_index import build_key_index
from wordmend.matching.search.letter_index import build_letter_index
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.targets import LEAST_ZIPF, choose_targets

Value = TypeVar("Value")


class TargetIndex:
    """Without a corpus it searches more widely, for `suggest`."""

    def __init__(
        self, known: KnownWords, rules: Rules, costs: Mapping[str, Costs], reference: Reference | None
    ) -> None:
        self.lexicon, self.rules, self.language = known.load(), rules, known.language
        self.reach = BUILD_REACH if reference else SUGGEST_REACH
        self.reference = reference or Reference(no_corpus(pa.array([], TEXT)), 0)
        self.targets = choose_targets(
            self.reference, self.lexicon, known.language, rules, LEAST_ZIPF if reference else 0
        )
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
        """What a kind of evidence needs to know of the whole corpus, computed once for all threads."""
        with self._locks.setdefault(compute, threading.Lock()):
            if compute not in self._computed:
                self._computed[compute] = compute(self)
            return self._computed[compute]

    def places_of(self, words: Strings) -> Array:
        """-1 for a word that is no target."""
        return self[_target_rows].rows_of(words)

    def spell(self, found: Candidates) -> pa.Array:
        words = self.targets.words.take(found.parts[found.parts >= 0])
        return pc.binary_join(pa.LargeListArray.from_arrays(starts_of(found.words), words), pa.scalar(" ", TEXT))

    def others(self, variants: Strings, found: Candidates) -> Candidates:
        """Without those that are the variant itself."""
        return found.only(np.asarray(pc.not_equal(as_arrow(variants).take(found.variant), self.spell(found))))


def _target_rows(index: TargetIndex) -> WordRows:
    return WordRows(index.targets.words)
