"""Take the well-formed records of JSON Lines with the kernel, to read them or to rewrite them."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from wordmend.compiled import Array
from wordmend.corpus.counting.interning import padded
from wordmend.corpus.reading.formats.columns import Batch, interleaved
from wordmend.corpus.reading.formats.json.lookout import Lookout
from wordmend.corpus.reading.formats.json.string_kernel import Steps, find_strings
from wordmend.corpus.reading.formats.json.values import parse
from wordmend.corpus.reading.formats.runs import FIELD, RECORD
from wordmend.corpus.reading.formats.unescaping import texts_of
from wordmend.packed import as_arrow

_SAMPLED = 32
# From a line and its number to its texts, or to None if it is no record.
PlainReader: TypeAlias = Callable[[str, int], list[str] | None]


def read_block(block: bytes, before: int, steps: Steps, plainly: PlainReader, lookout: Lookout) -> tuple[Batch, int]:
    """Its texts, and the number of its lines. `before` is the number of lines before it."""
    cells, marked = find_strings(data := padded(block.removesuffix(b"\n") + b"\n"), 0, steps, goes_on=True)
    ends = np.abs(marked)
    starts, rows = np.append(0, ends[:-1]), np.flatnonzero(marked > 0)
    look_at_some(lookout, data, starts[rows], ends[rows], before + rows + 1)
    cells = cells[np.lexsort((cells[:, FIELD], cells[:, RECORD]))]
    parts, odd = [Batch(texts_of(data, cells), cells[:, RECORD], len(rows))], {}
    for row in np.flatnonzero(marked < 0).tolist():
        if (texts := plainly(block[starts[row] : ends[row] - 1].decode(), before + row + 1)) is not None:
            odd[row] = texts
    if odd:
        owners = np.repeat(list(odd), list(map(len, odd.values())))
        parts.append(Batch(as_arrow([text for texts in odd.values() for text in texts]), owners, len(odd)))
    return interleaved(parts)._replace(records=len(rows) + len(odd)), len(ends)


def look_at_some(lookout: Lookout, data: Array, starts: Array, ends: Array, numbers: Array) -> None:
    """At the longest of these lines, and at evenly spread ones."""
    if not lookout.seeks_prose or not len(ends):
        return
    longest = np.argpartition(ends - starts, max(0, len(ends) - _SAMPLED))[-_SAMPLED:]
    for row in sorted({*longest.tolist(), *np.linspace(0, len(ends) - 1, _SAMPLED, dtype=int).tolist()}):
        lookout.look(parse(data[starts[row] : ends[row]].tobytes().decode(errors="replace")), int(numbers[row]))
