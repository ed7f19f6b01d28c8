"""Look up what is known of words before any corpus is read: by the language's list, its frequencies and the user's."""

import gzip
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import Strings, Words, as_arrow, column, hash_words, pack
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE, Case, Facts, fact_rows, merged_facts
from wordmend.known_words.hunspell import HunspellFiles
from wordmend.known_words.rules import shipped_rules
from wordmend.known_words.sources import SCIENTIFIC_TERMS, UsersDictionary, language_table, terms_in
from wordmend.threads import once_per_process

_LEAST_JOINABLE_ZIPF = 2.0
# A word of up to three letters is an ordinary one up to the first size, or if listed in capitals, up to the second.
_SHORT, _ORDINARY_SIZE, _EVERYDAY_SIZE = 3, 60, 35


@dataclass(frozen=True)
class KnownWords:
    """Names a lexicon, and is small enough to send to workers. The ordinary words of `later_languages` stay."""

    language: str = "en"
    users_rows: bytes = field(default=b"", repr=False)
    hunspell: tuple[HunspellFiles, ...] = field(default=(), repr=False)
    later_languages: tuple[str, ...] = ()

    @classmethod
    def of(cls, language: str, counts: Mapping[str, float]) -> "KnownWords":
        """Name a language's lexicon with a user's words, each of which has its count or 0."""
        rows = json.dumps(sorted(counts.items()), ensure_ascii=False).encode()
        return cls(language, gzip.compress(rows, 1, mtime=0) if counts else b"")

    @once_per_process
    def load(self) -> "Lexicon":
        return Lexicon(self, _shipped_table(self.language))


class WordRows:
    """Finds words by their hashes. Unlike Arrow's `index_in`, it builds its table only once."""

    def __init__(self, words: Strings) -> None:
        self._hashes = hash_words(words)
        self._slots = np.full(1 << (2 * len(self._hashes)).bit_length(), -1, np.int32)
        _find_rows(self._hashes, self._slots, self._hashes, np.empty(0, np.int64))

    def rows_of(self, words: Strings) -> Array:
        """Return each word's row, or -1 for a word that is not here."""
        rows = np.empty(len(words), np.int64)
        _find_rows(self._hashes, self._slots, hash_words(words), rows)
        return rows


class WordTable(WordRows):
    """Finds the facts about words in a table of them."""

    def __init__(self, table: pa.Table) -> None:
        self.words = as_arrow(table["word"])
        self.facts = Facts(*(column(table, name) for name in Facts._fields))
        super().__init__(self.words)

    def look_up(self, words: Strings) -> Facts:
        rows, found = self.rows_of(words), Facts.none(len(words))
        hits = np.flatnonzero(rows >= 0)
        for values, source in zip(found, self.facts, strict=True):
            values[hits] = source[rows[hits]]
        return found


class Lexicon:
    def __init__(self, known: KnownWords, shipped: WordTable) -> None:
        self._language, self._shipped = known.language, shipped
        self._later = [_shipped_table(language) for language in known.later_languages]
        self._dictionaries = [UsersDictionary(files, known.language) for files in known.hunspell]
        users = [dictionary.table() for dictionary in self._dictionaries]
        if known.users_rows:
            words, counts = zip(*json.loads(gzip.decompress(known.users_rows)), strict=True)
            has_frequencies = sum(counts) and not self._shipped.facts.zipf.any()
            zipf = np.log10(np.maximum(1e9 * np.array(counts) / sum(counts), 1)) if has_frequencies else 0
            users.append(fact_rows(words, users=1, zipf=zipf))
        self._users = WordTable(merged_facts(users)) if users else None
        self.words, self.facts = shipped.words, shipped.facts
        if self._users:
            rows = shipped.rows_of(self._users.words)
            self.words = pa.concat_arrays([self.words, self._users.words.filter(rows < 0)])
            self.facts = Facts(*map(np.append, self.facts, self._users.facts.of(rows < 0)))
            self.facts.users[rows[rows >= 0]] = 1

    @cached_property
    def terms(self) -> Words:
        """Load the scientific terms, in the order of spelling. Only English has a list."""
        return pack(terms_in(SCIENTIFIC_TERMS) if self._language == "en" else [])

    def known_words(self) -> pa.Array:
        """List the known words, the commonest first and then by spelling."""
        known = self.facts.known
        table = pa.table({"word": self.words.filter(known), "zipf": self.facts.zipf[known]})
        return as_arrow(table.sort_by([("zipf", "descending"), ("word", "ascending")])["word"])

    def joinable_words(self) -> pa.Array:
        """List the words that may have been written apart: known ones that are in use, and unlisted frequent ones."""
        return self.words.filter((self.facts.known & (self.facts.zipf > 0)) | (self.facts.zipf >= _LEAST_JOINABLE_ZIPF))

    def listed(self, words: Strings) -> Facts:
        """Return what the lists say of the words, without asking Hunspell."""
        found = self._shipped.look_up(words)
        if self._users:
            case = found.case
            found = Facts(*map(np.maximum, found, self._users.look_up(words)))
            found.case[case > 0] = case[case > 0]
        for table in self._later:
            found.other_language[_is_ordinary(words, table.look_up(words))] = 1
        return found

    def look_up(self, words: Strings, asked: int | None = None) -> Facts:
        """Return what the lists say, and Hunspell of the first `asked`. An elision leaves a word as well known."""
        words = as_arrow(words)
        found = self.listed(words)
        if elisions := shipped_rules(self._language).elisions:
            elided = pc.match_substring_regex(words, f"^({'|'.join(elisions)})[aeiouyhœàâéèêëîïíòóôúù]")
            rows = np.flatnonzero(np.asarray(elided) & (found.size == 0) & (found.name_size == 0))
            hosts = self.listed(pc.replace_substring_regex(words.take(rows), "^[^']*'", ""))
            found.size[rows], found.name_size[rows] = hosts.size, hosts.name_size
        for dictionary in self._dictionaries:
            rows = np.flatnonzero(found.users[:asked] == 0)
            found.users[rows] = dictionary.accepts(words.take(rows))
        return found


def _is_ordinary(words: Strings, facts: Facts) -> Array:
    """Tell which words are words or names, and no single letters or abbreviations."""
    letters, is_upper = pc.utf8_length(as_arrow(words)).to_numpy(), facts.case == Case.UPPER
    largest = np.select([letters > _SHORT, is_upper], [LARGEST_KNOWN_SIZE, _EVERYDAY_SIZE], _ORDINARY_SIZE)
    is_name = facts.known & (facts.case > Case.LOWER) & ~is_upper & (letters >= _SHORT)
    return is_name | ((letters > 1) & (facts.size > 0) & (facts.size <= largest))


@once_per_process
def _shipped_table(language: str) -> WordTable:
    return WordTable(language_table(language))


@kernel
def _find_rows(listed: Array, slots: Array, hashes: Array, rows: Array) -> None:
    """Find the row of each hash. With no room for `rows`, the hashes are the listed ones, and go into their slots."""
    mask = np.uint64(len(slots) - 1)
    for number, key in enumerate(hashes):
        slot = key & mask
        while slots[slot] >= 0 and (not len(rows) or listed[slots[slot]] != key):
            slot = (slot + np.uint64(1)) & mask
        if len(rows):
            rows[number] = slots[slot]
        else:
            slots[slot] = number
