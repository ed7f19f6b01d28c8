"""Whether a phrase that spells one word is that word written apart: yester day, but not a way."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column, starts_of
from wordmend.known_words.facts import Facts
from wordmend.matching.ranker.features.feature import JOINING, Feature, Features, Rows
from wordmend.matching.ranker.features.listing import with_plain_sizes
from wordmend.matching.search.target_index import TargetIndex, blended_prior


class Phrases(Rows):
    """Each phrase of the corpus has a row here, with the word that it spells."""

    def __init__(self, index: TargetIndex, table: pa.Table) -> None:
        super().__init__(index)
        self.table, self.count, phrases = table, column(table, "count"), as_arrow(table["word"])
        split = pc.split_pattern(phrases, " ")
        self.pieces, self.starts = split.flatten(), starts_of(pc.list_value_length(split).to_numpy())
        closed = pc.replace_substring(phrases, " ", "")
        contracted = pc.replace_substring(pc.replace_substring_regex(phrases, " ([^ ]*)$", r"'\1"), " ", "")
        self.zipfs = [index.lexicon.look_up(words).zipf for words in (closed, contracted)]
        self.joined = pc.if_else(self.zipfs[1] > self.zipfs[0], contracted, closed)

    def over_pieces(self, gather: np.ufunc, values: Array) -> Array:
        return gather.reduceat(values, self.starts[:-1]) if len(values) else values


class _Standing(NamedTuple):
    facts: Facts
    length: Array
    place: Array
    seen: Array


def _standing(phrases: Phrases, words: pa.Array) -> _Standing:
    """Look words up in the lists and the corpus. One that is no target is unknown and rare, and counts as unseen."""
    targets = phrases.index.targets
    place = phrases.index.places_of(words)
    seen = np.append(targets.tallies["count"], 0)[place]
    facts = with_plain_sizes(phrases.index.lexicon.look_up(words))
    return _Standing(facts, pc.utf8_length(words).to_numpy(), place, seen)


def joined_word(phrases: Phrases) -> _Standing:
    return _standing(phrases, phrases.joined)


def pieces_of(phrases: Phrases) -> _Standing:
    pieces = _standing(phrases, phrases.pieces)
    return pieces._replace(seen=np.maximum(pieces.seen, np.repeat(phrases.count, np.diff(phrases.starts))))


def _prior(phrases: Phrases, zipf: Array, seen: Array) -> Array:
    return blended_prior(seen, zipf, phrases.index.reference.scale)


def _gain(phrases: Phrases, of_joined: Array, of_pieces: Array) -> Array:
    """Return how much likelier the word is than its pieces in a row by chance, from their Zipf frequencies."""
    return of_joined - 9 - phrases.over_pieces(np.add, of_pieces - 9)


def _language_gain(phrases: Phrases) -> Array:
    return _gain(phrases, phrases[joined_word].facts.zipf, phrases[pieces_of].facts.zipf)


def _corpus_gain(phrases: Phrases) -> Array:
    whole, pieces = phrases[joined_word], phrases[pieces_of]
    elsewhere = pieces.seen - np.repeat(phrases.count, np.diff(phrases.starts))
    return _gain(phrases, _prior(phrases, whole.facts.zipf, whole.seen), _prior(phrases, pieces.facts.zipf, elsewhere))


def is_clear_case(features: Features) -> Array:
    """Tell whether each phrase spells a common word that is far likelier than its pieces in a row."""
    is_likelier = (features["language_gain"] > 3) & (features["least_piece_zipf"] < features["joined_zipf"])
    return is_likelier & (features["joined_size"] <= 50)


def _clear_share(phrases: Phrases) -> Array:
    """Return log10 of the share of phrases that are clear cases. Each is left out of its own figure."""
    telling = LANGUAGE_GAIN, LEAST_PIECE_ZIPF, JOINED_ZIPF, JOINED_SIZE
    clear = is_clear_case({each.name: phrases[each] for each in telling})
    return np.log10((clear.sum() - clear + 1) / (len(clear) + 50))


def over_pieces(gather: np.ufunc, values: Callable[[_Standing], Array]) -> Callable[[Phrases], Array]:
    return lambda phrases: phrases.over_pieces(gather, values(phrases[pieces_of]))


speaks_for, either_way, speaks_against = (partial(Feature, direction, stage=JOINING) for direction in (1, 0, -1))
sign = partial(either_way, is_live=False)

either_way("joined_length", "the word's letters", lambda p: p[joined_word].length)
JOINED_ZIPF = speaks_for("joined_zipf", "its frequency in the language", lambda p: p[joined_word].facts.zipf)
JOINED_SIZE = sign("joined_size", "its SCOWL size", lambda p: p[joined_word].facts.size)
speaks_for(
    "joined_count_gain",
    "log10 of its count over the phrase's",
    lambda p: np.log10((p[joined_word].seen + 0.3) / p.count),
)
LEAST_PIECE_ZIPF = speaks_against(
    "least_piece_zipf", "the rarest piece's frequency", over_pieces(np.minimum, lambda s: s.facts.zipf)
)
speaks_for("piece_size", "the least known piece's size", over_pieces(np.maximum, lambda s: s.facts.size))
LANGUAGE_GAIN = sign("language_gain", "the word's lead on its pieces in the language", _language_gain)
speaks_for("corpus_gain", "that lead, with the rest of the corpus blended in", _corpus_gain)
speaks_for("splitting_habit", "log10 of the share of this corpus's phrases that are clear cases", _clear_share)
speaks_for(
    "joins_compounds",
    "the language writes compounds as one word",
    lambda p: np.full(len(p.count), p.index.rules.joins_words),
)
