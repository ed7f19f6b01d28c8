"""Gather words from the lists that ship, from packages and from a user's Hunspell dictionary, and cache them.

Frequencies come from the wordfreq package, in the spellings that wordmend counts.
"""

import gzip
import hashlib
import lzma
import threading
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from importlib import metadata
from itertools import chain, islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from wordmend.errors import InputError
from wordmend.kernels.compiling import Array
from wordmend.kernels.local_cache import load_cached, save_cached
from wordmend.kernels.packed import TEXT, as_arrow, column, hash_words
from wordmend.known_words.facts import Case, fact_rows, merged_facts
from wordmend.known_words.hunspell import Checker, HunspellFiles
from wordmend.known_words.rules import FOLDER, LANGUAGES, clitics_of, shipped_rules, word_sources
from wordmend.spelling import fold

COMPUTING_TERMS, SCIENTIFIC_TERMS = FOLDER / "computing-terms.txt.gz", FOLDER / "scientific-terms.txt.gz"
_ENGLISH_PAIRS = FOLDER / "english-pairs.tsv.gz"
_PAIR_TYPES = pa.schema({"first": TEXT, "second": TEXT, "count": pa.int64()})
# A pair's count is its uses in this many words. Pairs with less than one use are not listed.
PAIRED_WORDS = 10_000_000
_LEAST_ZIPF_AFTER_ELISION = 4.0
# An elision and its host go together far more often than by chance.
_ELISION_BONUS = 1.5


def terms_in(path: Path) -> pa.Array:
    """Read terms, in the order of spelling. They are no known words: a list only speaks for their being right."""
    return pc.split_pattern(pa.array([gzip.decompress(path.read_bytes())], TEXT), "\n").flatten()


@cache
def word_pairs(language: str) -> pa.Table:
    """Say how often a language puts two words side by side. Only English has such a list."""
    return shipped_table(_ENGLISH_PAIRS, _PAIR_TYPES) if language == "en" else _PAIR_TYPES.empty_table()


def shipped_table(path: Path, types: pa.Schema) -> pa.Table:
    return csv.read_csv(path, None, csv.ParseOptions(delimiter="\t"), csv.ConvertOptions(column_types=types))


class Frequencies(NamedTuple):
    """Zipf is log10 of occurrences per billion words. Spellings that share a frequency share a number in `entry`.

    The first `listed` words are wordfreq's own.
    """

    words: list[str]
    zipf: Array
    entry: Array
    listed: int


def wordfreq_list(code: str, wordlist: str = "best") -> tuple[list[str], Array]:
    import wordfreq

    path = wordfreq.available_languages(wordlist).get(code)
    bands = wordfreq.read_cBpack(path) if path else []
    zipf = np.repeat(9 - np.arange(len(bands)) / 100, np.array([len(band) for band in bands], np.int64))
    # It folds case in a way of its own, which writes a final sigma as any other.
    words = (word[:-1] + "ς" if word[-1] == "σ" else word for band in bands for word in band)
    return [word if word.isascii() and word.isalpha() else fold(word) for word in words], zipf


def frequent_words(language: str) -> Frequencies:
    """List each spelling that an entry of wordfreq may stand for, as it writes ß as ss and splits off elisions."""
    listed, zipf = wordfreq_list(word_sources(language).frequencies)
    words, entry = list(listed), list(range(len(listed)))
    for number, word in enumerate(listed if language == "de" else ()):
        if 0 < word.count("ss") <= 3:
            parts = word.split("ss")
            choices = islice(product(("ss", "ß"), repeat=len(parts) - 1), 1, None)
            words += ["".join(chain(*zip(parts, (*choice, ""), strict=True))) for choice in choices]
            words += [word.replace("sss", "sß"), word.replace("sss", "ßs")] * ("sss" in word)
            entry += [number] * (len(words) - len(entry))
    frequent = {word: value for word, value in zip(listed, zipf, strict=True) if value >= _LEAST_ZIPF_AFTER_ELISION}
    hosts = [word for word in frequent if unicodedata.normalize("NFD", word)[0] in "aeiouyhœ"]
    elided = {
        elision + host: min(frequent[host], frequent[host] + frequent.get(elision[:-1], 5.0) - 9 + _ELISION_BONUS)
        for elision, host in product(shipped_rules(language).elisions, hosts)
    }
    zipf = np.append(zipf[entry], list(elided.values()))
    entry += range(len(listed), len(listed) + len(elided))
    return Frequencies([*words, *elided], zipf, np.array(entry, np.int64), len(listed))


