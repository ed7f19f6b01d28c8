"""Count symbol words, and how often each ordinary word is a piece of one."""

import numpy as np
import pyarrow as pa

from wordmend.counting.count_table import SYMBOL_ROW
from wordmend.counting.examples import Tallies
from wordmend.kernels.ascii import COLON
from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import as_arrow
from wordmend.known_words.rules import gender_marks
from wordmend.spelling import INNER_MARKS, LAST_MARKS, MAX_WORD_LENGTH, SYMBOLS, fold
from wordmend.text.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.text.symbol_words import symbol_word_in
from wordmend.text.tokenizer import FIRST_WORD, Tokenizer

_LETTER, _SYMBOL, _MARK, _NEVER = 1, 2, 4, 8
_SMALL_D, _LEADS_FFFD = ord("d"), "\xef"


def _kind_of(sign: str) -> int:
    kind = _LETTER * (sign.isalpha() or not sign.isascii()) | _SYMBOL * (sign in SYMBOLS + LAST_MARKS + _LEADS_FFFD)
    return kind | _MARK * (sign in INNER_MARKS) | _NEVER * (sign in "0123456789#$%&+/=@_")


_KINDS = np.array([_kind_of(chr(byte)) for byte in range(256)], np.uint8)


class SymbolCounter:
    def __init__(self, text: Tokenizer, language: str) -> None:
        self._text, self._language, self._numbers = text, language, dict[str, int]()
        # For each pretoken, its symbol word's number plus one. In brief too, which the processor's cache can hold.
        self._word_of, self._is_one, self._pretokens = np.zeros(0, np.int32), np.zeros(0, np.bool_), 0
        self._tallies, self._pieces = Tallies(), np.zeros(0, np.int64)

    def add(self, raw: Array, blanked: Interned) -> None:
        self._read_new_pretokens()
        text, codes, uses = self._text, blanked.codes, np.empty(len(blanked.codes), np.int32)
        self._pieces = grown(self._pieces, text.words.size)
        uses = uses[: _find_uses(codes, self._is_one, text.first_token, text.tokens, self._pieces, uses)]
        self._tallies.add(self._word_of[codes[uses] >> FLAG_BITS].astype(np.int64) - 1, uses, raw, blanked)

    def _read_new_pretokens(self) -> None:
        first, pretokens, self._pretokens = self._pretokens, self._text.pretokens, self._text.pretokens.size
        self._word_of, self._is_one = grown(self._word_of, pretokens.size), grown(self._is_one, pretokens.size + 1)
        starts, hopeful = pretokens.starts[first : pretokens.size + 1], np.empty(pretokens.size - first, np.bool_)
        _sift(pretokens.text, starts, _KINDS, hopeful)
        rows, numbers, is_marked = first + np.flatnonzero(hopeful), self._numbers, gender_marks(self._language).search
        words = (symbol_word_in(pretoken.decode("utf-8", "replace")) for pretoken in pretokens.strings(rows))
        folded = (word and not is_marked(word) and fold(word, self._language) for word in words)
        self._word_of[rows] = [numbers.setdefault(word, len(numbers)) + 1 if word else 0 for word in folded]
        self._is_one[rows] = self._word_of[rows] > 0

    def pieces(self) -> Array:
        """Return each word's number of uses within symbol words."""
        return grown(self._pieces, self._text.words.size)[FIRST_WORD : self._text.words.size]

    def table(self, schema: pa.Schema) -> pa.Table:
        """Tabulate the symbol words in the columns of words, of which only the counts and the examples are filled."""
        size = len(self._numbers)
        columns = {"word": as_arrow([SYMBOL_ROW + word for word in self._numbers]), **self._tallies.columns(size)}
        columns["neighbours"] = pa.LargeListArray.from_arrays(np.zeros(size + 1, np.int64), pa.array([], pa.uint32()))
        return pa.table({name: columns.get(name, np.zeros(size, np.int64)) for name in schema.names}, schema)


@kernel
def _sift(text: Array, starts: Array, kinds: Array, hopeful: Array) -> None:
    """Mark the pretokens that may hold a symbol word."""
    for pretoken in range(len(starts) - 1):
        seen = pending = may_be_cid = 0
        for position in range(starts[pretoken], starts[pretoken + 1]):
            kind = kinds[text[np.uint64(position)]]
            seen |= kind & ~_MARK | _SYMBOL * (pending & _MARK != 0 and kind == _LETTER)
            pending |= kind * (seen & _LETTER)
            may_be_cid |= text[position] == COLON and text[position - 1] == _SMALL_D
        is_short = starts[pretoken + 1] - starts[pretoken] <= MAX_WORD_LENGTH
        hopeful[pretoken] = is_short and (may_be_cid != 0 or seen == _LETTER | _SYMBOL)


@kernel
def _find_uses(codes: Array, is_one: Array, first_token: Array, tokens: Array, pieces: Array, uses: Array) -> int:
    """List the places of the symbol words, and count their pieces."""
    size = 0
    for index in range(len(codes)):
        code = codes[np.uint64(index)]
        if is_one[np.uint64(max(0, code) >> FLAG_BITS)] and code != LINE_END:
            uses[size], size, position = index, size + 1, first_token[code >> FLAG_BITS]
            while tokens[position] != LINE_END:
                pieces[tokens[position] >> FLAG_BITS] += 1
                position += 1
    return size
