"""All that is kept only for ranker models of version 1, so that each gives the entries that it gave.

Such a model was fitted before there were corpus statistics. It never learned to judge that evidence, or the
candidates, filters and doubts that come with it.
"""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.method_settings import RANKED_THRESHOLD, Method
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.features.differences import IS_TRUNCATION, ONLY_MARKS
from wordmend.matching.ranker.features.feature import Pairs, either_way, everywhere, speaks_against
from wordmend.matching.ranker.features.listing import SIZE, ZIPF, own_facts, unless_contraction
from wordmend.matching.ranker.features.neighbours import IS_HYPHENATED
from wordmend.matching.ranker.features.own_edits import OWN_ODDS
from wordmend.matching.ranker.features.usage import is_cry
from wordmend.matching.ranker.filters.as_written import is_habit, known_word
from wordmend.matching.ranker.filters.limits import may_be_short_form, scope
from wordmend.matching.ranker.filters.signs import COMMON, LESS_COMMON, Filter
from wordmend.matching.ranker.filters.terms import may_be_term
from wordmend.matching.ranker.filters.words import common_word, is_common
from wordmend.matching.ranker.model import Model
from wordmend.matching.reference import Reference
from wordmend.matching.search.target_index import TargetIndex

_THRESHOLD = 0.55
_FILTERS = (
    "your-word other-language common-word other-spelling with-clitic piece attached-or-foreign symbol other-script "
    "known-word cut-off capitals number second-apostrophe opposite regional scope"
)


def is_version_1(model: Model) -> bool:
    """Tell by the features, as `wordmend learn` stores a model that it has refined in the newest format."""
    return OWN_ODDS.name not in model.corpus.names


def default_threshold(model: Model) -> float:
    """Return the threshold that a model of any version was fitted under."""
    return _THRESHOLD if is_version_1(model) else RANKED_THRESHOLD


def ranker_for(method: Method, reference: Reference, model: Model | None = None) -> Ranker:
    """Make the ranker that suits a model of any version."""
    model = model or method.model()
    return (_Ranker if is_version_1(model) else Ranker)(method, reference, model)


class _Pairs(Pairs):
    """The candidates come from the search alone, and the signs that were added later never hold."""

    def __getitem__(self, compute: Callable[[Self], Any]) -> Any:
        is_later = compute in (IS_HYPHENATED, is_cry, is_habit)
        return np.zeros(len(self.meant), np.bool_) if is_later else super().__getitem__(compute)


class _Ranker(Ranker):
    pairs_class = _Pairs

    def __init__(self, method: Method, reference: Reference, model: Model) -> None:
        super().__init__(method, reference, model)
        older: dict[Filter, Callable[[Any], Array]]
        older = {common_word: is_common, known_word: _known_word, scope: may_be_short_form}
        self.filters = {each: older.get(each, each.bars) for each in self.filters if each.name in _FILTERS.split()}

    def study_corpus(self) -> None:
        pass

    def doubted(self, pairs: Pairs, rows: Array, chances: Array) -> tuple[Array, dict[str, Array]]:
        return chances, {"but it is a listed term": pairs[may_be_term][rows] & (chances > 0.5)}

    def competing(self, bits: Array) -> Array:
        return np.flatnonzero(bits == 0)


def _known_word(pairs: Pairs) -> Array:
    size = pairs[SIZE]
    return ~((size > LESS_COMMON) | pairs[ONLY_MARKS] | ((size > COMMON) & pairs[IS_TRUNCATION]))


def _known_share(index: TargetIndex) -> float:
    known = index.targets.tallies["count"][index.targets.facts.known].sum()
    return (known + 0.9 * 500) / (max(1, index.reference.tokens) + 500)


def _foreign_zipf(pairs: Pairs) -> Array:
    return unless_contraction(pairs, pairs[own_facts].foreign_zipf)


def _foreign_gain(pairs: Pairs) -> Array:
    return unless_contraction(pairs, pairs[own_facts].foreign_zipf - pairs[ZIPF])


_joins_words = everywhere(lambda index: index.rules.joins_words)
either_way("known_share", "the corpus's share of known tokens", everywhere(_known_share), retired=True)
either_way("foreign_zipf", "the variant's highest frequency abroad", _foreign_zipf, retired=True)
speaks_against("foreign_gain", "how much commoner it is there than here", _foreign_gain, retired=True)
either_way("joins_words", "the language writes compounds as one word", _joins_words, retired=True)