_ENGLISH, _ENGLISH_TYPES = FOLDER / "english.tsv.gz", pa.schema({"word": TEXT, "cased": TEXT})
# In SCOWL's terms: a word that Hunspell accepts, a form too rare for wordfreq, and a listed one that Hunspell rejects.
_ACCEPTED, _INFLECTED, _DOUBTFUL = 50, 60, 80
# No misspelling is this frequent, but a dictionary may have a gap.
_SURE_ZIPF = 6.1
# A rejected spelling keeps this much less of the frequency that it shares with an accepted one.
_SHARED_ZIPF_LOSS = 1.5
_OFTEN_QUOTED = ("en", "pt", "es", "de", "nl", "fr", "it", "id", "fil", "tr", "pl", "sv", "ru", "uk")


@cache
def lists_version() -> str:
    """Return a digest that changes whenever a language's words may have."""
    digest = hashlib.sha256(" ".join(map(metadata.version, ("wordfreq", "simplemma", "chunspell"))).encode())
    code = [FOLDER / f"{name}.py" for name in ("sources", "facts", "hunspell")]
    lists = [_ENGLISH, _ENGLISH_PAIRS, COMPUTING_TERMS, SCIENTIFIC_TERMS, *sorted(FOLDER.glob("verdicts/*.xz"))]
    for path in code + lists:
        digest.update(path.read_bytes())
    digest.update(repr([(word_sources(code), clitics_of(code)) for code in LANGUAGES]).encode())
    return digest.hexdigest()


def cache_name(key: str) -> str:
    return f"words/{hashlib.sha256(f'{key} {lists_version()}'.encode()).hexdigest()[:24]}"


def cached_table(key: str, make: Callable[[], pa.Table]) -> pa.Table:
    name = cache_name(key)
    if stored := load_cached(name):
        return pq.ParquetFile(pa.BufferReader(stored)).read().combine_chunks()
    table, sink = make(), pa.BufferOutputStream()
    # Sorted words share their starts, and so take two or three bytes each.
    encodings = {"column_encoding": {"word": "DELTA_BYTE_ARRAY"}, "use_dictionary": table.column_names[1:]}
    pq.write_table(table, sink, compression="zstd", compression_level=6, **encodings)
    save_cached(name, sink.getvalue().to_pybytes())
    return table


def language_table(language: str) -> pa.Table:
    return cached_table(language, lambda: merged_facts(_language_parts(language)))


def _language_parts(language: str) -> list[pa.Table]:
    frequent = frequent_words(language)
    if language in LANGUAGES and language != "en":
        parts = _judged(language, frequent)
    else:
        parts = [_english()] if language == "en" else []
        parts.append(fact_rows(frequent.words, zipf=frequent.zipf))
    letters = {word[0] for word in frequent.words[:300]}
    for other in _OFTEN_QUOTED if letters else ():
        words, zipf = wordfreq_list(other, "small")
        if other != language and (other == "en" or words[0][0] in letters):
            parts.append(fact_rows(words, foreign_zipf=zipf))
    return parts


def _english() -> pa.Table:
    rows = shipped_table(_ENGLISH, _ENGLISH_TYPES)
    cased = rows["cased"]
    kinds = pc.equal(cased, ""), pc.equal(pc.utf8_capitalize(cased), cased), pc.utf8_is_upper(cased)
    case = np.select([kind.to_numpy() for kind in kinds], [Case.LOWER, Case.CAPITALISED, Case.UPPER], Case.MIXED)
    return fact_rows(rows["word"], size=column(rows, "size"), name_size=column(rows, "name_size"), case=case)


@cache
def mixed_spellings() -> dict[str, str]:
    """Map each English word that has a capital inside, such as McCoy, to that spelling."""
    rows = shipped_table(_ENGLISH, _ENGLISH_TYPES).filter(pc.match_substring_regex(pc.field("cased"), r".\p{Lu}"))
    return dict(zip(rows["word"].to_pylist(), rows["cased"].to_pylist(), strict=True))


def digest_of(words: Sequence[str]) -> bytes:
    return hashlib.sha256("\n".join(words).encode()).digest()


