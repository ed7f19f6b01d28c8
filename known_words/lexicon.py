"""What is known about words before any corpus is read: the language's list, its frequencies, the user's lists."""

import contextlib
import gzip
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from wordmend.compiled import Array
from wordmend.known_words.rules import LANGUAGES
from wordmend.local_cache import cache_folder
from wordmend.once import once_per_process
from wordmend.packed import TEXT, Strings, as_arrow, column, hash_words
from wordmend.spelling import fold

# SCOWL's "large" dictionary. Rarer words are not known words, only a hint that a word may be real.
LARGEST_KNOWN_SIZE = 70
_SIZE_OF_OTHER_LISTS = 50
_LEAST_JOINABLE_ZIPF = 2.0
_ENGLISH = Path(__file__).with_name("english.tsv.gz")
_COLUMNS = {"size": np.uint8, "name_size": np.uint8, "zipf": np.float32, "foreign_zipf": np.float32, "users": np.uint8}


class Facts(NamedTuple):
    """One value per word; 0 where nothing is known. Zipf is log10 of occurrences per billion words."""

    size: Array
    name_size: Array
    zipf: Array
    foreign_zipf: Array
    users: Array

    def of(self, rows: Array) -> "Facts":
        return Facts(*(values[rows] for values in self))

    @property
    def known(self) -> Array:
        listed = [(size > 0) & (size <= LARGEST_KNOWN_SIZE) for size in (self.size, self.name_size)]
        return listed[0] | listed[1] | (self.users > 0)


@dataclass(frozen=True)
class KnownWords:
    """Names a lexicon, and is small enough to send to workers."""

    language: str = "en"
    users_rows: bytes = field(default=b"", repr=False)

    @classmethod
    def of(cls, language: str, counts: Mapping[str, float]) -> "KnownWords":
        """`counts` holds the user's words, each with its count or 0."""
        rows = json.dumps(sorted(counts.items()), ensure_ascii=False).encode()
        return cls(language, gzip.compress(rows, 1, mtime=0) if counts else b"")

    def load(self) -> "Lexicon":
        return _load(self)


class Lexicon:
    """Rows sorted by the word's hash, so that a mapped file can be searched without being read."""

    def __init__(self, table: pa.Table) -> None:
        self.words = as_arrow(table["word"])
        self.facts = Facts(*(table[name].to_numpy() for name in Facts._fields))
        self._hashes = table["hash"].to_numpy()

    def known_words(self) -> pa.Array:
        """The commonest first, then by spelling."""
        known = self.facts.known
        table = pa.table({"word": self.words.filter(known), "zipf": self.facts.zipf[known]})
        return as_arrow(table.sort_by([("zipf", "descending"), ("word", "ascending")])["word"])

    def joinable_words(self) -> pa.Array:
        """The words that may have been written apart: the known ones that are in use, and unlisted frequent ones."""
        return self.words.filter((self.facts.known & (self.facts.zipf > 0)) | (self.facts.zipf >= _LEAST_JOINABLE_ZIPF))

    def look_up(self, words: Strings) -> Facts:
        hashes = hash_words(words)
        found = Facts(*(np.zeros(len(hashes), kind) for kind in _COLUMNS.values()))
        if len(self._hashes):
            order = np.argsort(hashes)  # Searching in order stays in the processor's cache.
            rows = np.minimum(np.searchsorted(self._hashes, hashes[order]), len(self._hashes) - 1)
            hit = self._hashes[rows] == hashes[order]
            for values, source in zip(found, self.facts, strict=True):
                values[order[hit]] = source[rows[hit]]
        return found


@once_per_process
def _load(known: KnownWords) -> Lexicon:
    table = _language_table(known.language)
    if not known.users_rows:
        return Lexicon(table)
    words, counts = zip(*json.loads(gzip.decompress(known.users_rows)), strict=True)
    users = _part(words, users=1)
    if sum(counts) and not column(table, "zipf").any():
        share = np.maximum(np.array(counts) / sum(counts), 1e-9)
        users = _part(words, users=1, zipf=np.log10(share * 1e9))
    return Lexicon(_joined([table.drop_columns("hash"), users]))


@cache
def lists_version() -> str:
    """Changes whenever a language's words may have."""
    packages = f"{metadata.version('wordfreq')} {metadata.version('pyspellchecker')}".encode()
    return hashlib.sha256(packages + _ENGLISH.read_bytes() + Path(__file__).read_bytes()).hexdigest()


def _language_table(language: str) -> pa.Table:
    digest = hashlib.sha256(f"{language} {lists_version()}".encode()).hexdigest()
    path = cache_folder() / f"lexicon-{digest[:16]}.arrow"
    with contextlib.suppress(OSError, pa.ArrowException):
        return pa.ipc.open_file(pa.memory_map(str(path))).read_all()
    table = _joined([_listed(language), *_frequencies(language)])
    unfinished = path.with_suffix(f".{os.getpid()}")
    with contextlib.suppress(OSError):
        with pa.ipc.new_file(str(unfinished), table.schema) as writer:
            writer.write_table(table)
        unfinished.replace(path)
    return table


def _listed(language: str) -> pa.Table:
    if language == "en":
        rows = pyarrow.csv.read_csv(
            _ENGLISH,
            parse_options=pyarrow.csv.ParseOptions(delimiter="\t"),
            convert_options=pyarrow.csv.ConvertOptions(column_types={"word": TEXT}),
        )
        return _part(rows["word"], size=column(rows, "size"), name_size=column(rows, "name_size"))
    if language not in LANGUAGES:
        return _part([])
    packed = resources.files("spellchecker").joinpath(f"resources/{language}.json.gz").read_bytes()
    return _part([fold(word) for word in json.loads(gzip.decompress(packed))], size=_SIZE_OF_OTHER_LISTS)


def _frequencies(language: str) -> list[pa.Table]:
    import wordfreq

    def read(code: str, wordlist: str) -> tuple[list[str], Array]:
        bands = wordfreq.read_cBpack(wordfreq.available_languages(wordlist)[code])
        zipf = np.repeat(9 - np.arange(len(bands)) / 100, [len(band) for band in bands])
        return [fold(word) for band in bands for word in band], zipf

    if language not in wordfreq.available_languages("best"):
        return []
    words, zipf = read(language, "best")
    # wordfreq case-folds, which writes ß as ss, so a listed word takes the frequency of that spelling.
    by_word = dict(zip(words, zipf, strict=True))
    refolded = [word for word in _listed(language)["word"].to_pylist() if word != word.casefold()]
    parts = [_part(words, zipf=zipf), _part(refolded, zipf=np.array([by_word.get(w.casefold(), 0) for w in refolded]))]
    for other in (*LANGUAGES, "id", "fil", "tr", "pl", "sv"):
        if other != language:
            words, zipf = read(other, "small")
            parts.append(_part(words, foreign_zipf=zipf))
    return parts


def _part(words: Strings, **values: Array | int) -> pa.Table:
    columns = {name: np.full(len(words), values.get(name, 0)).astype(kind) for name, kind in _COLUMNS.items()}
    return pa.table({"word": as_arrow(words), **columns})


def _joined(parts: list[pa.Table]) -> pa.Table:
    joined = pa.concat_tables(parts).group_by("word").aggregate([(name, "max") for name in _COLUMNS])
    joined = joined.rename_columns([name.removesuffix("_max") for name in joined.column_names])
    joined = joined.select(["word", *_COLUMNS]).append_column("hash", pa.array(hash_words(joined["word"])))
    return joined.sort_by("hash").combine_chunks()
