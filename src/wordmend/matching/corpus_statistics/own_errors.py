"""Fit, without labels, which edits a corpus makes and what share of its unknown words are errors.

An unknown word is either an error of one of its candidates or a new word. The first is expected as often as the
candidate occurs, times the chance of the edits. The second is expected by its letters, and by its frequency in the
language. Expectation-maximisation over a sample of the words fits both.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Words, as_arrow, column, hash_words, pack
from wordmend.matching.corpus_statistics import edits as edit_codes
from wordmend.matching.corpus_statistics.letter_model import known_sequences, word_shapes
from wordmend.matching.entries import probabilities
from wordmend.matching.search.candidates import Candidates, find_candidates, united
from wordmend.matching.search.key_index import GOLDEN
from wordmend.matching.search.respellings import forms_of, plain_letters
from wordmend.matching.search.target_index import TargetIndex

_ROUNDS = 5
# An edit is believed only as far as its examples outweigh this many, at the usual rate of its kind.
_PRIOR_EXAMPLES = 0.5
# Before anything is known: one letter in this many is wrong, and one token in this many is a new word.
_FIRST_ERROR_RATE, _FIRST_NEW_RATE = 1 / 2000, 1 / 100
# Words that stand together are this much likelier to than by chance, and so are errors.
_PHRASE_BONUS, _BURST = np.log(5), np.log(12)
_UNDOABLE, _LEAST_SUPPORT = 40, 3.0
_KINDS, _CLEAR = 32, 0.98
_FAR = -40.0


class Comparison(NamedTuple):
    """A comparison holds what the fit needs to know of each pair."""

    variant: Array
    word_hash: Array
    edits: Array
    # The logs of how often the candidate is expected, and the variant by its letters and by the language.
    meant: Array
    by_letters: Array
    by_language: Array
    uses: Array


class ErrorOdds(NamedTuple):
    """These figures judge each pair, in natural logs. `lift` compares its edits with others of their kinds."""

    log_chance: Array
    lift: Array
    support: Array
    expected: Array
    odds: Array


class CommonEdit(NamedTuple):
    meant: str
    written: str
    words: int
    chance: float


@dataclass(frozen=True)
class OwnErrors:
    """The fit has the expected uses (`examples`) of each of the sorted `edits`, and each word's `own` part in those."""

    alphabet: edit_codes.Alphabet
    chances: Array
    edits: Array
    examples: Array
    own_keys: Array
    own: Array
    usual: Array
    new_rate: float
    error_share: float
    clear_errors_per_token: float = 0.0

    def judge(self, pairs: Comparison) -> ErrorOdds:
        """Weigh each pair as an error against a new word. A word's own edits are left out of its odds."""
        is_edit = pairs.edits > 0
        edits, rows = pairs.edits[is_edit], np.nonzero(is_edit)[0]
        examples = _value_at(self.edits, self.examples, edits)
        examples = np.maximum(0, examples - _value_at(self.own_keys, self.own, _own_key(pairs.word_hash[rows], edits)))
        usual = self.usual[_kind_of(self.alphabet, edits)]
        chances = self.chances[edit_codes.meant_of(edits)] + _PRIOR_EXAMPLES / usual
        chance = np.minimum(0.5, (examples + _PRIOR_EXAMPLES) / chances)
        log_chance, lift = (np.bincount(rows, np.log(each), len(is_edit)) for each in (chance, chance / usual))
        log_chance = np.where(pairs.edits[:, 0] < 0, _FAR, log_chance + _BURST * np.maximum(0, is_edit.sum(axis=1) - 1))
        support = np.full(is_edit.shape, np.inf)
        support[is_edit] = examples
        expected = pairs.meant + log_chance
        as_new = np.logaddexp(pairs.by_letters + np.log(self.new_rate), pairs.by_language)
        return ErrorOdds(log_chance, lift, np.log1p(support.min(axis=1).clip(max=1e3)), expected, expected - as_new)

    def commonest(self, most: int) -> list[CommonEdit]:
        """List the commonest edits. Those at a word's end are counted with the others."""
        anywhere, place = np.unique(self.edits & ~(edit_codes.AT_END << edit_codes.FRAGMENT_BITS), return_inverse=True)
        examples = np.round(np.bincount(place, self.examples, len(anywhere)), 3)
        order = [at for at in np.argsort(-examples, kind="stable")[:most] if examples[at] >= _LEAST_SUPPORT]
        chances = (
            self.chances[edit_codes.meant_of(anywhere)]
            + self.chances[edit_codes.meant_of(anywhere) | edit_codes.AT_END]
        )
        meant, written, spell = edit_codes.meant_of(anywhere), edit_codes.written_of(anywhere), self.alphabet.spell
        rates = np.minimum(0.5, examples / (chances + 1))
        return [CommonEdit(spell(meant[at]), spell(written[at]), round(examples[at]), rates[at]) for at in order]

    @cached_property
    def undoable(self) -> edit_codes.Undoable:
        """Choose the edits to undo. A lost letter could be put back anywhere, so it is left to the ordinary search."""
        edits = [edit for edit in self.commonest(4 * _UNDOABLE) if edit.written]
        edits = [edit for edit in edits if not {" ", "?"} & set(edit.meant + edit.written)]
        return edit_codes.Undoable.of([(edit.written, edit.meant, edit.chance) for edit in edits[:_UNDOABLE]], _BURST)


