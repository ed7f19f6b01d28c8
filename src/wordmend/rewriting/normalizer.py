"""Rewrite strings and columns with a dictionary, from Python."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wordmend.dictionary.meaning import Dictionary, read_dictionary, without_chains
from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.formats.batches import Column, Strings, splices_by_text
from wordmend.files.storage import Storage
from wordmend.rewriting.engine import Engine
from wordmend.threads import available_cores


class Change(NamedTuple):
    """`old` stood from `start` up to `end`. In the rewritten text, `new` stands from `new_start` up to `new_end`."""

    start: int
    end: int
    new_start: int
    new_end: int
    old: str
    new: str


class Normalizer:
    """Applies a dictionary to text, and keeps the capitalisation and every other character.

    `dictionary` maps variants to corrections, or is the path of a corrections.tsv or any two-column file.
    `language` is the dictionary's; a corrections.tsv names its own.
    With `one_to_one`, only entries that replace one word by one word are used.
    """

    def __init__(
        self,
        dictionary: Mapping[str, str] | str | os.PathLike[str] | Dictionary,
        language: str | None = None,
        *,
        one_to_one: bool = False,
    ) -> None:
        if isinstance(dictionary, Dictionary):
            name, read = "the dictionary", dictionary
        elif isinstance(dictionary, Mapping):
            name, read = "the dictionary", Dictionary.of(dictionary, language)
        else:
            read = read_dictionary(name := os.fspath(dictionary), Storage(), language=language)
        read = replace(read, entries=without_chains(read.entries, name))
        self.__setstate__(vars(read.one_to_one() if one_to_one else read))

    def __call__(self, text: str) -> str:
        """Rewrite one text. What is not a string, such as a table's missing value, is returned as it is."""
        # A single call never waits for kernels to be loaded.
        return self._engine.rewrite(Strings([text]), may_compile=False).output[0] if isinstance(text, str) else text

    def many(self, texts: Any) -> Any:
        """Rewrite a list, a pandas or Polars column or an Arrow array, and return one of the same kind.

        Missing values stay, and so does the order of categories. On large batches this is compiled and uses every core.
        """
        # pandas and Polars are recognised without being imported.
        library, kind = type(texts).__module__.partition(".")[0], type(texts).__name__
        if library == "pyarrow":
            return self._arrow(texts)
        if (library, kind) in (("pandas", "Series"), ("pandas", "Categorical"), ("polars", "Series")):
            return (self._pandas if library == "pandas" else self._polars)(texts, sys.modules[library])
        is_table = len(getattr(texts, "shape", ())) > 1
        if isinstance(texts, str | bytes | Mapping) or not isinstance(texts, Iterable) or is_table:
            raise InputError(f"many takes a list or one column of texts, not a {kind}.")
        return self._list(list(texts))

    def changes(self, text: str) -> list[Change]:
        """List what calling this would change, each with `start`, `end`, `new_start`, `new_end`, `old` and `new`."""
        done = self._engine.rewrite(Strings([text] if isinstance(text, str) else []), may_compile=False)
        changes, shift = [], 0
        for start, end, new in splices_by_text(done.texts, done.edits).get(0, ()):
            changes.append(Change(start, end, start + shift, start + shift + len(new), text[start:end], new))
            shift += len(new) - (end - start)
        return changes

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 3, **vars(self._engine.dictionary)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        dictionary = Dictionary(state["entries"], state.get("language"), state.get("cases") or {})
        self._engine = Engine(dictionary, available_cores())

    def _outputs(self, batch_of: type[Strings | Column], texts: Any, sizes: Any) -> Iterable[Any]:
        ends = np.append(0, np.asarray(sizes) + 1).cumsum()
        cuts = np.unique([0, *np.searchsorted(ends, range(BLOCK_BYTES, int(ends[-1]), BLOCK_BYTES)), len(texts)])
        batches = (batch_of(texts[start:end]) for start, end in pairwise(cuts.tolist()))
        threads = max(1, min(len(cuts) - 1, self._engine.threads))
        return (done.output for done in self._engine.rewrite_all(batches, threads))

    def _list(self, texts: list[Any]) -> list[Any]:
        strings = [text for text in texts if isinstance(text, str)]
        done = (text for output in self._outputs(Strings, strings, list(map(len, strings))) for text in output)
        return [next(done) if isinstance(text, str) else text for text in texts]

    def _categories(self, names: list[Any], codes: Any) -> tuple[list[Any], Any]:
        """Rewrite the categories, and merge those that become equal. The code -1 stands for a missing value."""
        numbers: dict[Any, int] = {}
        new_codes = [numbers.setdefault(name, len(numbers)) for name in self._list(names)]
        return list(numbers), np.array([*new_codes, -1])[codes]

    def _arrow(self, texts: Any) -> Any:
        import pyarrow as pa
        import pyarrow.compute as pc

        kind = getattr(texts, "type", None)
        own = kind.value_type if isinstance(kind, pa.DictionaryType) else kind
        is_column = isinstance(texts, pa.Array | pa.ChunkedArray)
        if not is_column or own not in (pa.string(), pa.large_string(), pa.string_view(), pa.null()):
            raise InputError(f"many takes a column of texts, not a {type(texts).__name__} of {kind}.")
        if own == pa.null() or not len(texts):
            return texts
        if isinstance(texts, pa.DictionaryArray):
            names, codes = self._categories(texts.dictionary.to_pylist(), texts.indices.cast("int64").fill_null(-1))
            indices = pa.array(codes, texts.type.index_type, mask=codes < 0)
            return pa.DictionaryArray.from_arrays(indices, pa.array(names, own), ordered=texts.type.ordered)
        if own != kind:
            return pa.chunked_array(map(self._arrow, texts.chunks), kind)
        values = pa.chunked_array([texts] if isinstance(texts, pa.Array) else texts.chunks).cast(pa.large_string())
        values = values.cast(pa.large_binary()).combine_chunks()
        done = pa.chunked_array(self._outputs(Column, values, pc.binary_length(values).fill_null(0))).cast(own)
        return done.combine_chunks() if isinstance(texts, pa.Array) else done

    def _pandas(self, texts: Any, pandas: Any) -> Any:
        if isinstance(texts, pandas.Categorical):
            names, codes = self._categories(texts.categories.tolist(), texts.codes)
            return pandas.Categorical.from_codes(codes, pandas.Index(names, texts.categories.dtype), texts.ordered)
        if isinstance(texts.dtype, pandas.CategoricalDtype):
            return pandas.Series(self._pandas(texts.array, pandas), texts.index, name=texts.name)
        if getattr(texts.dtype, "storage", "") == "pyarrow":
            values = texts.dtype.__from_arrow__(self._arrow(texts.array.__arrow_array__()))
            return pandas.Series(values, texts.index, name=texts.name)
        return pandas.Series(self._list(texts.tolist()), texts.index, texts.dtype, texts.name)

    def _polars(self, texts: Any, polars: Any) -> Any:
        kind = texts.dtype
        strings = texts.cast(polars.String) if kind in (polars.Categorical, polars.Enum) else texts
        if kind == polars.Enum:
            kind = polars.Enum(list(dict.fromkeys(self._list(kind.categories.to_list()))))
        return polars.Series(texts.name, self._arrow(strings.to_arrow())).cast(kind)
