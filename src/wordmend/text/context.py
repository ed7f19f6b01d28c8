"""Tell from the pretokens around a word where it stands: in a name, in a formula, or in another language's sentence."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from wordmend.known_words.common_words import common_in, coverage, language_bit
from wordmend.spelling import fold
from wordmend.text.tokens import CAPITALISED, EDGE, MARKERS, MIXED, UPPER, tokens_of

if TYPE_CHECKING:
    from wordmend.kernels.compiling import Array

# Of a pretoken's first word: its case (word, Word, WORD, W), and what kind of word it is.
LOWER_CASE, CAPITAL, ALL_CAPITALS, INITIAL, COMMON, TITLE, UNIT, SHORT, LETTER = (1 << bit for bit in range(9))
# Of its signs: 12, a lone =, =12, n+1 or (b), a sign before the word or after it, a sentence's end, quotation marks.
NUMBER, OPERATOR, OPERAND, FORMULA, SIGN_BEFORE, SIGN_AFTER, FULL_STOP = (1 << bit for bit in range(9, 16))
# A dictionary may show that a pretoken's quotation mark can be the apostrophe of 'em or goin'.
OPENS_QUOTE, CLOSES_QUOTE, ELIDED_START, ELIDED_END, LINE_BREAK = (1 << bit for bit in range(16, 21))
HAS_WORD, QUOTES = LOWER_CASE | CAPITAL | ALL_CAPITALS | INITIAL, OPENS_QUOTE | CLOSES_QUOTE
# A context. A name is a capitalised word that is not common, and a capital that starts a sentence is not counted.
CONTEXT_BITS = 9
IN_FORMULA, AFTER_NUMBER, QUOTED, MID_SENTENCE, AFTER_TITLE, BY_NAME, BESIDE_CAPITAL, TITLE_CASE, SHOUTED = (
    1 << bit for bit in range(CONTEXT_BITS)
)
# A short word has at most this many letters. The reaches are in pretokens.
LONGEST_SHORT, _CASE_REACH, _QUOTE_REACH = 4, 5, 100
# So many single letters in a row spell a word out, and are symbols.
_SPELLED_OUT = 4

_TITLES = "mr mrs ms mx dr prof rev sir herr frau sr sra srta mme mlle sig"
_UNITS = "a c d f g j k l m s t u v w y bp cm da db em gb hz kb kg km mb mg ml mm ms nm nt pa pt"
UNIT_SYMBOLS = frozenset(_UNITS.split())


@cache
def word_kinds(language: str | None) -> dict[str, int]:
    """Without a language, a text is taken for English."""
    own = language_bit(language or "en")
    kinds = {word: COMMON for word, languages in common_in().items() if languages & own}
    for words, kind in ((_TITLES.split(), TITLE), (UNIT_SYMBOLS, UNIT)):
        kinds |= {word: kinds.get(word, 0) | kind for word in words}
    return kinds


def mark_of(pretoken: str, language: str | None) -> int:
    raw = pretoken.encode("utf-8", "surrogatepass")
    first = next((token for token in tokens_of(pretoken, language)[0] if token.word not in MARKERS), None)
    word = first and word_mark(word_kinds(language).get(first.word, 0), first.flags, len(first.word))
    return signs_mark(raw, 0, len(raw), word or 0)


def word_mark(kind: int, flags: int, letters: int) -> int:
    case = flags & MIXED
    own = LOWER_CASE if not case else ALL_CAPITALS if case == UPPER else CAPITAL
    size = SHORT * (letters <= LONGEST_SHORT) | LETTER * (letters == 1)
    return kind | size | (INITIAL if letters == 1 and case == CAPITALISED else own)


def signs_mark(text: "bytes | Array", start: int, end: int, mark: int) -> int:
    """Adds what the UTF-8 from `start` to `end` shows to the `mark` of its first word."""
    # Each character is reduced to one of ASCII: a for a letter, 0 for a digit, = for an operator, ' for a single quote.
    letters = digits = operators = signs = first = last = before_last = 0
    at = start
    while at <= end:
        byte = int(text[at]) if at < end else 32
        size = min(end - at, 1 if byte < 0xC0 else 2 if byte < 0xE0 else 3 if byte < 0xF0 else 4) or 1
        code = byte
        for more in range(at + 1, at + size):
            code = code << 8 | int(text[more])
        is_heart = byte == 60 and at + 1 < end and text[at + 1] == 51 and not (at + 2 < end and 46 < text[at + 2] < 50)
        if code == 0xE28098 or code == 0xE28099 or code == 96:
            code = 39
        elif code == 0xE2809C or code == 0xE2809D or code == 0xE280A6 or code == 33 or code == 63 or code == 58:
            code = 34
        elif code >> 8 == 0xE289 or code == 0xC2B1 or code == 0xC397 or code == 43 or code == 94:
            code = 61
        elif 60 <= code <= 62:
            code = 126 if is_heart else 61
        elif 97 <= code | 32 <= 122 or (0xC3 <= byte < 0xF0 and byte != 0xE2):
            code = 97
        elif 48 <= code <= 57:
            code = 48
        is_alphanumeric, was_alphanumeric = code == 97 or code == 48, before_last == 97 or before_last == 48
        if last == 39 and not (is_alphanumeric and was_alphanumeric):
            mark |= OPENS_QUOTE if is_alphanumeric or not (letters or digits) else CLOSES_QUOTE
        if last == 61 and was_alphanumeric and (is_alphanumeric or code == 40 or text[at - 1] == 61 == code + 29):
            mark |= FORMULA
        if at < end:
            letters, digits, operators = letters + (code == 97), digits + (code == 48), operators + (code == 61)
            signs, first, before_last, last = signs + 1, first or code, last, code
        # A letter that is a label, (b), or is quoted, 'n'.
        if letters == 1 and not digits and before_last == 97 and (last == 41 or last == 39 == first):
            mark |= FORMULA
        at += size
    if last == 48 and not letters and first != 35 and first != 36 and first != 64 and first != 126:
        mark |= NUMBER
    if first == 61 and not letters:
        mark |= OPERAND * (digits > 0) | OPERATOR * (operators == signs < 3) * (text[start] != 94 or signs == 1)
    if last != 46 or before_last != 97 or not mark & (TITLE | INITIAL):
        mark |= SIGN_AFTER * (last != 97) | FULL_STOP * (last == 46 or last == 34)
    return mark | SIGN_BEFORE * (first != 97)


def context_at(marks: "Sequence[int] | Array", at: int) -> int:
    own, before = marks[at], marks[at - 1] if at else LINE_BREAK
    after = marks[at + 1] if at + 1 < len(marks) else LINE_BREAK
    # At the start of a line, > quotes and + is a bullet.
    follows_operator = before & OPERATOR != 0 and at > 1 and marks[at - 2] & LINE_BREAK == 0
    leads_operator = after & (OPERATOR | OPERAND) != 0 and own & SIGN_AFTER == 0
    first = end = at
    while end < len(marks) and end - at < _SPELLED_OUT and marks[end] & LETTER:
        end += 1
    while first > 0 and 0 < end - first < _SPELLED_OUT and marks[first - 1] & LETTER:
        first -= 1
    context = IN_FORMULA if own & FORMULA or follows_operator or leads_operator or end - first >= _SPELLED_OUT else 0
    if not own & SIGN_BEFORE:
        context |= AFTER_NUMBER * (before & NUMBER != 0)
        context |= AFTER_TITLE * (before & (TITLE | LOWER_CASE | SIGN_AFTER) == TITLE)
    if before & (HAS_WORD | NUMBER) and not before & FULL_STOP:
        context |= MID_SENTENCE
    nearest = cases = capitals = 0
    for step in range(-1, 2, 2):
        # Initials tell nothing, so the nearest word is sought beyond them. A sign between two words parts them.
        place, telling, is_joined = at, 0, True
        near_side, far_side = (SIGN_AFTER, SIGN_BEFORE) if step < 0 else (SIGN_BEFORE, SIGN_AFTER)
        while abs(place - at) < _CASE_REACH and 0 <= place + step < len(marks) and not marks[place + step] & LINE_BREAK:
            mark = marks[place + step]
            if (mark if step < 0 else marks[place]) & FULL_STOP:
                break
            is_joined = is_joined and (marks[place] & far_side | mark & near_side) == 0 and mark & HAS_WORD != 0
            place, cases, capitals = place + step, cases | mark, capitals + (mark & CAPITAL != 0)
            if not telling and mark & CAPITAL and is_joined:
                starts = step < 0 and (place == 0 or marks[place - 1] & (FULL_STOP | LINE_BREAK) != 0)
                context |= BY_NAME * (not mark & COMMON) | BESIDE_CAPITAL * (not starts)
            telling = telling or mark & (LOWER_CASE | CAPITAL | ALL_CAPITALS)
        nearest |= telling
    context |= SHOUTED * (nearest == ALL_CAPITALS) | TITLE_CASE * (capitals > 1 and not cases & LOWER_CASE)
    # An apostrophe is a quotation mark if the line's others need it to pair up.
    unpaired = 0
    for step in range(-1, 2 if own & (ELIDED_START | ELIDED_END) else -1, 2):
        place = at + step
        while abs(place - at) < _QUOTE_REACH and 0 <= place < len(marks) and not marks[place] & (QUOTES | LINE_BREAK):
            place += step
        if 0 <= place < len(marks) and marks[place] & QUOTES == (OPENS_QUOTE if step < 0 else CLOSES_QUOTE):
            unpaired += step
    return context | QUOTED * (unpaired == (1 if own & ELIDED_START else -1))


def is_no_word(mark: int, context: int) -> bool:
    """Whether the pretoken is a symbol, a unit or an initial, whatever short form it may spell."""
    is_unit = context & AFTER_NUMBER != 0 and mark & (UNIT | INITIAL) != 0
    is_initial = mark & INITIAL != 0 and context & (AFTER_TITLE | BY_NAME | BESIDE_CAPITAL) != 0
    return mark & SHORT != 0 and (context & IN_FORMULA != 0 or is_unit or is_initial)


# A pretoken's mark is the set of languages in which one of its words is common, and these bits above them.
LANGUAGE_BITS = 48
IS_WORD, EDGE_BEFORE, EDGE_AFTER = (1 << LANGUAGE_BITS + bit for bit in range(3))
EVERY_LANGUAGE = IS_WORD - 1
# Another language needs this many common words, and this many more than the corpus's own.
LEAST_HITS, LEAST_LEAD = 3, 2
_LEAST_TELLING_WORDS = 20


@lru_cache(maxsize=100_000)
def pretoken_mark(pretoken: str, language: str | None = None) -> int:
    mark, (tokens, _) = 0, tokens_of(pretoken, language)
    for token in tokens:
        if token.word not in MARKERS:
            mark |= IS_WORD | common_in().get(token.word, 0)
    if tokens:
        mark |= EDGE_BEFORE * (tokens[0].word == EDGE) | EDGE_AFTER * (tokens[-1].word == EDGE)
    return mark


def other_languages(marks: Sequence[int], own: int) -> list[int]:
    """For each pretoken of a line, the languages that fit its sentence best, or 0 if `own` fits well enough."""
    found: list[int] = []
    for end in range(1, len(marks) + 1):
        if end == len(marks) or marks[end - 1] & EDGE_AFTER or marks[end] & EDGE_BEFORE:
            found += [_best_languages(marks[len(found) : end], own)] * (end - len(found))
    return found


def _best_languages(marks: Sequence[int], own: int) -> int:
    words, own_hits = (sum(bool(mark & bits) for mark in marks) for bits in (IS_WORD, own))
    if not is_clear(sum(bool(mark & EVERY_LANGUAGE) for mark in marks), own_hits, words):
        return 0
    hits = [sum(mark >> language & 1 for mark in marks) for language in range(LANGUAGE_BITS)]
    best = max(hits)
    return sum(1 << language for language, own in enumerate(hits) if own == best) * is_clear(best, own_hits, words)


def is_clear(hits: int, own_hits: int, words: int) -> bool:
    return hits >= max(LEAST_HITS, own_hits + LEAST_LEAD) and 2 * hits >= 3 * own_hits and 5 * hits >= 2 * words


def evident_language(words: Iterable[str]) -> str:
    """The language of a dictionary with these corrections, or nothing if they are too few to tell."""
    (best, hits), (_, next_best) = coverage(dict.fromkeys(map(fold, words), 1)).most_common(2)
    return best if hits >= max(_LEAST_TELLING_WORDS, 1.5 * next_best) else ""