def _judged(language: str, frequent: Frequencies) -> list[pa.Table]:
    """Settle the words in use by Hunspell's verdicts, and only the rest by simplemma, which lists misspellings too."""
    from simplemma.strategies.dictionaries.stream_dictionary_factory import StreamDictionaryFactory

    sources, stored = word_sources(language), lzma.decompress((FOLDER / "verdicts" / f"{language}.xz").read_bytes())
    if stored[:32] != digest_of(frequent.words):
        raise InputError(f"The word list for {language} was made for other word frequencies. Install wordfreq 3.1.1.")
    case, words = np.frombuffer(stored, np.uint8, offset=32), as_arrow(frequent.words)
    written = as_arrow(list(StreamDictionaryFactory().get_dictionary(sources.inflections)))
    written = written.filter(pc.match_substring_regex(written, r"^[\pL\pM'’]+$"))
    forms = as_arrow([fold(word, language) for word in written.to_pylist()])
    is_word = (case == Case.LOWER) | ((case == Case.CAPITALISED) & sources.capitalises_nouns)
    is_listed = np.asarray(pc.is_in(words, forms)) & (case == 0)
    size = np.select([is_word, is_listed & (frequent.zipf >= _SURE_ZIPF), is_listed], [_ACCEPTED, _ACCEPTED, _DOUBTFUL])
    has_accepted = np.bincount(frequent.entry, case > 0)[frequent.entry] > 0
    zipf = np.maximum(0, frequent.zipf - _SHARED_ZIPF_LOSS * (has_accepted & (case == 0)))
    # A spelling that is only our guess at what an entry stands for needs Hunspell's word for it.
    is_guess = np.arange(len(words)) >= frequent.listed
    rows = fact_rows(words, size=size, name_size=_ACCEPTED * ((case > 0) & ~is_word), zipf=zipf, case=case)
    rare = ~np.asarray(pc.is_in(forms, words))
    is_lower = np.asarray(pc.is_in(forms, written))[rare]
    inflected = fact_rows(forms.filter(rare), size=_INFLECTED, case=np.where(is_lower, Case.LOWER, Case.CAPITALISED))
    return [rows.filter((case > 0) | ~is_guess), inflected]


_MOST_FREQUENT, _VERDICTS_KEPT = 100_000, 2_000_000


class UsersDictionary:
    """Keeps the verdicts of a user's Hunspell dictionary between runs, as a long compound takes it a millisecond."""

    def __init__(self, files: HunspellFiles, language: str) -> None:
        self._files, self._language, self._lock = files, language, threading.Lock()
        self._key = f"{language} {hashlib.sha256(files.aff + files.dic).hexdigest()}"
        # The words' hashes, sorted, each with its verdict for a last bit. No text of the corpus is kept.
        self._verdicts = np.frombuffer(load_cached(cache_name(f"verdicts {self._key}")) or b"", np.uint64)

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._files, self._language)

    def table(self) -> pa.Table:
        """List the dictionary's own words, and those of the language's frequent words that it accepts."""

        def make() -> pa.Table:
            frequent = frequent_words(self._language).words[:_MOST_FREQUENT]
            cases = dict.fromkeys(frequent, 0) | self._checker.listed_words()
            case = np.array([case or self._checker.case_of(word) for word, case in cases.items()], np.uint8)
            return fact_rows(list(cases), users=1, case=case).filter(case > 0).sort_by("word")

        return cached_table(self._key, make)

    def accepts(self, words: pa.Array) -> Array:
        keys = hash_words(words) & ~np.uint64(1)
        with self._lock:
            stored = np.append(self._verdicts, np.uint64(0))[np.searchsorted(self._verdicts, keys)]
            new = np.flatnonzero(stored & ~np.uint64(1) != keys)
            if len(new):
                verdicts = [self._checker.case_of(word) > 0 for word in words.take(new).to_pylist()]
                stored[new] = keys[new] | np.array(verdicts, np.uint64)
                kept = self._verdicts if len(self._verdicts) < _VERDICTS_KEPT else self._verdicts[:0]
                self._verdicts = np.union1d(kept, stored[new])
                save_cached(cache_name(f"verdicts {self._key}"), self._verdicts.tobytes())
        return stored & np.uint64(1) > 0
