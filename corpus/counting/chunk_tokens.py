"""Tokenise each distinct white-space-separated chunk once, however often it occurs."""

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, inline, kernel
from wordmend.corpus.counting.interning import LINE_END, Interner, grown, padded
from wordmend.corpus.tokens import ATTACHED, CAPITALISED, CLIPPED, EDGE, MARKERS, MIXED, UPPER, tokens_of
from wordmend.packed import from_utf8
from wordmend.spelling import MAX_WORD_LENGTH

_MEMO_ENTRIES, _MEMO_CHUNK_BYTES = 1_000_000, 100
# Flags ride in the low bits of a control byte. From here up none of those is a line end.
_NO_FLAGS = 16
FIRST_WORD, EDGE_WORD = len(MARKERS), MARKERS.index(EDGE)


class _Spelled(dict[bytes, bytes]):
    """Chunk to its tokens, each after a control byte that holds its flags. Shared by a process's pieces."""

    def __missing__(self, chunk: bytes) -> bytes:
        tokens, _ = tokens_of(chunk.decode("utf-8", "replace"))
        spelled = "".join([chr(_NO_FLAGS + token[1]) + token[0] for token in tokens]).encode()
        if len(self) >= _MEMO_ENTRIES:
            self.clear()
        if len(chunk) <= _MEMO_CHUNK_BYTES:
            self[chunk] = spelled
        return spelled


_spelled = _Spelled()


class ChunkTokens:
    """Chunk c's tokens are `tokens[first_token[c]:]` up to LINE_END, as codes of `words`. MARKERS come first there."""

    def __init__(self) -> None:
        self.chunks, self.words = Interner(), Interner()
        self.first_token = np.zeros(1, np.int32)
        self.tokens = np.zeros(1, np.int32)
        self._tokens_used = 0
        self.add_words(" ".join(MARKERS).encode())

    def add_words(self, spaced: bytes) -> Array:
        return self.words.intern(padded(spaced + b"\n"))

    def spelled(self, first: int = 0) -> pa.Array:
        """The words from number `first` on."""
        return from_utf8(self.words.text, self.words.starts[first : self.words.size + 1])

    def read(self, block: bytes) -> tuple[Array, Array]:
        """The UTF-8 block as a padded array, and the codes of its chunks."""
        data, known = padded(block), self.chunks.size
        codes = self.chunks.intern(data)
        if self.chunks.size > known:
            self._tokenise(known)
        return data, codes

    def _tokenise(self, first: int) -> None:
        starts = self.chunks.starts[first : self.chunks.size + 1]
        count = len(starts) - 1
        plain, hard = (np.empty(2 * (starts[-1] - starts[0]) + 8 * count, np.uint8) for _ in range(2))
        is_plain = np.empty(count, np.bool_)
        plain_size, hard_size = _sort_out(self.chunks.text, starts, is_plain, plain, hard)
        spelled = map(_spelled.__getitem__, hard[:hard_size].tobytes().split(b"\n")[:-1])
        codes = self.add_words(plain[:plain_size].tobytes() + b"\n".join(spelled))
        line_starts = np.concatenate([[0], np.flatnonzero(codes == LINE_END) + 1])[:count]
        self.first_token = grown(self.first_token, self.chunks.size)
        order = np.concatenate([np.flatnonzero(is_plain), np.flatnonzero(~is_plain)])
        self.first_token[first + order] = self._tokens_used + line_starts
        self.tokens = grown(self.tokens, self._tokens_used + len(codes))
        self.tokens[self._tokens_used : self._tokens_used + len(codes)] = codes
        self._tokens_used += len(codes)


@inline
def _is_letter(byte: int) -> bool:
    return 97 <= byte | 32 <= 122


@inline
def _sign_at(chunk: Array, at: int) -> tuple[int, bool]:
    """The length of the common punctuation mark or emoji there, or 0, and whether it is an edge of a sentence."""
    byte, rest = chunk[at], len(chunk) - at
    if byte == 46 or byte == 33 or byte == 63 or byte == 58 or byte == 34:  # . ! ? : "
        return 1, True
    if byte == 44 or byte == 59 or byte == 40 or byte == 41:  # , ; ( )
        return 1, False
    if (
        rest >= 3
        and byte == 0xE2
        and chunk[at + 1] == 0x80
        and (chunk[at + 2] == 0xA6 or 0x9C <= chunk[at + 2] <= 0x9D)
    ):
        return 3, True  # … “ ”
    if rest >= 4 and byte == 0xF0 and chunk[at + 1] == 0x9F and 0x8C <= chunk[at + 2] <= 0xA7:
        return 4, False  # U+1F300 to U+1F9FF
    if rest >= 3 and byte == 0xEF and chunk[at + 1] == 0xB8 and chunk[at + 2] == 0x8F:
        return 3, False  # The variation selector that follows many emoji.
    return 0, False