def compared(
    index: TargetIndex, alphabet: edit_codes.Alphabet, variants: pa.Table, words: Words, found: Candidates, meant: Words
) -> Comparison:
    tokens, count = np.log(index.reference.scale), column(variants, "count")[found.variant]
    shapes, zipf = word_shapes(words, index[known_sequences]), index.lexicon.listed(variants["word"]).zipf
    priors = found.each(np.log(10) * (index.targets.prior - 9) + _PHRASE_BONUS, 0).sum(axis=1) - _PHRASE_BONUS + tokens
    return Comparison(
        found.variant,
        hash_words(variants["word"])[found.variant],
        edit_codes.edits_between(alphabet, found.variant, words, meant),
        # An error is seldom commoner than its word.
        priors + np.minimum(0, priors - np.log(count)) * (count > 1),
        (shapes[0] * (shapes[3] + 1))[found.variant] + tokens,
        np.where(zipf > 0, np.log(10) * (zipf - 9.3) + tokens, _FAR)[found.variant],
        count,
    )


def own_errors(index: TargetIndex) -> OwnErrors:
    sample, share = index.reference.sampled()
    sample = sample.filter(pc.invert(pc.match_substring(sample["word"], "/")))
    words, counts = pack(sample["word"]), index.targets.tallies["count"]
    alphabet = edit_codes.Alphabet.of(words, pack(index.targets.words.filter(counts > 0)))
    # In a large corpus an error's many uses are one example, so a word's many uses are fewer chances too.
    repeats = 1 + counts / 1000
    chances = edit_codes.count_fragments(alphabet, index.words, share * counts * _weight_of(repeats) / repeats)
    none = np.zeros(0, np.int64), np.zeros(0)
    usual = _usual_rates(alphabet, chances, *none)
    fit = OwnErrors(alphabet, chances, *none, np.zeros(0, np.uint64), np.zeros(0), usual, _FIRST_NEW_RATE, 0.3)
    found = find_candidates(index.finder, words, forms_of(words, index.rules), index.reach).found
    for _ in range(2):
        found = index.others(sample["word"], united([found, edit_codes.undone(index.finder, fit.undoable, words)]))
        pairs = compared(index, alphabet, sample, words, found, pack(index.spell(found)))
        for _ in range(_ROUNDS):
            fit = _refitted(fit, pairs, len(sample), share * index.reference.scale)
    return fit


def _weight_of(count: Array) -> Array:
    return 1 + np.log(count)


