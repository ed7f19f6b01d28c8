"""Count words, and the documents that they occur in."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.counting.count_table import Counts
from wordmend.kernels.compiling import Array, inline, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.text.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.text.tokenizer import EDGE_WORD, FIRST_WORD, NEW_LINE, Tokenizer
from wordmend.text.tokens import MARKERS, TOO_LONG

COUNT, DOCUMENTS, _LAST_LINE = range(3)
_AHEAD = 16


class TokenStream(NamedTuple):
    """`tokens` are codes of words, with an edge at both ends. `pretoken` is each one's place in the block's codes."""

    tokens: Array
    pretoken: Array


def token_stream(text: Tokenizer, block: Interned) -> TokenStream:
    # No token is shorter than a byte, and the block's padding leaves room for the edges.
    stream = TokenStream(*(np.empty(len(block.data), np.int32) for _ in range(2)))
    length = _list_tokens(block.codes, text.first_token, text.tokens, stream)
    for part, edge in zip(stream, (EDGE_WORD << FLAG_BITS, 0), strict=True):
        part[0] = part[length] = edge
    return TokenStream(*(part[: length + 1] for part in stream))


@kernel
def _list_tokens(codes: Array, first_token: Array, tokens: Array, stream: TokenStream) -> int:
    one, two, length, last = np.uint64(1), np.uint64(2), np.uint64(1), len(codes) - 1
    out, pretoken = stream
    for index in range(len(codes)):
        # Two look-ups in a row would each wait for memory, so each is started a few pretokens ahead.
        prefetch(first_token, codes[np.uint64(min(last, index + 2 * _AHEAD))] >> FLAG_BITS)
        prefetch(tokens, first_token[np.uint64(max(0, codes[np.uint64(min(last, index + _AHEAD))]) >> FLAG_BITS)])
        code = codes[np.uint64(index)]
        at = np.uint64(first_token[np.uint64(max(0, code) >> FLAG_BITS)] * (code != LINE_END))
        # Few pretokens have more than two tokens, so two are copied without a branch.
        out[length], out[length + one] = tokens[at], tokens[at + one]
        pretoken[length] = pretoken[length + one] = index
        has_one = tokens[at] != LINE_END
        has_two = has_one & (tokens[at + one] != LINE_END)
        length += np.uint64(has_one + has_two)
        at += two
        while has_two & (tokens[at] != LINE_END):
            out[length], pretoken[length] = tokens[at], index
            length, at = length + one, at + one
    return int(length)


class WordCounter:
    def __init__(self, language: str) -> None:
        self.text = Tokenizer(language)
        self.tallies = np.zeros((FIRST_WORD, 3), np.int64)
        self.documents, self.in_document, self.lines = 0, False, 1

    def add(self, blanked: bytes) -> tuple[Interned, TokenStream]:
        pretokens = self.text.read(blanked)
        stream, self.tallies = token_stream(self.text, pretokens), grown(self.tallies, self.text.words.size)
        self.lines = _tally(stream.tokens[1:-1], self.tallies, self.lines)
        is_text = np.append(self.in_document, pretokens.codes != LINE_END)
        self.documents += int(np.count_nonzero(is_text[1:] > is_text[:-1]))
        self.in_document = bool(is_text[-1])
        return pretokens, stream

    def finish(self) -> Counts:
        tallies = self.tallies[FIRST_WORD : self.text.words.size]
        columns = {"count": tallies[:, COUNT].copy(), "documents": tallies[:, DOCUMENTS].copy()}
        table = pa.table({"word": self.text.spelled(FIRST_WORD), **columns})
        skipped = int(self.tallies[MARKERS.index(TOO_LONG), COUNT])
        return Counts(table, int(columns["count"].sum()), self.documents, skipped)


@inline
def tally_use(tallies: Array, word: np.uint64, line: int) -> bool:
    """Count one use of a word, and return whether it is the first in that line."""
    is_first = tallies[word, _LAST_LINE] != line
    tallies[word, COUNT] += 1
    tallies[word, DOCUMENTS] += is_first
    tallies[word, _LAST_LINE] = line
    return is_first


@kernel
def _tally(tokens: Array, tallies: Array, line: int) -> int:
    for index in range(len(tokens)):
        prefetch(tallies, (tokens[np.uint64(min(len(tokens) - 1, index + _AHEAD))] >> FLAG_BITS) * tallies.shape[1])
        token = tokens[np.uint64(index)]
        line += token == NEW_LINE
        tally_use(tallies, np.uint64(token >> FLAG_BITS), line)
    return line
