"""Count symbol words, and how often each ordinary word is a piece of one."""

import numpy as np
import pyarrow as pa

from wordmend.counting.count_table import SYMBOL_ROW
from wordmend.counting.examples import MOST_EXAMPLES, Examples
from wordmend.counting.word_counter import COUNT, DOCUMENTS, tally_use
from wordmend.kernels.ascii import COLON, LF
from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import as_arrow
from wordmend.known_words.rules import gender_marks
from wordmend.spelling import INNER_MARKS, LAST_MARKS, MAX_WORD_LENGTH, SYMBOLS, fold
from wordmend.text.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.text.symbol_words import symbol_word_in
from wordmend.text.tokenizer import FIRST_WORD, Tokenizer

_LETTER, _SYMBOL, _MARK, _NEVER = 1, 2, 4, 8
_SMALL_D, _LEADS_FFFD = ord("d"), "\xef"
_Known = tuple[Array, Array, Array, Array]


def _kind_of(sign: str) -> int:
    kind = _LETTER * (sign.isalpha() or not sign.isascii()) | _SYMBOL * (sign in SYMBOLS + LAST_MARKS + _LEADS_FFFD)
    return kind | _MARK * (sign in INNER_MARKS) | _NEVER * (sign in "0123456789#$%&+/=@_")


_KINDS = np.array([_kind_of(chr(byte)) for byte in range(256)], np.uint8)


class SymbolCounter:
    def __init__(self, text: Tokenizer, language: str) -> None:
        self._text, self._language, self._numbers = text, language, dict[str, int]()
        # For each pretoken, its symbol word's number plus one. In brief too, which the processor's cache can hold.
        self._word_of, self._is_one, self._pretokens = np.zeros(0, np.int32), np.zeros(0, np.bool_), 0
        self._tallies, self._pieces = np.zeros((0, 3), np.int64), np.zeros(0, np.int64)
        self._examples, self._line = Examples(), 1

    def add(self, raw: Array, blanked: Interned) -> None:
        self._read_new_pretokens()
        self._tallies = grown(self._tallies, len(self._numbers))
        self._pieces = grown(self._pieces, self._text.words.size)
        text, codes, chosen = self._text, blanked.codes, np.empty(len(blanked.codes), np.int32)
        known = self._is_one, self._word_of, text.first_token, text.tokens
        size, self._line = _tally(codes, known, self._tallies, self._pieces, self._line, chosen)
        self._examples.add(self._word_of[codes[chosen[:size]] >> FLAG_BITS] - 1, raw, blanked.places[chosen[:size]])

    def _read_new_pretokens(self) -> None:
        first, pretokens, self._pretokens = self._pretokens, self._text.pretokens, self._text.pretokens.size
        self._word_of, self._is_one = grown(self._word_of, pretokens.size), grown(self._is_one, pretokens.size + 1)
        starts, hopeful = pretokens.starts[first : pretokens.size + 1], np.empty(pretokens.size - first, np.int64)
        text = np.empty(starts[-1] - starts[0] + len(hopeful), np.uint8)
        size, length = _sift(pretokens.text, starts, _KINDS, hopeful, text)
        words = map(symbol_word_in, text[:length].tobytes().decode("utf-8", "replace").split("\n")[:-1])
        numbers, rows, is_marked = self._numbers, first + hopeful[:size], gender_marks(self._language).search
        folded = (word and not is_marked(word) and fold(word, self._language) for word in words)
        self._word_of[rows] = [numbers.setdefault(word, len(numbers)) + 1 if word else 0 for word in folded]
        self._is_one[rows] = self._word_of[rows] > 0

    def pieces(self) -> Array:
        """Return each word's number of uses within symbol words."""
        return grown(self._pieces, self._text.words.size)[FIRST_WORD : self._text.words.size]

    def table(self, schema: pa.Schema) -> pa.Table:
        """Tabulate the symbol words in the columns of words, of which only the counts and the examples are filled."""
        size = len(self._numbers)
        columns = {"word": as_arrow([SYMBOL_ROW + word for word in self._numbers])}
        columns["examples"] = self._examples.column(size)
        columns |= {"count": self._tallies[:size, COUNT].copy(), "documents": self._tallies[:size, DOCUMENTS].copy()}
        columns["neighbours"] = pa.LargeListArray.from_arrays(np.zeros(size + 1, np.int64), pa.array([], pa.uint32()))
        return pa.table({name: columns.get(name, np.zeros(size, np.int64)) for name in schema.names}, schema)


@kernel
def _sift(text: Array, starts: Array, kinds: Array, hopeful: Array, out: Array) -> tuple[int, int]:
    """List the pretokens that may hold a symbol word, and copy each to a line of `out`."""
    size = length = 0
    for pretoken in range(len(starts) - 1):
        seen = pending = may_be_cid = 0
        for position in range(starts[pretoken], starts[pretoken + 1]):
            kind = kinds[text[np.uint64(position)]]
            seen |= kind & ~_MARK | _SYMBOL * (pending & _MARK != 0 and kind == _LETTER)
            pending |= kind * (seen & _LETTER)
            may_be_cid |= text[position] == COLON and text[position - 1] == _SMALL_D
        if (may_be_cid or seen == _LETTER | _SYMBOL) and starts[pretoken + 1] - starts[pretoken] <= MAX_WORD_LENGTH:
            for position in range(starts[pretoken], starts[pretoken + 1]):
                out[length], length = text[position], length + 1
            out[length], length, hopeful[size], size = LF, length + 1, pretoken, size + 1
    return size, length


@kernel
def _tally(codes: Array, known: _Known, tallies: Array, pieces: Array, line: int, chosen: Array) -> tuple[int, int]:
    """Count the symbol words and choose their examples. Return how many were chosen, and the line that was reached."""
    is_one, word_of, first_token, tokens = known
    size = 0
    for index in range(len(codes)):
        code = codes[np.uint64(index)]
        line += code == LINE_END
        if is_one[np.uint64(max(0, code) >> FLAG_BITS)] and code != LINE_END:
            word, position = word_of[code >> FLAG_BITS] - 1, first_token[code >> FLAG_BITS]
            if tally_use(tallies, np.uint64(word), line):
                chosen[size], size = index, size + (tallies[word, DOCUMENTS] <= MOST_EXAMPLES)
            while tokens[position] != LINE_END:
                pieces[tokens[position] >> FLAG_BITS] += 1
                position += 1
    return size, line
