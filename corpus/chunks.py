"""Tokenise each distinct white-space-separated chunk once, however often it occurs."""

import numpy as np

from wordmend.compiled import Array, inline, kernel
from wordmend.corpus.interning import LINE_END, Interner, grown
from wordmend.corpus.tokens import CAPITALISED, MARKERS, UPPER, token_stream
from wordmend.spelling import MAX_WORD_LENGTH

_MEMO_ENTRIES, _MEMO_CHUNK_BYTES = 1_000_000, 100


class _Spelled(dict[bytes, bytes]):
    """Chunk to its tokens, each after a control byte that holds its flags. Shared by a process's pieces."""

    def __missing__(self, chunk: bytes) -> bytes:
        tokens = token_stream(chunk.decode("utf-8", "replace"))
        spelled = "".join([chr(flags) + word for word, flags in tokens]).encode()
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
        self.first_token = np.zeros(0, np.int32)
        self.tokens = np.zeros(0, np.int32)
        self._tokens_used = 0
        self.add_words(" ".join(MARKERS).encode())

    def add_words(self, spaced: bytes) -> Array:
        return self.words.intern(np.frombuffer(bytearray(spaced + b"\n"), np.uint8))

    def read(self, block: bytes) -> tuple[Array, Array]:
        """The UTF-8 block as an array with a space added, and the codes of its chunks."""
        data = np.empty(len(block) + 1, np.uint8)
        data[:-1], data[-1] = np.frombuffer(block, np.uint8), 32
        known = self.chunks.size
        codes = self.chunks.intern(data)
        if self.chunks.size > known:
            self._tokenise(known)
        return data, codes

    def _tokenise(self, first: int) -> None:
        starts = self.chunks.starts[first : self.chunks.size + 1]
        count = len(starts) - 1
        plain, hard = (np.empty(starts[-1] - starts[0] + 4 * count, np.uint8) for _ in range(2))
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


@kernel
def _spell_plain(chunk: Array, out: Array) -> int:
    """Spell an ASCII word, mention or hashtag with its closing punctuation, as `token_stream` would; else return 0."""
    is_tag = chunk[0] == 35 or chunk[0] == 64
    end, capitals, letters = int(is_tag), 0, 0
    while end < len(chunk):
        byte = chunk[end]
        if _is_letter(byte) or (is_tag and (48 <= byte <= 57 or byte == 95)):
            letters += 1
            capitals += byte < 97
        elif not (byte == 39 and letters and end + 1 < len(chunk) and _is_letter(chunk[end + 1])):
            break
        end += 1
    if letters == 0 or end > MAX_WORD_LENGTH:
        return 0
    ends_sentence = False
    for byte in chunk[end:]:
        if byte == 46 or byte == 33 or byte == 63 or byte == 58 or byte == 34:  # . ! ? : "
            ends_sentence = True
        elif byte != 44 and byte != 59 and byte != 41:  # , ; )
            return 0
    if is_tag:
        out[0], out[1], size = 0, 35, 2
    else:
        out[0] = UPPER if capitals == letters and end > 1 else CAPITALISED if chunk[0] < 97 else 0
        for position in range(end):
            out[1 + position] = chunk[position] | 32
        size = 1 + end
    if ends_sentence:
        out[size], out[size + 1] = 0, 46
        size += 2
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
