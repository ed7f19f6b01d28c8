"""A user's Hunspell dictionary, with its verdicts kept between runs: a long compound takes it a millisecond."""

import hashlib
import threading
from functools import cached_property

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array
from wordmend.kernels.local_cache import load_cached, save_cached
from wordmend.kernels.packed import hash_words
from wordmend.known_words.facts import fact_rows
from wordmend.known_words.frequencies import frequent_words
from wordmend.known_words.hunspell import Checker, HunspellFiles
from wordmend.known_words.sources import cache_name, cached_table

_MOST_FREQUENT, _VERDICTS_KEPT = 100_000, 2_000_000


class UsersDictionary:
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
            cases = (
                dict.fromkeys(frequent_words(self._language).words[:_MOST_FREQUENT], 0) | self._checker.listed_words()
            )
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
                self._verdicts = np.union1d(
                    self._verdicts[: _VERDICTS_KEPT * (len(self._verdicts) < _VERDICTS_KEPT)], stored[new]
                )
                save_cached(cache_name(f"verdicts {self._key}"), self._verdicts.tobytes())
        return stored & np.uint64(1) > 0
