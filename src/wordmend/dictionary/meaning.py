"""Make a dictionary of a file's pairs: settle the rows that clash, and follow the corrections that lead on."""

import codecs
import logging
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from wordmend.dictionary.pair_files import Pair, content_of, pairs_in
from wordmend.errors import InputError
from wordmend.files.storage import Storage
from wordmend.spelling import ANY_CASE, LOWER_ONLY, UPPER_ONLY, fold, language_code
from wordmend.text.tokens import words_in

# Told of entries that contradict each other. Dictionaries from elsewhere often have some, so by default that is logged.
Complain = Callable[[str], None]
_log = logging.getLogger("wordmend").warning
_LONGEST_CHAIN, _LONGEST_CORRECTION = 100, 1000
_BYTES_WORTH_ARROW, _BYTES_AT_ONCE = 1 << 19, 1 << 20
_HEADER = b"variant\tcorrection\tscore\tcount\tkind\tfuws\tcorrection_count\twhy\trunners_up\tcased\tlanguage\tcase\n"
LIVE_HEADER = b"variant\tcorrection\tcased\tlanguage\tcase\n"
_TIDY_COLUMNS, _CASES = LIVE_HEADER.decode().split(), (ANY_CASE, LOWER_ONLY, UPPER_ONLY)


@dataclass(frozen=True)
class Dictionary:
    """Maps folded variants to their corrections as written, and names their language if it is known.

    `cases` names the letter case of those variants that are not meant in any.
    """

    entries: dict[str, str]
    language: str | None = None
    cases: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, entries: Mapping[str, str], language: str | None = None) -> "Dictionary":
        language = language and language_code(language)
        folded = {" ".join(fold(word, language).split()): fix for word, fix in entries.items() if fix and fix != word}
        return cls(folded, language)

    def one_to_one(self) -> "Dictionary":
        """Keep only the entries that replace one word by one word."""
        return replace(self, entries={w: fix for w, fix in self.entries.items() if len(f"{w} {fix}".split()) == 2})


def agreed(pairs: Iterable[Pair], path: str, complain: Complain, language: str | None) -> dict[str, str]:
    """Make entries of rows. Of two for one variant the later wins, and a `cased` form counts only if it still fits."""
    entries: dict[str, str] = {}
    clashes = []
    for line, left, right, cased, *_ in pairs:
        variant, meant = fold(left, language), fold(right, language)
        if fold(earlier := entries.get(variant, right), language) != meant:
            clashes.append(f"{path}, line {line}: {left!r} becomes both {earlier!r} and {right!r}")
        entries[variant] = cased if fold(cased, language) == right else right
    if clashes:
        complain(f"{clashes[0]} ({len(clashes):,} such rows in all). Keep one row for each variant.")
    return entries


def read_dictionary(
    path: str,
    source: Storage | bytes,
    encoding: str | None = None,
    complain: Complain = _log,
    language: str | None = None,
    cased: bool = True,
) -> Dictionary:
    """Read a file's entries, but for rows without a correction. `language` replaces the one that the rows name.

    With `cased` the corrections have their usual capitals, where the file gives them. `source` may be its content.
    """
    content = source if isinstance(source, bytes) else content_of(path, source)
    if encoding is None and len(content) >= _BYTES_WORTH_ARROW and (tidy := _tidy_table(content, language, cased)):
        return tidy
    pairs = pairs_in(content, path, encoding)
    if pairs and not any(pair.right for pair in pairs):
        raise InputError(f"{path}: has only one column. A dictionary has a variant, a tab and a correction a line.")
    if pairs and pairs[0][:3] == (1, "word", "count"):
        raise InputError(f"{path}: is a word list, not a dictionary. Name the corrections.tsv beside it.")
    pairs = pairs if cased else [pair._replace(cased="") for pair in pairs]
    named = {pair.language for pair in pairs} - {""}
    language = language_code(language) if language else named.pop() if len(named) == 1 else None
    pairs = [pair for pair in pairs if pair.right and pair.left != pair.right and not (pair.by and pair.right == "?")]
    # Other values of `case` are ignored, as a user's table may have its own.
    cases = {fold(pair.left, language): pair.case.lower() for pair in pairs}
    cases = {variant: case for variant, case in cases.items() if case in (LOWER_ONLY, UPPER_ONLY)}
    return Dictionary(agreed(pairs, path, complain, language), language, cases)


