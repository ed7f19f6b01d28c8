"""Settle by the dictionary which pieces of a pretoken are words, where the tokeniser alone cannot tell."""

from collections.abc import Mapping

from wordmend.known_words.common_words import is_common
from wordmend.known_words.rules import gender_marks, number_endings, shipped_rules, undone
from wordmend.spelling import fold, is_short_form
from wordmend.text.tokens import ATTACHED, OTHER, Token, is_attached, other_pieces

_LEAST_LETTERS_AFTER_SLASH, _LEAST_LETTERS_WHEN_ATTACHED = 3, 6


def regrouped(tokens: list[Token], text: str, entries: Mapping[str, str], language: str | None) -> list[Token]:
    """Return the tokens of an undisguised pretoken as the entries are to see them."""
    found, is_marked = list[Token](), gender_marks(language).search(text)
    for token in tokens:
        word, flags, start, end = token
        last = found[-1] if found and found[-1].end == start else None
        others = [fold(piece, language) for piece in other_pieces(text, start, end)] if flags & ATTACHED else []
        keeps_mark = is_marked and not is_marked.re.search(word)
        if keeps_mark or not all(_are_words(word, other, language) for other in others):
            found.append(Token(OTHER, 0, start, end))
        elif last and last.word == OTHER and (whole := fold(text[last.start : end], language)) in entries:
            found[-1] = Token(whole, flags, last.start, end)  # 4EVA
        elif last and last.word == OTHER and text[start - 1].isdigit():
            found += [token] * (word in entries and is_short_form(word, entries[word]))
        elif (others and not is_attached(text, start, end)) or (last and last.word[-1] == "/" and last.word in entries):
            found.append(token._replace(flags=flags & ~ATTACHED))
        elif cut := cut_in(word, entries, language):
            head = OTHER if word[0].isdigit() else word[:cut]
            found += Token(head, flags, start, start + cut), Token(word[cut:], flags, start + cut, end)
        else:
            found.append(token)
    return found


def _are_words(word: str, other: str, language: str | None) -> bool:
    """Tell whether both sides of a sign are plainly words, as in ok?u, and no pieces of one, as in se?or."""
    is_telling = is_common(word, language) or min(len(word), len(other)) > 2
    return is_telling and len(other) > 1 and is_common(other, language)


def cut_in(word: str, entries: Mapping[str, str], language: str | None) -> int:
    """Find where 3yof or w/salt parts into two, one of which is a variant. 2nite and w/out stay whole."""
    if word in entries:
        return 0
    if word[0].isdigit() and word[1:] not in number_endings(language):
        return len(entries.get(word[1:], "")) >= 2 * len(word[1:]) > 2
    if word[1:2] == "/" and word[:2] in entries and len(rest := word[2:]) >= _LEAST_LETTERS_AFTER_SLASH:
        return 2 * (rest.isalpha() and not is_common(fold(entries[word[:2]]) + rest, language))
    return 0


def fits_beside_more(variant: str, correction: str, language: str | None) -> bool:
    """Say whether the entry mends a plain slip, which is one in well-recieved too. The ons of add-ons is no slip."""
    correction, stand_ins = fold(correction), shipped_rules(language or "en").stand_ins
    if sorted(variant) == sorted(correction) or correction in undone(variant, stand_ins):
        return True
    is_piece = variant in correction or " " in correction
    return len(variant) >= _LEAST_LETTERS_WHEN_ATTACHED and abs(len(variant) - len(correction)) < 2 and not is_piece
