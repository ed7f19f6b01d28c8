"""Write the lines of `apply --changes`."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.lib.stride_tricks import sliding_window_view

from wordmend.files.formats.batches import Array, Places, binaries_of
from wordmend.files.sources import EVERY
from wordmend.kernels.ascii import CR, LF, SPACE
from wordmend.rewriting.engine import Rewritten
from wordmend.text.blanking import INLINE, RECORD_END

# In UTF-8, every byte of a character but its first starts with these bits.
_TOP_BITS, _CONTINUES, _LONGEST_LETTER = 0xC0, 0x80, 4
# The words on each side of a change have at most this many bytes. A little more is looked at to tell where they end.
_REACH = 48
_MARGIN = _REACH + _LONGEST_LETTER
# The backslash comes first, as the other escapes add more of them. INLINE only stands in for a subtitle's styles.
_ESCAPES = {sign.encode(): json.dumps(sign)[1:-1].encode() for sign in ("\\", '"', *map(chr, range(SPACE)))}
_ESCAPES[bytes([INLINE])] = b""


class ChangeLog:
    """Takes the batches of one file in their order, and gives `write` a line of JSON for each change."""

    def __init__(self, file: str, write: Callable[[bytes], Any]) -> None:
        self._file, self._write = file, write
        # How far a line has come that is too long for one batch: as it was, as it is now, and its last bytes.
        self._before, self._after, self._tail = 0, 0, b""
        self._waiting: Rewritten | None = None

    def add(self, done: Rewritten) -> None:
        """A batch that ends within a line waits for the words that follow it."""
        self.flush(done.texts.data)
        self._waiting = done
        if done.texts.data.endswith((b"\n", b"\r")):
            self.flush()

    def flush(self, following: bytes = b"") -> None:
        if not (done := self._waiting):
            return
        data, edits, self._waiting = np.frombuffer(done.texts.data, np.uint8), done.edits, None
        origins = _line_starts(data) if done.texts.starts is None else np.asarray(done.texts.starts)
        owners, letters = np.searchsorted(origins, edits.starts, "right") - 1, _in_letters(data)
        starts, ends = (letters(places) - letters(origins[owners]) for places in (edits.starts, edits.ends))
        sizes = np.diff(_in_letters(np.frombuffer(edits.new, np.uint8))(edits.bounds))
        growth = np.append(0, sizes - (ends - starts)).cumsum()
        before, after = (offset * (owners == 0) for offset in (self._before, self._after))
        new_starts = after + starts + growth[:-1] - growth[np.searchsorted(owners, owners)]
        if len(owners) and (places := done.batch.places(owners)):
            offsets = {"start": before + starts, "end": before + ends}
            offsets |= {"new_start": new_starts, "new_end": new_starts + sizes}
            left, old, right = _passages(done, origins, owners, self._tail, following)
            self._write(self._lines(places, offsets, old, binaries_of(edits.new, edits.bounds), left, right))
        if done.texts.starts is None:
            rest, is_first = int(np.diff(letters(np.array([origins[-1], len(data)])))[0]), len(origins) == 1
            grown = int(growth[-1] - growth[np.searchsorted(owners, len(origins) - 1)])
            self._before, self._after = self._before * is_first + rest, self._after * is_first + rest + grown
            self._tail = (self._tail * is_first + done.texts.data[origins[-1] :])[-_MARGIN:]

    def _lines(self, places: Places, offsets: dict[str, Array], *texts: pa.Array) -> bytes:
        """Within a record, the fields come in the order in which they were named."""
        parts = [b'{"file": %b, "record": ' % _quoted(self._file), _digits(places.records)]
        for name, values in offsets.items():
            parts += f', "{name}": '.encode(), _digits(values)
        old, new, left, right = map(_escaped, texts)
        fields = np.broadcast_to(places.fields, len(old))
        distinct, which = np.unique(fields << 32 | places.elements, return_inverse=True)
        names = (_field_name(places.paths[key >> 32], key % (1 << 32)) for key in distinct.tolist())
        named = _binaries([(b', "field": %b' % _quoted(name)) * bool(name) for name in names]).take(_numbers(which))
        parts += b', "old": "', old, b'", "new": "', new, b'"', named
        parts += b', "left": "', left, b'", "right": "', right, b'"}\n'
        return _joined(parts, np.lexsort((fields, places.records)))


def _joined(parts: list[bytes | pa.Array], rows: Array) -> bytes:
    """Join the parts for each of the rows. Bytes are the same in all. This is faster than Arrow's own join."""
    columns = [_binaries([part]) if isinstance(part, bytes) else part for part in parts]
    sizes = np.array(list(map(len, columns)))
    joined = pa.concat_arrays(columns).take(_numbers((sizes.cumsum() - sizes + rows[:, None] * (sizes > 1)).ravel()))
    return bytes(joined.buffers()[2][: joined.total_values_length])