def _tidy_table(content: bytes, language: str | None, cased: bool) -> Dictionary | None:
    """Read a table of ours column by column, many times as fast, if no row needs any of the plain reader's care."""
    header = content[: content.find(b"\n") + 1]
    if header not in (_HEADER, LIVE_HEADER) or not content.endswith(b"\n") or b'"' in content or b"\r" in content:
        return None
    entries, cases, shared, languages = dict[str, str](), dict[str, str](), dict[str, str](), set[str]()
    start, rows = len(header), content.count(b"\n") - 1
    while start < len(content):
        end = content.find(b"\n", start + _BYTES_AT_ONCE) + 1 or len(content)
        if not (columns := _tidy_columns(header, content[start:end], language)):
            return None
        variants, corrections, written, named, own_cases = columns
        # Many variants have the same correction, which is then held once.
        fixes = written if cased else corrections
        entries.update(zip(variants, map(shared.setdefault, fixes, fixes), strict=True))
        cases.update((word, case) for word, case in zip(variants, own_cases, strict=True) if case != ANY_CASE)
        languages, start = languages | {named[0]}, end
    if len(languages) != 1 or len(entries) < rows or "variant" in entries:
        return None
    return Dictionary(entries, language_code(language) if language else languages.pop(), cases)


def _tidy_columns(header: bytes, rows: bytes, language: str | None) -> list[list[str]] | None:
    """Parse the _TIDY_COLUMNS of some whole rows, or return None if any row needs care."""
    import pyarrow as pa
    from pyarrow import csv

    try:
        table = csv.read_csv(
            pa.BufferReader(rows),
            csv.ReadOptions(column_names=header.decode().split(), use_threads=False, block_size=len(rows)),
            csv.ParseOptions(delimiter="\t", quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(include_columns=_TIDY_COLUMNS, column_types=dict.fromkeys(_TIDY_COLUMNS, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    variants, corrections, written, cases = (table.column(at).to_numpy().tolist() for at in (0, 1, 2, 4))
    if len(named := table["language"].unique().to_pylist()) != 1 or rows.startswith(codecs.BOM_UTF8):
        return None
    lines = tuple("\n" + "\n".join(cells) for cells in (variants, corrections, written))
    code = language_code(language) if language else named[0]
    if not named[0].isalpha() or any(not _is_tidy(each) for each in lines) or not set(cases) <= set(_CASES):
        return None
    if (fold(lines[0], code), fold(lines[2], code)) != lines[:2] or any(map(str.__eq__, variants, corrections)):
        return None
    return [variants, corrections, written, named, cases]


def _is_tidy(lines: str) -> bool:
    """Tell whether each of these cells, which start with a line end, is words with single spaces between them."""
    signs = ("\n\n", "\n ", " \n", "  ", "\n'", "\n#", "\nsep=", "\ufffd")
    is_plain = lines.replace("\n", "").isprintable() and unicodedata.is_normalized("NFC", lines)
    return is_plain and not any(sign in f"{lines}\n" for sign in signs)


def without_chains(entries: Mapping[str, str], name: str, complain: Complain = _log) -> dict[str, str]:
    """Follow corrections that are themselves variants, and leave out those that never end.

    Applying the result twice changes nothing more, unless a correction has completed a phrase.
    """
    resolved: dict[str, str | None] = {}

    def resolve(variant: str, depth: int) -> str | None:
        if variant in resolved or depth > _LONGEST_CHAIN:
            return resolved.get(variant)
        resolved[variant], text = None, entries[variant]
        spans = [(0, len(text), fold(text))] if text.isalpha() or fold(text) in entries else list(words_in(text))
        for start, end, word in reversed(spans if fold(text) != variant else []):
            if word in entries:
                if (further := resolve(word, depth + 1)) is None or len(text) > _LONGEST_CORRECTION:
                    return None
                text = text[:start] + further + text[end:]
        resolved[variant] = text
        return text

    def leads_on(text: str) -> bool:
        is_plain = text.replace(" ", "").isalpha() and text.isascii()
        words = fold(text).split() if is_plain else [word for *_, word in words_in(text)]
        return fold(text) in entries or any(word in entries for word in words)

    leading, kept, endless = set(filter(leads_on, set(entries.values()))), dict(entries), []
    for variant in [variant for variant, fix in entries.items() if fix in leading] if leading else ():
        if (text := resolve(variant, 0)) is None:
            endless.append(f"{variant} -> {kept.pop(variant)}")
        else:
            kept[variant] = text
    if endless:
        cause = f"{len(endless):,} entries lead round a circle and cannot be used, such as {endless[0]}"
        complain(f"{name}: {cause}. Mend them.")
    return kept


def usable_dictionary(
    path: str, storage: Storage, encoding: str | None, complain: Complain, language: str | None, cased: bool = True
) -> Dictionary:
    read = read_dictionary(path, storage, encoding, complain, language, cased)
    return replace(read, entries=without_chains(read.entries, path, complain))
