"""Settle by the dictionary which pieces of a pretoken are words, where the tokeniser alone cannot tell."""

from collections.abc import Mapping

from wordmend.known_words.common_words import is_common
from wordmend.known_words.rules import number_endings
from wordmend.spelling import fold, is_short_form
from wordmend.text.tokens import ATTACHED, OTHER, Token

_LEAST_LETTERS_AFTER_SLASH = 3


def regrouped(tokens: list[Token], text: str, entries: Mapping[str, str], language: str | None) -> list[Token]:
    """Return the tokens of an undisguised pretoken as the entries are to see them."""
    found: list[Token] = []
    for token in tokens:
        word, flags, start, end = token
        last = found[-1] if found and found[-1].end == start else None
        if last and last.word == OTHER and (whole := fold(text[last.start : end], language)) in entries:
            found[-1] = Token(whole, flags, last.start, end)  # 4EVA
        elif last and last.word == OTHER and text[start - 1].isdigit():
            found += [token] * (word in entries and is_short_form(word, entries[word]))
        elif last and last.word.endswith("/") and last.word in entries:
            found.append(token._replace(flags=flags & ~ATTACHED))
        elif cut := cut_in(word, entries, language):
            head = OTHER if word[0].isdigit() else word[:cut]
            found += Token(head, flags, start, start + cut), Token(word[cut:], flags, start + cut, end)
        else:
            found.append(token)
    return found


def cut_in(word: str, entries: Mapping[str, str], language: str | None) -> int:
    """Find where 3yof or w/salt parts into two, one of which is a variant. 2nite and w/out stay whole."""
    if word in entries:
        return 0
    if word[0].isdigit() and word[1:] not in number_endings(language):
        return len(entries.get(word[1:], "")) >= 2 * len(word[1:]) > 2
    if word[1:2] == "/" and word[:2] in entries and len(rest := word[2:]) >= _LEAST_LETTERS_AFTER_SLASH:
        return 2 * (rest.isalpha() and not is_common(fold(entries[word[:2]]) + rest, language))
    return 0
