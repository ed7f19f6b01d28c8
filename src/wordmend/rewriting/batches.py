"""Rewrite many texts at once, in whichever container they come."""

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.formats.batches import Splice
from wordmend.rewriting.rewriter import Rewriter, in_order
from wordmend.text.blanking import blanked_text

if TYPE_CHECKING:
    import pyarrow as pa

Plain = Callable[[Any], Any]
# For less than this, a kernel's fixed cost is more than the plain finder's work.
_LEAST_BYTES = 2000


def rewritten(texts: Any, rewriter: Rewriter, plain: Plain) -> Any:
    """pandas and Polars are recognised without being imported."""
    library = type(texts).__module__.partition(".")[0]
    if library == "pyarrow":
        return _arrow(texts, rewriter, plain)
    if library == "polars" and type(texts).__name__ == "Series":
        polars = sys.modules["polars"]
        own = texts.cast(polars.String) if texts.dtype in (polars.Categorical, polars.Enum) else texts
        return polars.Series(texts.name, _arrow(own.to_arrow(), rewriter, plain)).cast(
            polars.Categorical if own is not texts else own.dtype
        )
    if library == "pandas" and type(texts).__name__ == "Series":
        return _pandas(texts, rewriter, plain)
    if (
        isinstance(texts, str | bytes | Mapping)
        or not isinstance(texts, Iterable)
        or len(getattr(texts, "shape", ())) > 1
    ):
        raise InputError(f"many takes a list or one column of texts, not a {type(texts).__name__}.")
    return _list(list(texts), rewriter, plain)


def splices_in(texts: list[str], rewriter: Rewriter) -> list[list[Splice]]:
    """What changes in each text."""
    if not _is_worth_engine(sum(map(len, texts)), rewriter):
        return [[edit[:3] for edit in rewriter.finder.edits(blanked_text(text))] for text in texts]
    import pyarrow as pa

    _, changes = rewriter.engine.column(pa.array(texts, pa.large_string()), wanted=True)
    assert changes is not None
    found: list[list[Splice]] = [[] for _ in texts]
    splices = zip(changes.places[0].tolist(), changes.places[1].tolist(), changes.new.to_pylist(), strict=True)
    for owner, splice in zip(changes.owners.tolist(), splices, strict=True):
        found[owner].append(splice)
    return found


def _is_worth_engine(size: int, rewriter: Rewriter) -> bool:
    return size >= _LEAST_BYTES and rewriter.is_worth_kernels(size)


def _pandas(texts: Any, rewriter: Rewriter, plain: Plain) -> Any:
    import pyarrow as pa

    pandas = sys.modules["pandas"]
    if getattr(texts.dtype, "storage", "") == "pyarrow":
        values = texts.dtype.__from_arrow__(
            pa.chunked_array(_arrow(pa.chunked_array(pa.array(texts.array)), rewriter, plain))
        )
        return pandas.Series(values, texts.index, name=texts.name)
    kind = "category" if isinstance(texts.dtype, pandas.CategoricalDtype) else texts.dtype
    return pandas.Series(_list(texts.tolist(), rewriter, plain), texts.index, kind, texts.name)


def _list(texts: list[Any], rewriter: Rewriter, plain: Plain) -> list[Any]:
    strings = [text for text in texts if isinstance(text, str)]
    if not _is_worth_engine(sum(map(len, strings)), rewriter):
        return list(map(plain, texts))
    import pyarrow as pa

    try:
        done = _strings(pa.array(strings, pa.large_string()), rewriter).to_pylist()
    except UnicodeEncodeError:  # Half of a surrogate pair is no UTF-8, so the texts around it are done apart.
        middle = len(texts) // 2
        return (
            _list(texts[:middle], rewriter, plain) + _list(texts[middle:], rewriter, plain)
            if middle
            else [plain(texts[0])]
        )
    each = iter(done)
    return done if len(done) == len(texts) else [next(each) if isinstance(text, str) else text for text in texts]


def _arrow(texts: "pa.Array | pa.ChunkedArray", rewriter: Rewriter, plain: Plain) -> "pa.Array | pa.ChunkedArray":
    import pyarrow as pa

    kind = getattr(texts, "type", None)
    is_encoded = kind is not None and pa.types.is_dictionary(kind)
    own = kind.value_type if kind and is_encoded else kind
    if not isinstance(texts, pa.Array | pa.ChunkedArray) or own not in (
        pa.string(),
        pa.large_string(),
        pa.string_view(),
        pa.null(),
    ):
        raise InputError(f"many takes a column of texts, not a {type(texts).__name__} of {kind}.")
    strings = pa.chunked_array([texts] if isinstance(texts, pa.Array) else texts.chunks, kind).cast(pa.large_string())
    if not _is_worth_engine(strings.nbytes, rewriter):
        done = pa.chunked_array([list(map(plain, strings.to_pylist()))], pa.large_string())
    else:
        done = _strings(strings.combine_chunks(), rewriter)
    done = texts if own == pa.null() else done.cast(own)
    done = done.combine_chunks() if isinstance(texts, pa.Array) and done is not texts else done
    return done.dictionary_encode().cast(kind) if is_encoded else done


def _strings(texts: "pa.Array", rewriter: Rewriter) -> "pa.ChunkedArray":
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    ends, engine = np.cumsum(pc.binary_length(texts).fill_null(0).to_numpy() + 2), rewriter.engine
    cuts = np.unique([0, *np.searchsorted(ends, range(BLOCK_BYTES, ends[-1], BLOCK_BYTES)), len(texts)]).tolist()
    work = [partial(engine.column, texts[start:end]) for start, end in pairwise(cuts)]
    done: Iterable[tuple[pa.Array, object]] = in_order(work, min(len(work), rewriter.threads))
    return pa.chunked_array([part for part, _ in done], texts.type)
