"""Write the lines of `apply --changes`."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.files.formats.batches import Array, Places, binaries_of
from wordmend.files.sources import EVERY
from wordmend.rewriting.engine import Rewritten

_LF, _CR = b"\n\r"
# In UTF-8, every byte of a character but its first starts with these bits.
_TOP_BITS, _CONTINUES = 0xC0, 0x80


class ChangeLog:
    """Takes the batches of one file in their order, and gives `write` a line of JSON for each change."""

    def __init__(self, file: str, write: Callable[[bytes], Any]) -> None:
        self._file, self._write = file, write
        # How far a line has come that is too long for one batch: as it was, and as it is now.
        self._before = self._after = 0

    def add(self, done: Rewritten) -> None:
        data, edits = np.frombuffer(done.texts.data, np.uint8), done.edits
        origins = _line_starts(data) if done.texts.starts is None else np.asarray(done.texts.starts)
        owners, letters = np.searchsorted(origins, edits.starts, "right") - 1, _in_letters(data)
        starts, ends = (letters(places) - letters(origins[owners]) for places in (edits.starts, edits.ends))
        sizes = np.diff(_in_letters(np.frombuffer(edits.new, np.uint8))(edits.bounds))
        growth = np.append(0, sizes - (ends - starts)).cumsum()
        before, after = (offset * (owners == 0) for offset in (self._before, self._after))
        new_starts = after + starts + growth[:-1] - growth[np.searchsorted(owners, owners)]
        if len(owners) and (places := done.batch.places(owners)):
            bounds = np.append(0, lengths := edits.ends - edits.starts).cumsum()
            old = data[np.arange(bounds[-1]) + np.repeat(edits.starts - bounds[:-1], lengths)]
            offsets = before + starts, before + ends, new_starts, new_starts + sizes
            self._write(self._lines(places, offsets, binaries_of(old, bounds), binaries_of(edits.new, edits.bounds)))
        if done.texts.starts is None:
            rest, is_first = int(np.diff(letters(np.array([origins[-1], len(data)])))[0]), len(origins) == 1
            grown = int(growth[-1] - growth[np.searchsorted(owners, len(origins) - 1)])
            self._before, self._after = self._before * is_first + rest, self._after * is_first + rest + grown

    def _lines(self, places: Places, offsets: tuple[Array, ...], old: pa.Array, new: pa.Array) -> bytes:
        """Within a record, the fields come in the order in which they were named."""
        parts = [b'{"file": %b, "record": ' % _quoted(self._file), _digits(places.records)]
        for name, values in zip((b"start", b"end", b"new_start", b"new_end"), offsets, strict=True):
            parts += b', "%b": ' % name, _digits(values)
        fields = np.broadcast_to(places.fields, len(old))
        distinct, which = np.unique(fields << 32 | places.elements, return_inverse=True)
        names = (_field_name(places.paths[key >> 32], key % (1 << 32)) for key in distinct.tolist())
        endings = _binaries([b'"' + (b', "field": %b' % _quoted(name)) * bool(name) + b"}\n" for name in names])
        parts += b', "old": "', _escaped(old), b'", "new": "', _escaped(new), endings.take(_numbers(which)), b""
        lines = pc.binary_join_element_wise(*(_binaries([part])[0] if type(part) is bytes else part for part in parts))
        lines = lines.take(_numbers(np.lexsort((fields, places.records)))) if len(places.paths) > 1 else lines
        return bytes(lines.buffers()[2][: lines.total_values_length])


def _line_starts(data: Array) -> Array:
    is_end = data == _LF
    is_end |= (data == _CR) & ~np.append(is_end[1:], False)
    return np.append(0, np.flatnonzero(is_end) + 1)


def _in_letters(data: Array) -> Callable[[Array], Array]:
    """Return what turns offsets in the data's bytes into offsets in its characters."""
    continuing = np.flatnonzero(data & _TOP_BITS == _CONTINUES)
    return lambda offsets: offsets - np.searchsorted(continuing, offsets)


def _field_name(path: tuple[str, ...], element: int) -> str:
    return ".".join(str(element) if step == EVERY and path.count(EVERY) == 1 else step for step in path)


def _quoted(text: str) -> bytes:
    return json.dumps(text, ensure_ascii=False).encode("utf-8", "backslashreplace")


def _escaped(texts: pa.Array) -> pa.Array:
    is_odd = pc.match_substring_regex(texts, r'[\x00-\x1f"\\]')
    escaped = [_quoted(text.decode())[1:-1] for text in texts.filter(is_odd).to_pylist()]
    return pc.replace_with_mask(texts, is_odd, _binaries(escaped))


def _binaries(texts: list[bytes]) -> pa.Array:
    return binaries_of(b"".join(texts), np.array([0, *map(len, texts)]).cumsum())


def _numbers(values: Array) -> pa.Array:
    return pa.Array.from_buffers(pa.int64(), len(values), [None, pa.py_buffer(np.ascontiguousarray(values, np.int64))])


def _digits(values: Array) -> pa.Array:
    return _numbers(values).cast(pa.large_string()).cast(pa.large_binary())
