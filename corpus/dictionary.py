"""Read dictionaries, overrides and other files of word pairs."""

import io
import json
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from wordmend.corpus import delimited
from wordmend.corpus.compression import raw_blocks
from wordmend.corpus.decoding import decode_text
from wordmend.corpus.fields import plain_name
from wordmend.corpus.sources import ReadOptions, is_parquet
from wordmend.corpus.storage import Storage
from wordmend.corpus.tokens import is_word, words_in
from wordmend.errors import InputError
from wordmend.spelling import fold

# A spreadsheet may take a cell that starts with one of these for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", '"', "\t", "\r")

_LEFT_NAMES = {"variant", "misspelling", "misspelled", "wrong", "incorrect", "typo", "error", "from", "source", "raw"}
_LEFT_NAMES |= {"original", "word", "before", "old"}
_RIGHT_NAMES = {"correction", "corrected", "correct", "right", "to", "target", "replacement", "fix", "normal"}
_RIGHT_NAMES |= {"normalised", "normalized", "intended", "after", "new"}


class Pair(NamedTuple):
    line: int
    left: str
    right: str


def read_pairs(path: str, storage: Storage, encoding: str | None = None) -> list[Pair]:
    """The rows of a two-column file. A row with one cell has an empty right side."""
    with storage.open(path) as stream:
        content = b"".join(raw_blocks(stream, path))
    if is_parquet(content, path, ReadOptions()):
        rows: Iterable[tuple[int, list[str]]] = _parquet_rows(content, path)
    else:
        text = decode_text(content, path, encoding)
        rows = _json_rows(text, path) if text.lstrip().startswith("{") else _text_rows(text, path)
    return list(_under_header([(line, [cell.strip() for cell in cells]) for line, cells in rows]))


def _parquet_rows(content: bytes, path: str) -> Iterator[tuple[int, list[str]]]:
    from wordmend.corpus import parquet

    with parquet.opened(io.BytesIO(content), path) as source:
        table = source.read()
    if {"variant", "correction"} <= set(table.column_names):
        table = table.select(["variant", "correction"])
    for number, row in enumerate(zip(*(column.to_pylist() for column in table.columns[:2]), strict=True), 1):
        yield number, [str(cell or "") for cell in row]


def _json_rows(text: str, path: str) -> Iterator[tuple[int, list[str]]]:
    try:
        entries = json.loads(text)
        if not all(isinstance(value, str) for value in entries.values()):
            raise ValueError("a value is not a string")
    except (ValueError, RecursionError) as error:
        raise InputError(f'{path}: not a JSON dictionary ({error}). Write it as {{"variant": "correction"}}.') from None
    yield 0, ["variant", "correction"]
    yield from ((number, [*pair]) for number, pair in enumerate(entries.items(), 1))


def _text_rows(text: str, path: str) -> Iterator[tuple[int, list[str]]]:
    text = "\n".join("" if line.startswith(("#", "sep=")) else line for line in text.split("\n"))
    head = text.lstrip("\n")[: 64 << 10]
    first = head.partition("\n")[0]
    arrow = "" if "\t" in head else next((arrow for arrow in ("=>", "->") if arrow in first), "")
    if arrow or not any(mark in head for mark in delimited.DELIMITERS):
        lines = enumerate(text.split("\n"), 1)
        yield from ((number, line.split(arrow or None, 1)) for number, line in lines if line.strip())
        return
    for row in delimited.filled_rows(text, delimited.sniff_delimiter(head, "\t,;|")):
        if row.problem:
            raise InputError(f"{path}, line {row.line}: {row.problem}. Mend or delete that line.")
        # A row typed into a table by hand often has spaces where the tab should be.
        yield row.line, row.cells if len(row.cells) > 1 else row.cells[0].split(None, 1)


