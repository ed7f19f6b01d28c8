"""A block's tokens in the order of its text."""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import EDGE_WORD, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, Interned
from wordmend.intrinsics import prefetch


class TokenStream(NamedTuple):
    """`tokens` are codes of words, with an edge at both ends. `chunk` is each one's place among the block's chunks."""

    tokens: Array
    chunk: Array


def token_stream(text: ChunkTokens, block: Interned) -> TokenStream:
    # No token is shorter than a byte, and the block's padding leaves room for the edges.
    stream = TokenStream(*(np.empty(len(block.data), np.int32) for _ in range(2)))
    length = _list_tokens(block.codes, text.first_token, text.tokens, stream)
    for part, edge in zip(stream, (EDGE_WORD << FLAG_BITS, 0), strict=True):
        part[0] = part[length] = edge
    return TokenStream(*(part[: length + 1] for part in stream))


@kernel
def _list_tokens(codes: Array, first_token: Array, tokens: Array, stream: TokenStream) -> int:
    one, two, length, last = np.uint64(1), np.uint64(2), np.uint64(1), len(codes) - 1
    out, chunk = stream
    for index in range(len(codes)):
        # Two look-ups in a row would each wait for memory, so each is started a few chunks ahead.
        prefetch(first_token, codes[np.uint64(min(last, index + 32))] >> FLAG_BITS)
        prefetch(tokens, first_token[np.uint64(max(0, codes[np.uint64(min(last, index + 16))]) >> FLAG_BITS)])
        code = codes[np.uint64(index)]
        at = np.uint64(first_token[np.uint64(max(0, code) >> FLAG_BITS)] * (code != LINE_END))
        # Few chunks have more than two tokens, so two are copied without a branch.
        out[length], out[length + one], chunk[length], chunk[length + one] = tokens[at], tokens[at + one], index, index
        has_one = tokens[at] != LINE_END
        has_two = has_one & (tokens[at + one] != LINE_END)
        length += np.uint64(has_one + has_two)
        at += two
        while has_two & (tokens[at] != LINE_END):
            out[length], chunk[length] = tokens[at], index
            length, at = length + one, at + one
    return int(length)
