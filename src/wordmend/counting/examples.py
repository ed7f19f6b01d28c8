"""Tally each word's uses, and gather its examples: the text around its first uses, each from another line."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.ascii import CR, LF, SPACE
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.kernels.packed import common_prefix, copy, from_utf8, starts_of, viewed
from wordmend.text.interning import LINE_END, Interned, grown

# Of a word's first MOST_EXAMPLES, the first few that differ are kept.
EXAMPLE_REACH, MOST_EXAMPLES, KEPT_EXAMPLES = 36, 5, 3
# An example goes on a little further to the right, where the word itself takes room.
_RIGHT_REACH, _AHEAD = EXAMPLE_REACH + 8, 8
COUNT, DOCUMENTS, _LAST_LINE = range(3)


class Examples:
    def __init__(self) -> None:
        self._owners, self._texts = [np.zeros(0, np.int64)], [pa.array([], pa.large_binary())]

    def add(self, owners: Array, raw: Array, places: Array) -> None:
        text, starts = np.empty(3 * EXAMPLE_REACH * len(places), np.uint8), np.zeros(len(places) + 1, np.int64)
        _cut_examples(raw, places, text, starts)
        self._owners.append(owners)
        self._texts.append(from_utf8(text[: starts[-1]].copy(), starts, pa.large_binary()))

    def column(self, words: int) -> pa.Array:
        return first_examples(np.concatenate(self._owners), pa.concat_arrays(self._texts), words)


class Tallies:
    """This counts what occurs only here and there, as phrases and symbol words do, and gathers its examples."""

    def __init__(self) -> None:
        self._tallies, self._examples, self._line = np.zeros((0, 3), np.int64), Examples(), 1

    def add(self, numbers: Array, pretokens: Array, raw: Array, blanked: Interned) -> None:
        """Count a use of each of the `numbers`. `pretokens` has the place of each among the block's codes."""
        line_ends, is_example = np.flatnonzero(blanked.codes == LINE_END), np.empty(len(numbers), np.bool_)
        self._tallies = grown(self._tallies, numbers.max(initial=0) + 1)
        _tally(numbers, self._line + np.searchsorted(line_ends, pretokens), self._tallies, is_example)
        self._examples.add(numbers[is_example], raw, blanked.places[pretokens[is_example]])
        self._line += len(line_ends)

    def columns(self, size: int) -> dict[str, Any]:
        count, documents = grown(self._tallies, size)[:size, [COUNT, DOCUMENTS]].T.copy()
        return {"count": count, "documents": documents, "examples": self._examples.column(size)}


@inline
def tally_use(tallies: Array, word: np.uint64, line: int) -> bool:
    """Count one use of a word, and return whether it is to be an example."""
    is_first = tallies[word, _LAST_LINE] != line
    tallies[word, COUNT] += 1
    tallies[word, DOCUMENTS] += is_first
    tallies[word, _LAST_LINE] = line
    return is_first & (tallies[word, DOCUMENTS] <= MOST_EXAMPLES)


@kernel
def _tally(numbers: Array, lines: Array, tallies: Array, is_example: Array) -> None:
    for row in range(len(numbers)):
        is_example[row] = tally_use(tallies, np.uint64(numbers[row]), lines[row])


def first_examples(owners: Array, texts: pa.Array, words: int) -> pa.Array:
    """List each word's examples. The `texts` are in the order of the corpus, and `owners` has each one's word.

    One that is not kept is left empty, so that lists can be merged as if their texts had been read together.
    """
    sizes, rows = np.minimum(np.bincount(owners, minlength=words), MOST_EXAMPLES), np.empty(len(owners), np.int64)
    starts, (data, bounds) = starts_of(sizes), viewed(texts)
    _deal_out(owners.astype(np.int64), starts, starts[:-1].copy(), rows)
    kept, kept_bounds = np.empty(len(data), np.uint8), np.zeros(starts[-1] + 1, np.int64)
    _keep_distinct(data, bounds, starts, rows, kept, kept_bounds)
    return pa.LargeListArray.from_arrays(starts, from_utf8(kept[: kept_bounds[-1]], kept_bounds, pa.large_binary()))


def kept_examples(examples: pa.Array) -> pa.Array:
    """Drop the empty examples from lists that will not be merged again."""
    is_kept = pc.binary_length(texts := examples.flatten()).to_numpy() > 0
    starts = starts_of(is_kept)[starts_of(pc.list_value_length(examples).to_numpy())]
    return pa.LargeListArray.from_arrays(starts, texts.filter(is_kept))


@kernel
def _deal_out(owners: Array, starts: Array, free: Array, rows: Array) -> None:
    for row, owner in enumerate(owners):
        if free[owner] < starts[owner + 1]:
            rows[free[owner]] = row
            free[owner] += 1


@kernel
def _keep_distinct(data: Array, bounds: Array, starts: Array, rows: Array, kept: Array, kept_bounds: Array) -> None:
    for word in range(len(starts) - 1):
        distinct = 0
        for slot in range(starts[word], starts[word + 1]):
            prefetch(bounds, rows[min(starts[-1] - 1, slot + 2 * _AHEAD)])
            prefetch(data, bounds[rows[min(starts[-1] - 1, slot + _AHEAD)]])
            text, at = data[bounds[rows[slot]] : bounds[rows[slot] + 1]], kept_bounds[slot]
            is_new = len(text) > 0 and distinct < KEPT_EXAMPLES
            for earlier in range(starts[word], slot):
                other = kept[kept_bounds[earlier] : kept_bounds[earlier + 1]]
                is_new &= len(other) != len(text) or common_prefix(text, other) < len(text)
            distinct, kept_bounds[slot + 1] = distinct + is_new, copy(text, int64(0), len(text) * is_new, kept, at)


@kernel
def _cut_examples(data: Array, places: Array, text: Array, starts: Array) -> None:
    """Copy the whole pretokens of the line that lie within reach of each place."""
    out = 0
    for index, place in enumerate(places):
        begin = end = place
        for position in range(place - 1, max(-2, place - EXAMPLE_REACH - 1), -1):
            if position < 0 or data[position] <= SPACE:
                begin = position + 1
            if position < 0 or data[position] == LF or data[position] == CR:
                break
        limit = min(len(data), place + 2 * EXAMPLE_REACH)
        for position in range(place, limit):
            if data[position] <= SPACE:
                if end > place and position > place + _RIGHT_REACH:
                    break
                end = position
            if data[position] == LF or data[position] == CR:
                break
        size = (end if end > place else limit) - begin
        for offset in range(size):
            text[np.uint64(out + offset)] = max(np.uint8(SPACE), data[np.uint64(begin + offset)])
        starts[index + 1] = out = out + size