def _under_header(rows: list[tuple[int, list[str]]]) -> Iterator[Pair]:
    left, right = 0, 1
    for number, (_, cells) in enumerate(rows[:20]):
        names = [plain_name(cell) for cell in cells]
        if {"variant", "correction"} <= set(names):
            left, right = names.index("variant"), names.index("correction")
        elif number or len(names) < 2 or names[0] not in _LEFT_NAMES or names[1] not in _RIGHT_NAMES:
            continue
        rows = rows[number + 1 :]
        break
    for line, cells in rows:
        sides = [_unguarded(cells[at]) if at < len(cells) else "" for at in (left, right)]
        if sides[0] and sides != ["variant", "correction"]:
            yield Pair(line, *sides)


def guarded(cell: str) -> str:
    """The cell as a spreadsheet must get it to show it as text. `read_pairs` undoes this."""
    return f"'{cell}" if cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def _unguarded(cell: str) -> str:
    cell = cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS) else cell
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _agreed(pairs: Iterable[Pair], path: str) -> dict[str, str]:
    entries: dict[str, str] = {}
    for line, left, right in pairs:
        if fold(earlier := entries.setdefault(fold(left), right)) != fold(right):
            raise InputError(f"{path}, line {line}: {left!r} becomes both {earlier!r} and {right!r}. Keep one of them.")
    return entries


def read_dictionary(path: str, storage: Storage, encoding: str | None = None) -> dict[str, str]:
    """Folded variants to their corrections as written. A row without a correction changes nothing."""
    pairs = read_pairs(path, storage, encoding)
    if pairs and not any(pair.right for pair in pairs):
        raise InputError(f"{path}: has only one column. A dictionary has a variant, a tab and a correction a line.")
    if any(pair.line == 1 and pair[1:] == ("word", "count") for pair in pairs[:1]):
        raise InputError(f"{path}: is a word list, not a dictionary. Name the corrections.tsv beside it.")
    return _agreed((pair for pair in pairs if pair.right and pair.left != pair.right), path)


def without_chains(entries: Mapping[str, str], name: str) -> dict[str, str]:
    """Follow corrections that are themselves variants, so that applying twice changes nothing more."""
    resolved: dict[str, str] = {}

    def resolve(variant: str, trail: tuple[str, ...]) -> str:
        if variant in trail or len(trail) > 100:
            circle = " -> ".join([*trail, variant][:8])
            raise InputError(f"{name}: corrections run in a circle ({circle}). Delete one of these entries.")
        if variant not in resolved:
            text = entries[variant]
            spans = [(0, len(text), fold(text))] if text.isalpha() else list(words_in(text))
            for start, end, word in reversed(spans if fold(text) != variant else []):
                if word in entries:
                    text = text[:start] + resolve(word, (*trail, variant)) + text[end:]
            if len(text) > 1000:
                raise InputError(f"{name}: the correction of {variant!r} passes 1,000 characters. Shorten it.")
            resolved[variant] = text
        return resolved[variant]

    return {variant: resolve(variant, ()) for variant in entries}


@dataclass(frozen=True)
class Overrides:
    """A person's decisions. The words of a forced correction are protected too."""

    forced: tuple[tuple[str, str], ...] = ()
    protected: tuple[str, ...] = ()


def read_overrides(path: str, storage: Storage, encoding: str | None = None) -> Overrides:
    pairs = read_pairs(path, storage, encoding)
    for line, left, right in pairs:
        if right and fold(left) != fold(right) and not is_word(left):
            raise InputError(f"{path}, line {line}: {left!r} is not one word, so it is never matched. Delete the line.")
        if right.startswith(FORMULA_STARTS):
            raise InputError(
                f"{path}, line {line}: a correction cannot start with {right[0]}. Mend or delete the line."
            )
    decided = _agreed((Pair(line, left, fold(right or left)) for line, left, right in pairs), path)
    forced = without_chains({word: fix for word, fix in decided.items() if word != fix}, path)
    protected = {word for text in decided.values() for _, _, word in words_in(text)} - set(forced)
    return Overrides(tuple(sorted(forced.items())), tuple(sorted(protected)))
