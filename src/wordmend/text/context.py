"""Tell from the pretokens around a word where it stands: in a name, in a formula, or in another language's sentence."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from wordmend.kernels.ascii import APOSTROPHE, CASE_BIT, COLON, DOT, NINE, QUOTE, SLASH, SMALL_A, SMALL_Z, SPACE, ZERO
from wordmend.known_words.common_words import common_in, commonest, coverage
from wordmend.known_words.rules import listed_words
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
# A last word with a dot, and with a comma after that; a first digit, or small letter; one of the very commonest words.
OPENS_BRACKET, CLOSES_BRACKET, DOTTED, DOTTED_CLAUSE, DIGIT, SMALL, FUNCTION_WORD = (1 << bit for bit in range(21, 28))
HAS_WORD, QUOTES = LOWER_CASE | CAPITAL | ALL_CAPITALS | INITIAL, OPENS_QUOTE | CLOSES_QUOTE
# A context. A name is a capitalised word that is not common, and a capital that starts a sentence is not counted.
CONTEXT_BITS = 13
IN_FORMULA, AFTER_NUMBER, QUOTED, MID_SENTENCE, AFTER_TITLE, BY_NAME, BESIDE_CAPITAL = (1 << bit for bit in range(7))
TITLE_CASE, SHOUTED, IN_PROSE, BRACKETED, AFTER_NOUN, RUNS_ON = (1 << bit for bit in range(7, CONTEXT_BITS))
# A short word has at most this many letters. The reaches are in pretokens.
LONGEST_SHORT, _CASE_REACH, _LINE_REACH, _FUNCTION_WORDS = 4, 5, 100, 100
# So many single letters in a row spell a word out, and are symbols.
_SPELLED_OUT = 4
_LESS, _EQUALS, _MORE, _PLUS, _CARET, _TICK, _BANG, _QUESTION_MARK, _ONE, _THREE = b"<=>+^`!?13"
_OPENING, _CLOSING, _HASH, _DOLLAR, _AT, _TILDE, _COMMA, _SEMICOLON = b"()#$@~,;"
# A longer character is compared as the number that its UTF-8 spells. ≈, ≠, ≤ and their like differ in the last byte.
_LEFT_SINGLE, _RIGHT_SINGLE, _LEFT_DOUBLE, _RIGHT_DOUBLE, _ELLIPSIS, _PLUS_MINUS, _TIMES, _UNEQUAL = (
    int.from_bytes(sign.encode()) for sign in "‘’“”…±×≠"
)
_LEADS_TWO, _LEADS_LETTER, _LEADS_THREE, _LEADS_SIGN, _LEADS_FOUR = 0xC0, 0xC3, 0xE0, 0xE2, 0xF0
UNIT_SYMBOLS = frozenset(listed_words("unit_symbols"))


@cache
def word_kinds(language: str | None) -> dict[str, int]:
    """Return the kind of each common word, title and unit. Without a language, a text is taken for English."""
    kinds = {word: COMMON | FUNCTION_WORD * (rank < _FUNCTION_WORDS) for rank, word in enumerate(commonest(language))}
    for words, kind in ((listed_words("titles"), TITLE), (UNIT_SYMBOLS, UNIT)):
        kinds |= {word: kinds.get(word, 0) | kind for word in words}
    return kinds


def mark_of(pretoken: str, language: str | None) -> int:
    raw = pretoken.encode("utf-8", "surrogatepass")
    first = next((token for token in tokens_of(pretoken, language)[0] if token.word not in MARKERS), None)
    word = first and word_mark(word_kinds(language).get(first.word, 0), first.flags, len(first.word))
    return signs_mark(raw, 0, len(raw), word or 0)


def word_mark(kind: int, flags: int, letters: int) -> int:
    case = flags & MIXED
    own = LOWER_CASE | SMALL if not case else ALL_CAPITALS if case == UPPER else CAPITAL
    size = SHORT * (letters <= LONGEST_SHORT) | LETTER * (letters == 1)
    return kind | size | (INITIAL if letters == 1 and case == CAPITALISED else own)


def signs_mark(text: "bytes | Array", start: int, end: int, mark: int) -> int:
    """Add what the UTF-8 from `start` to `end` shows to the `mark` of its first word."""
    # Each character is reduced to one of ASCII: a for a letter, 0 for a digit, = for an operator, ' for a single quote,
    # " for what else may end a sentence, and ~ for the start of <3.
    letters = digits = operators = signs = first = last = before_last = 0
    at = start
    while at <= end:
        byte = int(text[at]) if at < end else SPACE
        size = min(end - at, 1 + (byte >= _LEADS_TWO) + (byte >= _LEADS_THREE) + (byte >= _LEADS_FOUR)) or 1
        code = byte
        for more in range(at + 1, at + size):
            code = code << 8 | int(text[more])
        is_stop = code == _ELLIPSIS or code == _BANG or code == _QUESTION_MARK or code == COLON
        if code == _LEFT_SINGLE or code == _RIGHT_SINGLE or code == _TICK:
            code = APOSTROPHE
        elif code == _LEFT_DOUBLE or code == _RIGHT_DOUBLE or is_stop:
            code = QUOTE
        elif code >> 8 == _UNEQUAL >> 8 or code == _PLUS_MINUS or code == _TIMES or code == _PLUS or code == _CARET:
            code = _EQUALS
        elif _LESS <= code <= _MORE:
            is_heart = byte == _LESS and at + 1 < end and text[at + 1] == _THREE
            code = _TILDE if is_heart and not (at + 2 < end and SLASH <= text[at + 2] <= _ONE) else _EQUALS
        elif SMALL_A <= code | CASE_BIT <= SMALL_Z or (_LEADS_LETTER <= byte < _LEADS_FOUR and byte != _LEADS_SIGN):
            code = SMALL_A
        elif ZERO <= code <= NINE:
            code = ZERO
        is_alnum, was_alnum = code == SMALL_A or code == ZERO, before_last == SMALL_A or before_last == ZERO
        if last == APOSTROPHE and not (is_alnum and was_alnum):
            mark |= OPENS_QUOTE if is_alnum or not (letters or digits) else CLOSES_QUOTE
        if last == _EQUALS and was_alnum:
            mark |= FORMULA * (is_alnum or code == _OPENING or (text[at - 1] == _EQUALS and code == SPACE))
        if at + size == end and last == DOT and before_last == SMALL_A:
            mark |= DOTTED_CLAUSE * (code == _COMMA or code == _SEMICOLON)
        if at < end:
            letters, digits = letters + (code == SMALL_A), digits + (code == ZERO)
            operators += code == _EQUALS
            signs, first, before_last, last = signs + 1, first or code, last, code
        # A letter that is a label, (b), or is quoted, 'n'.
        if letters == 1 and not digits and before_last == SMALL_A and (last == _CLOSING or last == APOSTROPHE == first):
            mark |= FORMULA
        mark |= OPENS_BRACKET * (code == _OPENING) | CLOSES_BRACKET * (code == _CLOSING)
        at += size
    if last == ZERO and not letters and first != _HASH and first != _DOLLAR and first != _AT and first != _TILDE:
        mark |= NUMBER
    if first == _EQUALS and not letters:
        mark |= OPERAND * (digits > 0) | OPERATOR * (operators == signs < 3) * (text[start] != _CARET or signs == 1)
    if last != DOT or before_last != SMALL_A or not mark & (TITLE | INITIAL):
        mark |= SIGN_AFTER * (last != SMALL_A) | FULL_STOP * (last == DOT or last == QUOTE)
    mark |= DOTTED * (last == DOT and before_last == SMALL_A)
    return mark | SIGN_BEFORE * (first != SMALL_A) | DIGIT * (first == ZERO)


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
        is_noun = before & (LOWER_CASE | CAPITAL) != 0 and before & (CAPITAL | FUNCTION_WORD) != CAPITAL | FUNCTION_WORD
        is_noun = before & (LOWER_CASE | INITIAL) != 0 if before & SIGN_AFTER else is_noun
        context |= MID_SENTENCE | AFTER_NOUN * (is_noun and own & INITIAL != 0)
    # A small letter after a dot tells that the sentence goes on only in a line that starts one with a capital.
    place, runs_on = at, own & DOTTED_CLAUSE != 0 or (own & DOTTED != 0 and after & DIGIT != 0)
    reach = _LINE_REACH * (own & DOTTED != 0 and after & (SMALL | SIGN_BEFORE) == SMALL)
    while not runs_on and place > max(-1, at - reach) and not marks[place] & LINE_BREAK:
        is_first = place == 0 or marks[place - 1] & (FULL_STOP | LINE_BREAK) != 0
        place, runs_on = place - 1, is_first and marks[place] & HAS_WORD != 0 and not marks[place] & SMALL
    # Tokenised text has spaces within its brackets.
    is_opened = (own | before * (before & (HAS_WORD | NUMBER | SIGN_AFTER) == SIGN_AFTER)) & OPENS_BRACKET != 0
    is_closed = own & CLOSES_BRACKET != 0 or after & (CLOSES_BRACKET | HAS_WORD) == CLOSES_BRACKET
    nearest = cases = capitals = shouts = 0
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
            shouts |= not telling and mark & ALL_CAPITALS != 0 and mark & (COMMON | SHORT) != SHORT
            telling = telling or mark & (LOWER_CASE | CAPITAL | ALL_CAPITALS)
        nearest |= telling
    context |= SHOUTED * (nearest == ALL_CAPITALS) | TITLE_CASE * (capitals > 1 and not cases & LOWER_CASE)
    context |= IN_PROSE * (cases & SMALL != 0 and not shouts) | RUNS_ON * runs_on
    context |= BRACKETED * (is_opened and is_closed)
    # An apostrophe is a quotation mark if the line's others need it to pair up. A later 'til may open the next pair.
    unpaired = 0
    for step in range(-1, 2 if own & (ELIDED_START | ELIDED_END) else -1, 2):
        facing, faced = (ELIDED_START, ELIDED_END) if step < 0 else (ELIDED_END, ELIDED_START)
        place, stops = at + step, QUOTES | LINE_BREAK | faced * (own & facing != 0)
        while abs(place - at) < _LINE_REACH and 0 <= place < len(marks) and not marks[place] & stops:
            place += step
        if 0 <= place < len(marks) and marks[place] & QUOTES == (OPENS_QUOTE if step < 0 else CLOSES_QUOTE):
            unpaired += step
    return context | QUOTED * (unpaired == (1 if own & ELIDED_START else -1))


def is_no_word(mark: int, context: int) -> bool:
    """Tell whether a pretoken is a symbol, a unit or an initial, whatever short form it may spell."""
    is_unit = context & AFTER_NUMBER != 0 and mark & (UNIT | INITIAL) != 0
    is_initial = mark & INITIAL != 0 and context & (AFTER_TITLE | BY_NAME | BESIDE_CAPITAL) != 0
    return mark & SHORT != 0 and (context & IN_FORMULA != 0 or is_unit or is_initial)


# A pretoken's mark is the set of languages in which a word of it is common, and these bits. No name counts as long.
LANGUAGE_BITS = 48
IS_WORD, EDGE_BEFORE, EDGE_AFTER, IS_LONG = (1 << LANGUAGE_BITS + bit for bit in range(4))
EVERY_LANGUAGE = IS_WORD - 1
# Another language needs this many common words, and this many more than the corpus's own.
LEAST_HITS, LEAST_LEAD = 3, 2
_LEAST_TELLING_WORDS, _NEIGHBOURS, _TOLD_APART = 20, 3, 1024


@cache
def language_marks() -> dict[str, int]:
    """Mark the common words. Two letters are common somewhere by chance, and the top bits tell most words apart."""
    words = enumerate(common_in().items())
    return {word: bits | IS_LONG * (len(word) > 2) | 2 * IS_LONG * (at % _TOLD_APART) for at, (word, bits) in words}


@lru_cache(maxsize=100_000)
def pretoken_mark(pretoken: str, language: str | None = None) -> int:
    mark, (tokens, _) = 0, tokens_of(pretoken, language)
    for token in tokens:
        if token.word not in MARKERS:
            mark |= IS_WORD | language_marks().get(token.word, 0) & ~(IS_LONG * (token.flags & CAPITALISED))
    if tokens:
        mark |= EDGE_BEFORE * (tokens[0].word == EDGE) | EDGE_AFTER * (tokens[-1].word == EDGE)
    return mark


def other_languages(marks: Sequence[int], own: int) -> list[int]:
    """Give each pretoken of a line the languages that fit its sentence or else its neighbours, or 0 if `own` does."""
    found: list[int] = []
    for end in range(1, len(marks) + 1):
        if end == len(marks) or marks[end - 1] & EDGE_AFTER or marks[end] & EDGE_BEFORE:
            best = _best_languages(sentence := marks[len(found) : end], own)
            found += [best or languages_beside(sentence, at, own) for at in range(len(sentence))]
    return found


def languages_beside(marks: "Sequence[int] | Array", at: int, own: int) -> int:
    """Return the languages that have two near neighbours of a word which `own` lacks, and all words between."""
    once = twice = by_long = last = 0
    for step in range(-1, 2, 2):
        languages = EVERY_LANGUAGE
        for place in range(at + step, max(-1, min(len(marks), at + step * (_NEIGHBOURS + 1))), step):
            # A word that is common nowhere may be of any language.
            languages &= marks[place] & EVERY_LANGUAGE or languages
            word = marks[place] | IS_LONG
            telling = 0 if word & own or word == last else word & languages
            once, twice, last = once | telling, twice | once & telling, word if telling else last
            by_long |= telling * (marks[place] & IS_LONG != 0)
    return twice & by_long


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
    """Return the language of a dictionary with these corrections, or nothing if they are too few to tell."""
    (best, hits), (_, next_best) = coverage(dict.fromkeys(map(fold, words), 1)).most_common(2)
    return best if hits >= max(_LEAST_TELLING_WORDS, 1.5 * next_best) else ""
