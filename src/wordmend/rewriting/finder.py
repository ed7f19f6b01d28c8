"""Find which entries fire in a text, and what they put there. This is the plain twin of compiled_finder.py."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache, reduce
from itertools import islice, pairwise
from operator import or_
from typing import NamedTuple

from wordmend.files.formats.batches import Edits, spliced
from wordmend.known_words.common_words import common_in, language_bit
from wordmend.known_words.rules import clitics_of, split_clitics
from wordmend.rewriting.conditions import Frame, Use, case_for, elided_ends, fires, takes_dot, traits_of, written_out
from wordmend.rewriting.pieces import fits_beside_more, regrouped
from wordmend.spelling import ANY_CASE, APOSTROPHES, LAST_MARKS, fold, is_short_form
from wordmend.text import context as where
from wordmend.text.context import context_at, evident_language, mark_of, other_languages, pretoken_mark
from wordmend.text.symbol_words import CLOSING, OPENING, cores_of, symbol_word_in
from wordmend.text.tokens import ATTACHED, MARKERS, MIXED, PRETOKEN, Token, Undisguised, case_of, has_signs, tokens_of

_MEMO_ENTRIES, _MEMO_MARKS, _MEMO_PRETOKEN_LENGTH = 500_000, 100_000, 100
_NO_EDITS, _AROUND = Edits.of([]), OPENING + CLOSING
_LINE, _LAST_WORD_OR_STOP = re.compile(r"[^\r\n]+"), re.compile(r".*([^\W_]|[.!?])")
_APOSTROPHE = re.compile(f"[{APOSTROPHES}]")
_INNER_APOSTROPHE = re.compile(rf"\w[{APOSTROPHES}]\w|[\\=][{APOSTROPHES}]")


class Edit(NamedTuple):
    """In a sentence of one of the languages `held_in`, the edit is not made. `use` is what the conditions ask."""

    start: int
    end: int
    new: str
    held_in: int
    use: Use
    frame: Frame


class _Pretoken(NamedTuple):
    edits: tuple[Edit, ...]
    first: str
    last: str


class _Place(NamedTuple):
    """Holds a token, with the undisguised pretoken that it is of and that pretoken's offset."""

    token: Token
    plain: Undisguised
    offset: int

    @property
    def written(self) -> str:
        return self.plain.text[self.token.start : self.token.end]

    def span(self, start: int = 0, end: int | None = None) -> tuple[int, int]:
        """Tell where a part of `written` stands in the text."""
        span = self.plain.span(self.token.start + start, self.token.end if end is None else self.token.start + end)
        return self.offset + span[0], self.offset + span[1]