def _passages(done: Rewritten, origins: Array, owners: Array, tail: bytes, following: bytes) -> tuple[pa.Array, ...]:
    """Return the text before, under and after each edit. A long line goes on in `tail` and `following`."""
    # Those two may be cut within a letter, or be of a part of the line that could not be decoded.
    head = b"".join(following[:_MARGIN].splitlines()[:1])
    tail, head = (part.decode(errors="replace").encode() for part in (tail, head))
    data = np.frombuffer(b"".join([bytes(_MARGIN), tail, done.texts.data, head, bytes(_MARGIN)]), np.uint8)
    shift = _MARGIN + len(tail)
    bounds = np.concatenate([[_MARGIN], origins[1:] + shift, [len(data) - _MARGIN]])
    starts, ends, lasts = done.edits.starts + shift, done.edits.ends + shift, bounds[owners + 1]
    lasts -= data[lasts - 1] == LF
    lasts -= data[lasts - 1] == (CR if done.texts.starts is None else ord(RECORD_END))
    firsts, lasts = _word_limits(data, starts, bounds[owners], -1), _word_limits(data, ends, lasts, 1)
    places = np.append(0, ends - starts).cumsum()
    old = binaries_of(data[np.arange(places[-1]) + np.repeat(starts - places[:-1], ends - starts)], places)
    return _copied(data, firsts, starts - firsts), old, _copied(data, ends, lasts - ends)


def _copied(data: Array, starts: Array, sizes: Array) -> pa.Array:
    is_within = np.tri(_REACH + 1, _REACH, -1, bool).take(sizes, axis=0)
    return binaries_of(sliding_window_view(data, _REACH)[starts][is_within], np.append(0, sizes).cumsum())


def _word_limits(data: Array, edges: Array, limits: Array, step: int) -> Array:
    """Go from each edge to its limit, or else to the last gap within reach. Where there is none, stop at a letter."""
    # A gap right beside the change would leave nothing to read.
    far, width = edges + step * _REACH, _REACH - _LONGEST_LETTER
    inward = sliding_window_view(data, width)[far if step < 0 else far + 1 - width][:, ::-step]
    is_gap, starts_letter = inward <= SPACE, inward[:, :_LONGEST_LETTER] & _TOP_BITS != _CONTINUES
    back = np.where(is_gap.any(axis=1), is_gap.argmax(axis=1) + (step < 0), starts_letter.argmax(axis=1))
    return np.where(abs(limits - edges) <= _REACH, limits, far - step * back)


def _line_starts(data: Array) -> Array:
    is_end = data == LF
    is_end |= (data == CR) & ~np.append(is_end[1:], False)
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
    content = texts.buffers()[2].to_pybytes()
    for sign, escape in _ESCAPES.items():
        texts = pc.replace_substring(texts, sign, escape) if sign in content else texts
    return texts


def _binaries(texts: list[bytes]) -> pa.Array:
    return binaries_of(b"".join(texts), np.array([0, *map(len, texts)]).cumsum())


def _numbers(values: Array) -> pa.Array:
    return pa.Array.from_buffers(pa.int64(), len(values), [None, pa.py_buffer(np.ascontiguousarray(values, np.int64))])


def _digits(values: Array) -> pa.Array:
    return _numbers(values).cast(pa.large_string()).cast(pa.large_binary())