@inline
def _spell_signs(chunk: Array, at: int, out: Array, size: int) -> tuple[int, int]:
    has_edge = False
    while at < len(chunk):
        length, is_edge = _sign_at(chunk, at)
        if not length:
            break
        at, has_edge = at + length, has_edge | is_edge
    out[size], out[size + 1] = 0, 46
    return at, size + 2 * has_edge


@inline
def _spell_word(chunk: Array, start: int, out: Array, size: int) -> tuple[int, int]:
    """Where the ASCII word, mention or hashtag at `start` ends, which is `start` if there is none; and the new size."""
    is_tag = chunk[start] == 35 or chunk[start] == 64
    end, capitals, letters = start + is_tag, 0, 0
    while end < len(chunk):
        byte = chunk[end]
        if _is_letter(byte) or (is_tag and (48 <= byte <= 57 or byte == 95)):
            letters += 1
            capitals += byte < 97
        elif not (byte == 39 and letters and end + 1 < len(chunk) and _is_letter(chunk[end + 1])):
            break
        end += 1
    if letters == 0 or end - start > MAX_WORD_LENGTH:
        return start, size
    if is_tag:
        out[size], out[size + 1] = 0, 35
    else:
        case = UPPER if capitals == letters > 1 else MIXED if capitals > (chunk[start] < 97) else CAPITALISED * capitals
        after = chunk[end : end + 3]
        is_clipped = len(after) == 3 and (
            after[0] == after[1] == after[2] == 46 or (after[0], after[2]) == (0xE2, 0xA6)
        )
        is_attached = (start > 0 and chunk[start - 1] == 45) or (end < len(chunk) and chunk[end] == 45)
        if is_attached and letters == 1:
            return start, size
        out[size] = _NO_FLAGS | case | CLIPPED * is_clipped | ATTACHED * is_attached
        for position in range(start, end):
            out[size + 1 + position - start] = chunk[position] | 32
    return end, size + 1 + (1 if is_tag else end - start)


@kernel
def _spell_plain(chunk: Array, out: Array) -> int:
    """Spell ASCII words, mentions and hashtags amid punctuation as `tokens_of` would, or else return 0."""
    start, size = _spell_signs(chunk, 0, out, 0)
    while start < len(chunk):
        # After a single dot comes a file's ending, a host or an abbreviation.
        if start and chunk[start - 1] == 46 and (start == 1 or chunk[start - 2] != 46) and chunk[start] != 35:
            return 0
        end, size = _spell_word(chunk, start, out, size)
        if end == start:
            return 0
        is_word = _is_letter(chunk[start])
        if is_word and end + 1 < len(chunk) and chunk[end] == 45 and _is_letter(chunk[end + 1]):
            start = end + 1
            continue
        start, size = _spell_signs(chunk, end, out, size)
        sign = chunk[min(end, len(chunk) - 1)]
        # These may be a call, a mistyped apostrophe or a::b; and after no sign at all the token may go on.
        may_go_on = start == end or sign == 59 or sign == 34 or sign == 63 or sign == 58
        if (start > end and sign == 40) or (may_go_on and start < len(chunk) and chunk[start] != 35):
            return 0
    out[size] = 10
    return size + 1


@kernel
def _sort_out(text: Array, starts: Array, is_plain: Array, plain: Array, hard: Array) -> tuple[int, int]:
    plain_size = hard_size = 0
    for index in range(len(is_plain)):
        chunk = text[starts[index] : starts[index + 1]]
        size = _spell_plain(chunk, plain[plain_size:])
        is_plain[index] = size > 0
        plain_size += size
        if not size:
            for position in range(len(chunk)):
                hard[hard_size + position] = chunk[position]
            hard[hard_size + len(chunk)] = 10
            hard_size += len(chunk) + 1
    return plain_size, hard_size