def _refitted(fit: OwnErrors, pairs: Comparison, words: int, tokens: float) -> OwnErrors:
    # Rounded, so that machines whose logarithms differ in the last bit go on from the same numbers.
    shares = np.round(probabilities(fit.judge(pairs).odds, pairs.variant), 4)
    rows, slots = np.nonzero((pairs.edits > 0) & ((shares > 0) & (pairs.edits[:, 0] > 0))[:, None])
    used, weights = pairs.edits[rows, slots], (shares * np.round(_weight_of(pairs.uses), 3))[rows]
    (edits, examples), (own_keys, own) = _sums(used, weights), _sums(_own_key(pairs.word_hash[rows], used), weights)
    errors = shares.sum()
    usual = _usual_rates(fit.alphabet, fit.chances, edits, examples)
    new_rate = (words - errors + 1000 * _FIRST_NEW_RATE) / (tokens + 1000)
    error_share, clear = (errors + 6) / (words + 20), np.count_nonzero(shares > _CLEAR) / tokens
    return OwnErrors(fit.alphabet, fit.chances, edits, examples, own_keys, own, usual, new_rate, error_share, clear)


def _kind_of(alphabet: edit_codes.Alphabet, edits: Array) -> Array:
    """Classify edits by their fragments' sizes, and by whether those are one letter but for an accent or a doubling."""
    meant, written, mask = edit_codes.meant_of(edits), edit_codes.written_of(edits), (1 << edit_codes.SYMBOL_BITS) - 1
    plain = plain_letters()[alphabet.letters.clip(max=len(plain_letters()) - 1)]
    is_alike = plain[meant & mask] == plain[written & mask]
    return edit_codes.size_of(meant) * 8 + edit_codes.size_of(written) * 2 + is_alike


def _usual_rates(alphabet: edit_codes.Alphabet, chances: Array, edits: Array, examples: Array) -> Array:
    """Return the chance of one edit of each kind, for each chance to make it."""
    written, is_alike = np.arange(_KINDS) // 2 % 4, np.arange(_KINDS) % 2 > 0
    is_swap = np.arange(_KINDS) // 2 == 2 * 4 + 2
    ways = np.where(is_alike | is_swap, 1, 25.0**written)
    letters = chances[0] + chances[edit_codes.AT_END]
    seen = np.bincount(_kind_of(alphabet, edits), examples, _KINDS)
    return (seen + 2) / (letters + 2 / _FIRST_ERROR_RATE) / ways


def _own_key(word_hash: Array, edits: Array) -> Array:
    return word_hash + edits.astype(np.uint64) * GOLDEN


def _sums(keys: Array, values: Array) -> tuple[Array, Array]:
    distinct, place = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(place, values, len(distinct))


def _value_at(keys: Array, values: Array, wanted: Array) -> Array:
    if not len(keys):
        return np.zeros(len(wanted))
    place = np.searchsorted(keys, wanted) % len(keys)
    return values[place] * (keys[place] == wanted)


# No word counts for more than this many uses, and a corpus is taken to keep its accents until that many show otherwise.
_MOST_USES, _USUAL_SHARE = 20, 0.005


def unaccented(index: TargetIndex, also: int = -1) -> tuple[Array, pa.Array]:
    """Return the places of the targets with an accent or the letter `also`, and their spellings without accents."""
    letters, starts = index.words
    plain = np.where(letters < len(plain_letters()), plain_letters().take(letters, mode="clip"), letters)
    places = np.unique(np.searchsorted(starts, np.flatnonzero((plain != letters) | (letters == also)), "right") - 1)
    text = plain.astype("<u4").tobytes().decode("utf-32-le")
    return places, as_arrow([text[start:end] for start, end in zip(starts[places], starts[places + 1], strict=True)])


def accent_loss(index: TargetIndex) -> float:
    """Return the share of their uses in which accented words have none, by those that are no word without them.

    Writers drop them all alike, so one figure serves for every letter. Where many are lost it errs low, as a frequent
    word's kept uses count in full.
    """
    places, plain = unaccented(index)
    is_telling = index.targets.facts.known[places] & ~index.lexicon.listed(plain).known
    kept, (sample, share) = index.targets.tallies["count"][places[is_telling]], index.reference.sampled()
    twin = pc.index_in(sample["word"], plain.filter(is_telling)).fill_null(-1).to_numpy()
    uses = column(sample, "count")[twin >= 0]
    lost = np.round(uses * np.minimum(1, _MOST_USES / (uses + kept[twin[twin >= 0]])), 3).sum() / share
    return (lost + _USUAL_SHARE * _MOST_USES) / (lost + np.minimum(kept, _MOST_USES).sum() + _MOST_USES)