class EditFinder:
    """Finds the edits in blanked text. The `entries` must be free of chains.

    Without a `language`, that is told from the corrections if they are many. `cases` names the letter case of those
    variants that are not meant in any.
    """

    def __init__(
        self, entries: Mapping[str, str], language: str | None = None, cases: Mapping[str, str] | None = None
    ) -> None:
        # Turkish must be known before any word is folded.
        may_be_turkish = language is None and "ı" in "".join(entries.values())
        is_turkish = may_be_turkish and evident_language(entries.values()) == "tr"
        self.entries, self.language = entries, "tr" if is_turkish else language
        phrases = [variant.split(" ") for variant in entries if " " in variant]
        # The pairs of words that may follow each other in a phrase.
        self.links = {pair for words in phrases for pair in pairwise(words)}
        self._most_words = max(map(len, phrases), default=1)
        self.with_signs = {variant for variant in entries if not variant.isalpha() and has_signs(variant)}
        self._bare = {variant.strip(_AROUND) for variant in self.with_signs}
        self.mends_symbols = any(map(symbol_word_in, self.with_signs))
        self._lost_letters = any(variant.replace("?", "").isalpha() for variant in self.with_signs)
        self.cases, self._memo, self.mark = cases or {}, dict[str, _Pretoken](), lru_cache(_MEMO_MARKS)(self._mark)

    @cached_property
    def own_language(self) -> int:
        """Return the bit of the dictionary's language, or 0 if that is not known."""
        return language_bit(self.language or evident_language(self.entries.values()))

    def __call__(self, blanked: bytes) -> Edits:
        text, found, done, size = blanked.decode(), [], 0, 0
        for line in _LINE.finditer(text):
            for start, end, new, *_ in self._edits_in(line[0]):
                first = size + len(text[done : line.start() + start].encode())
                done, size = line.start() + end, first + len(line[0][start:end].encode())
                found.append((first, size, new.encode("utf-8", "surrogatepass")))
        return Edits.of(found) if found else _NO_EDITS

    def _edits_in(self, line: str) -> Iterator[Edit]:
        memo = self._memo
        pretokens = [memo.get(pretoken) or self._read(pretoken) for pretoken in PRETOKEN.findall(line)]
        if not any(pretoken.edits for pretoken in pretokens) and not (
            self.links and any((a.last, b.first) in self.links for a, b in pairwise(pretokens))
        ):
            return
        places, languages, marks = list(PRETOKEN.finditer(line)), list[int](), list[int]()
        for first, last, edits in self._units(line, places, pretokens):
            marks, offset = marks or [self.mark(place[0]) for place in places], places[first].start()
            context = reduce(or_, (context_at(marks, at) for at in range(first, last + 1)))
            edits = self.in_context(line[offset : places[last].end()], edits, context)
            if (held_in := held_in_any(edits)) and not languages:
                languages = other_languages([pretoken_mark(at[0], self.language) for at in places], self.own_language)
            if not (held_in and languages[first] and not languages[first] & ~held_in):
                yield from (Edit(offset + edit.start, offset + edit.end, *edit[2:]) for edit in edits)

    def _units(
        self, text: str, places: list[re.Match[str]], pretokens: list[_Pretoken]
    ) -> Iterator[tuple[int, int, tuple[Edit, ...]]]:
        """Give the first and the last number, and the edits, of each pretoken or possible phrase that has any."""
        first = 0
        for last, pretoken in enumerate(pretokens):
            is_linked = last + 1 < len(pretokens) and (pretoken.last, pretokens[last + 1].first) in self.links
            if is_linked and not text[places[last].end() : places[last + 1].start()].strip(" "):
                continue
            start, end = places[first].start(), places[last].end()
            if edits := pretoken.edits if first == last else self.edits_of(text[start:end]):
                yield first, last, edits
            first = last + 1

    def _read(self, pretoken: str) -> _Pretoken:
        tokens = tokens_of(pretoken, self.language)[0] if self.links and " " not in pretoken else []
        read = _Pretoken(self._settled(pretoken), *((tokens[0].word, tokens[-1].word) if tokens else ("", "")))
        if len(self._memo) >= _MEMO_ENTRIES:
            self._memo.clear()
        if len(pretoken) <= _MEMO_PRETOKEN_LENGTH:
            self._memo[pretoken] = read
        return read

    def edits_of(self, text: str) -> tuple[Edit, ...]:
        """Find the edits of one pretoken, or of a few with spaces between them, whatever their context."""
        return (self._memo.get(text) or self._read(text)).edits

    def in_context(self, text: str, edits: Iterable[Edit], context: int) -> tuple[Edit, ...]:
        """Return those of `edits_of(text)` that fire in that context, as they are then made."""
        made = []
        for edit in (edit for edit in edits if fires(edit.use, context)):
            traits, flags, own = traits_of(*edit.use[:3]), edit.use.flags, context
            if earlier := _LAST_WORD_OR_STOP.match(text, 0, edit.start):
                own = context & ~where.MID_SENTENCE | where.MID_SENTENCE * earlier[1].isalnum()
            if (case := case_for(traits, flags, own)) != flags & MIXED:
                edit = edit._replace(new=written_out(edit.use.correction, case, edit.frame, self.language))
            before, after = (False, False) if context & where.QUOTED else _elisions(text, edit)
            after |= takes_dot(traits, flags, context) and text[edit.end : edit.end + 3].rstrip(",;") == "."
            made.append(edit._replace(start=edit.start - before, end=edit.end + after) if before or after else edit)
        return tuple(made)

    def _mark(self, pretoken: str) -> int:
        """A variant's capital makes no name, so that a second pass finds the same contexts as the first."""
        mark, edits = mark_of(pretoken, self.language), self.edits_of(pretoken)
        for edit in edits:
            before, after = _elisions(pretoken, edit)
            mark &= ~(where.OPENS_QUOTE * before | where.CLOSES_QUOTE * after)
            mark |= where.ELIDED_START * before | where.ELIDED_END * after
        return mark ^ (where.CAPITAL | where.LOWER_CASE) if edits and mark & where.CAPITAL else mark

    def _settled(self, text: str) -> tuple[Edit, ...]:
        edits = tuple(self._find(text))
        # A correction can change how the characters beside it are tokenised; then the pretoken is best left alone.
        return () if edits and any(self._find(spliced(text, (edit[:3] for edit in edits)))) else edits

    def _find(self, text: str) -> Iterator[Edit]:
        at, uses = 0, self._uses(text)
        while at < len(uses):
            size = self._longest_phrase(text, uses[at : at + self._most_words]) if self.links else 1
            if size > 1:
                pieces = uses[at : at + size]
                variant, written = " ".join(use.token.word for use in pieces), "".join(use.written for use in pieces)
                edit: Edit | None = self._edit(pieces[0].span()[0], pieces[-1].span()[1], written, variant)
            else:
                edit = None if uses[at].token.word in MARKERS else self._edit_of_word(text, uses[at])
            if edit and edit.new != text[edit.start : edit.end]:
                yield edit
            at += size

    def _uses(self, text: str) -> list[_Place]:
        """A variant with signs is one token. In a text of a scanner's, a symbol word's tokens are only pieces."""
        uses = []
        for pretoken in PRETOKEN.finditer(text):
            spans = cores_of(pretoken[0]) if fold(pretoken[0], self.language).strip(_AROUND) in self._bare else ()
            cores = ((fold(pretoken[0][start:end], self.language), start, end) for start, end in spans)
            if core := next((core for core in cores if core[0] in self.with_signs), None):
                token = Token(core[0], case_of(pretoken[0][core[1] : core[2]]), *core[1:])
                uses.append(_Place(token, Undisguised(pretoken[0]), pretoken.start()))
                continue
            tokens, plain = tokens_of(pretoken[0], self.language)
            tokens = regrouped(tokens, plain.text, self.entries, self.language)
            if self.mends_symbols and symbol_word_in(pretoken[0].rstrip(LAST_MARKS)):
                tokens = [token._replace(flags=token.flags | ATTACHED) for token in tokens]
            # Where question marks stand for letters, one at the end of a word may too.
            is_damaged = self._lost_letters and "?" in pretoken[0]
            uses += [_Place(token, plain, pretoken.start()) for token in tokens if not is_damaged]
        return uses

    def _longest_phrase(self, text: str, uses: list[_Place]) -> int:
        variant, longest = uses[0].token.word, 1
        for size, (before, use) in enumerate(pairwise(uses), 2):
            gap = text[before.span()[1] : use.span()[0]]
            if not gap or gap.strip(" ") or (before.token.flags | use.token.flags) & ATTACHED:
                break
            variant += f" {use.token.word}"
            longest = size if variant in self.entries else longest
        return longest

    def variant_in(self, word: str) -> tuple[str, str, str]:
        """Cut a word into an elision or the letter of w/word, what may be a variant, and an ending."""
        if word[1:2] == "/" and word not in self.entries:
            return word[:2], word[2:], ""
        if word in self.entries or "'" not in word:
            return "", word, ""
        return split_clitics(word, *clitics_of(self.language))

    def _edit_of_word(self, text: str, use: _Place) -> Edit | None:
        head, variant, tail = self.variant_in(use.token.word)
        if use.plain.starts and (as_written := fold(text[slice(*use.span())], self.language)) in self.entries:
            head, variant, tail = "", as_written, ""  # A dictionary may name the ligature itself.
        if (correction := self.entries.get(variant)) is None or (tail and "'" in correction):
            return None
        if tail == "'d" and len(variant) > 2 and is_short_form(variant, correction):  # In cont'd it is no "would".
            return None
        if (use.token.flags & ATTACHED or "/" in head) and not fits_beside_more(variant, correction, self.language):
            return None
        marks = [mark.start() for mark in _APOSTROPHE.finditer(use.written)]
        first, last = len(head) if "/" in head or not head else marks[0] + 1, marks[-1] if tail else len(use.written)
        start, end = use.span(first, last)
        if text.endswith("\\n", 0, start) and fold(correction) == f"n{variant}":  # As in my\\network.
            return None
        apostrophe = text[slice(*use.span(marks[0], marks[0] + 1))] if marks and variant not in self.with_signs else "'"
        # 35yom and wo/salt need a space once they are written out.
        before = " " * use.plain.text[use.token.start - 1 : use.token.start].isdigit()
        after = " " * (variant.endswith("/") and use.plain.text[use.token.end : use.token.end + 1].isalpha())
        frame = before, "'" if apostrophe in "‘´`" else apostrophe, after
        return self._edit(start, end, use.written[first:last], variant, frame)

    def _edit(self, start: int, end: int, written: str, variant: str, frame: Frame = ("", "'", "")) -> Edit:
        use = Use(variant, self.entries[variant], self.cases.get(variant, ANY_CASE), case := case_of(written))
        # Of a mixed case only a first capital is kept.
        case = next(filter(str.isalpha, written)).isupper() if case == MIXED else case
        new = written_out(use.correction, case, frame, self.language)
        return Edit(start, end, new, self.held_in(variant), use, frame)

    def held_in(self, variant: str) -> int:
        """Return the languages that hold the entry back: all others, or those in which only the variant is common."""
        if self.own_language:
            return where.EVERY_LANGUAGE & ~self.own_language
        correction = fold(self.entries[variant])
        # With no sign of another language an entry is taken for English, as a corpus is.
        fitting = common_in().get(correction.partition(" ")[0], language_bit("en") * correction.isascii())
        return common_in().get(variant, 0) & ~fitting


def _elisions(text: str, edit: Edit) -> tuple[bool, bool]:
    """Say whether an apostrophe before the word, or one after it, may belong to it. Two in one pretoken quote it."""
    before, after = text[edit.start - 1 : edit.start] in ("'", "’", "‘"), text[edit.end : edit.end + 1] in ("'", "’")
    if not (before or after) or any(islice(_APOSTROPHE.finditer(text), 1, None)) or _INNER_APOSTROPHE.search(text):
        return False, False
    at_start, at_end = elided_ends(edit.use.variant, fold(edit.use.correction))
    return before and at_start, after and at_end


def held_in_any(edits: Iterable[Edit]) -> int:
    return reduce(or_, (edit.held_in for edit in edits), 0)
