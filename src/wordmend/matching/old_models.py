"""All that is kept only for the ranker models of earlier releases: the features that they read, and version 1's rules.

A model of version 1 was fitted before there were corpus statistics. It never learned to judge that evidence, or the
candidates, filters and doubts that come with it.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import column, lists_of
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics import letter_model, neighbour_fit, word_parts
from wordmend.matching.method_settings import RANKED_THRESHOLD, Method
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.features import differences, listing, neighbours, own_edits, spelling_stage, usage
from wordmend.matching.ranker.features.differences import EDITS, LENGTH, SHARED_START
from wordmend.matching.ranker.features.feature import Feature, Pairs, StageName, best_of, everywhere, lead_of, sign
from wordmend.matching.ranker.features.joining import Phrases, joined_word, over_pieces, pieces_of
from wordmend.matching.ranker.features.word_forming import ENDINGS, SHORTEST_PART
from wordmend.matching.ranker.filters.as_written import is_habit, known_word
from wordmend.matching.ranker.filters.limits import may_be_short_form, scope
from wordmend.matching.ranker.filters.signs import COMMON, LESS_COMMON, Filter
from wordmend.matching.ranker.filters.terms import may_be_term
from wordmend.matching.ranker.filters.words import common_word, is_common
from wordmend.matching.ranker.model import Model
from wordmend.matching.reference import Reference
from wordmend.matching.search.candidates import PRIOR_WEIGHT
from wordmend.matching.search.target_index import TargetIndex

_THRESHOLD = 0.55
_FILTERS = (
    "your-word other-language common-word other-spelling with-clitic piece attached-or-foreign symbol other-script "
    "known-word cut-off capitals number second-apostrophe opposite regional scope"
)


def is_version_1(model: Model) -> bool:
    """Tell by the features, as `wordmend learn` stores a model that it has refined in the newest format."""
    return "own_share" not in model.corpus.names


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
        is_later = compute in (neighbours.IS_HYPHENATED, usage.is_cry, is_habit)
        return np.zeros(len(self.meant), np.bool_) if is_later else super().__getitem__(compute)


class _Ranker(Ranker):
    def __init__(self, method: Method, reference: Reference, model: Model) -> None:
        super().__init__(method, reference, model)
        older: dict[Filter, Callable[[Any], Array]]
        older = {common_word: is_common, known_word: _known_word, scope: may_be_short_form}
        self.filters = {each: older.get(each, each.bars) for each in self.filters if each.name in _FILTERS.split()}

    def weigh(self, variants: pa.Table) -> tuple[Pairs, Array]:
        return self._barred(_Pairs(self.index, self.as_weighed(variants), spelling=self.model.spelling))

    def study_corpus(self) -> None:
        pass

    def doubted(self, pairs: Pairs, rows: Array, chances: Array) -> tuple[Array, dict[str, Array]]:
        return chances, {"but it is a listed term": pairs[may_be_term][rows] & (chances > 0.5)}

    def competing(self, bits: Array) -> Array:
        return np.flatnonzero(bits == 0)


def _known_word(pairs: Pairs) -> Array:
    size, is_cut = pairs[listing.SIZE], pairs[differences.IS_TRUNCATION]
    return ~((size > LESS_COMMON) | pairs[differences.ONLY_MARKS] | ((size > COMMON) & is_cut))


def _known_share(index: TargetIndex) -> float:
    known = index.targets.tallies["count"][index.targets.facts.known].sum()
    return (known + 0.9 * 500) / (max(1, index.reference.tokens) + 500)


def _abroad(pairs: Pairs, less: Array | float = 0) -> Array:
    return listing.unless_contraction(pairs, pairs[listing.own_facts].foreign_zipf - less)


def _likeness_gain(pairs: Pairs) -> Array:
    meant = letter_model.word_shapes(pairs.meant_words, pairs.index[letter_model.known_sequences])[0]
    return (meant - pairs[differences.LIKENESS]) * (pairs.found.words == 1)


def _final_s(pairs: Pairs) -> Array:
    own, meant = (letters[starts[1:] - 1] == ord("s") for letters, starts in (pairs.words, pairs.meant_words))
    return own[pairs.found.variant] + 2 * meant


def _past(shared: Callable[[Pairs], Any], side: int = 0) -> Callable[[Pairs], Array]:
    """Count the letters at the start, or at the end, that other words have too and the candidate has not."""
    return lambda p: (p[shared][side] - p[differences.SHARED_END if side else SHARED_START]).clip(0, listing.TELLING)


def _capitals(pairs: Pairs) -> Array:
    usual = column(pairs.index.reference.table, "capitals").sum() / max(1, pairs.index.reference.tokens)
    return pairs.of_variant("capitals") / pairs.of_variant("count") - usual


def _host_zipf(pairs: Pairs) -> Array:
    """Look up each variant without the longest prefix that it starts with."""
    prefixes = "|".join(map(re.escape, sorted(pairs.index.rules.prefixes, key=len, reverse=True))) or "$."
    found = pc.extract_regex(pairs.variants["word"], f"^(?:{prefixes})(?P<rest>.{{{word_parts.LEAST_HOST},}})$")
    facts = pairs.index.lexicon.listed(pc.struct_field(found, "rest").fill_null(""))
    return (facts.zipf * facts.known)[pairs.found.variant]


def _as_compound(pairs: Pairs) -> Array:
    return (
        pairs[SHORTEST_PART]
        * (pairs[listing.MEANT_SIZE] <= LARGEST_KNOWN_SIZE)
        * (pairs[EDITS] == pairs.found.words - 1)
    )


def _joined_fit(phrases: Phrases) -> Array:
    own = neighbour_fit.Neighbours(*lists_of(phrases.table["neighbours"]))
    return neighbour_fit.fit_to_one(phrases[joined_word].place, own, phrases.index[neighbour_fit.corpus_neighbours])


def _by_cost(kind: str, cost: Feature) -> None:
    retired(f"{kind}_cost_per_letter", lambda p: p[cost] / p[LENGTH])
    score = retired(f"{kind}_score", lambda p: PRIOR_WEIGHT * p[spelling_stage.frequency] - p[cost])
    retired(f"{kind}_lead", lead_of(score))


def retired(name: str, compute: Callable[[Any], Array], stage: StageName = StageName.CORPUS) -> Feature:
    return sign(name, "only old models read it", compute, stage)


of_phrases = partial(retired, stage=StageName.JOINING)
_by_cost("formal", spelling_stage.FORMAL_COST)
_by_cost("informal", spelling_stage.INFORMAL_COST)
retired("least_likeness", lambda p: p[differences.shapes][1])
retired("final_s", _final_s)
retired("spoken_edits", lambda p: p[differences.form_edits].spoken)
retired("fuws_lead", lead_of(differences.FUWS))
retired("unmatched_end", lambda p: p[LENGTH] - p[SHARED_START])
retired("meant_name_size", lambda p: p[listing.meant_facts].name_size)
retired("likeness_gain", _likeness_gain)
retired("spelling_lead", lead_of(spelling_stage.SPELLING_ODDS))
retired("known_share", everywhere(_known_share))
retired("joins_words", everywhere(lambda index: index.rules.joins_words))
retired("foreign_zipf", _abroad)
retired("foreign_gain", lambda p: _abroad(p, p[listing.ZIPF]))
retired("abroad_gain", lambda p: np.maximum(-1, p[listing.ABROAD] - p[listing.ZIPF]))
retired("meant_is_term", lambda p: word_parts.shared_starts(p.meant_words, p.index.lexicon.terms)[1])
retired("term_start", _past(listing.in_terms))
retired("language_start", _past(listing.in_language))
retired("corpus_start", _past(listing.in_corpus))
retired("language_end", _past(listing.in_language, 1))
retired("shared_neighbours", lambda p: p[neighbours.corpus_fits].shared)
retired("fit_lead", lead_of(neighbours.FIT))
retired("sure_fit", lambda p: p[neighbours.FIT] * p[neighbours.sureness])
retired("language_pair", lambda p: np.log1p(p[neighbours.language_fits].spaced))
retired("own_lead", lead_of(own_edits.OWN_ODDS))
retired("lifted_lead", lead_of(own_edits.LIFTED_SCORE))
retired("lead_in_place", lead_of(own_edits.ODDS_IN_PLACE))
retired("seen", lambda p: p[usage.own_usage].seen)
retired("inside", lambda p: p[usage.own_usage].inside)
retired("meant_rate", lambda p: p[usage.meant_usage].rate)
retired("meant_upper", lambda p: p[usage.meant_usage].upper)
retired("meant_inside", lambda p: p[usage.meant_usage].inside)
retired("capitalised_gain", lambda p: p[usage.MEANT_CAPITALISED] - p[usage.OWN_CAPITALISED])
retired("attached", lambda p: p.of_variant("attached") / (p.of_variant("count") + 1))
retired("foreign", lambda p: p.of_variant("foreign") / (p.of_variant("count") + 1))
retired("capitals", _capitals)
retired("repeats", lambda p: p.of_variant("count") / p.of_variant("documents"))
retired("known_surplus", lambda p: p[usage.SURPLUS] * p[listing.IS_KNOWN])
retired("meant_words", lambda p: p.found.words)
retired("host_zipf", _host_zipf)
retired("best_endings", best_of(ENDINGS, 0))
retired("as_compound", best_of(_as_compound, 0))
retired("fewest_edits", best_of(lambda p: -p[EDITS], -9))
of_phrases("pieces", lambda p: np.diff(p.starts))
of_phrases("joined_name_size", lambda p: p[joined_word].facts.name_size)
of_phrases("joined_rival", lambda p: np.minimum(*p.zipfs))
of_phrases("joined_fit", _joined_fit)
of_phrases("most_piece_zipf", over_pieces(np.maximum, lambda s: s.facts.zipf))
of_phrases("piece_any_size", over_pieces(np.maximum, lambda s: np.minimum(s.facts.size, s.facts.name_size)))
of_phrases("shortest_piece", over_pieces(np.minimum, lambda s: s.length))
of_phrases("last_piece", lambda p: p[pieces_of].length[p.starts[1:] - 1])
of_phrases("piece_share", lambda p: p.count / (p.over_pieces(np.minimum, p[pieces_of].seen) + 0.5))
of_phrases("phrase_seen", lambda p: np.minimum(p.count, 30))
of_phrases("phrase_capitalised", lambda p: column(p.table, "capitalised") / p.count)
of_phrases("phrase_upper", lambda p: column(p.table, "upper") / p.count)
