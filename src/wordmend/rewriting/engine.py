"""The compiled engine, which rewrites blocks of plain text, runs of records and columns. Threads may share one."""

import threading

import numpy as np
import pyarrow as pa

from wordmend.files.decoding import WESTERN, western_bytes
from wordmend.files.formats.batches import ASCII_JSON, BARE, END, JSON, START, STYLE, Run
from wordmend.files.formats.cells import Documents, documents_of
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import starts_of, utf8_of
from wordmend.rewriting.cells import as_written
from wordmend.rewriting.change_log import Changes
from wordmend.rewriting.compiled_finder import BlockApplier, CompiledDictionary
from wordmend.rewriting.finder import EditFinder
from wordmend.rewriting.spans import Edits, bytes_of
from wordmend.text.blanking_kernel import blank_quickly

# The distinct pretokens that all threads together remember, and that each may at least.
_PRETOKENS_KEPT, _LEAST_KEPT = 4_000_000, 250_000
_UTF8_WIDTHS = np.array([len(letter.encode()) for letter in bytes(range(256)).decode(WESTERN, "replace")], np.uint8)


class Engine:
    """Each call gives the text as it is rewritten, and its changes if they are `wanted`."""

    def __init__(self, finder: EditFinder, threads: int = 1) -> None:
        self._dictionary, self._kept = CompiledDictionary(finder), max(_LEAST_KEPT, _PRETOKENS_KEPT // threads)
        self._idle, self._lock = list[BlockApplier](), threading.Lock()

    def _edits(self, blanked: bytes) -> Edits:
        with self._lock:
            applier = self._idle.pop() if self._idle else None
        edits = (applier := applier or BlockApplier(self._dictionary, self._kept))(blanked)
        self._idle.append(applier)
        return edits

    def block(self, block: bytes, blanked: bytes, wanted: bool = False) -> tuple[bytes, Changes | None]:
        """The owner of a change is its line."""
        edits, data = self._edits(blanked), bytes_of(block)
        return edits.made_in(data).tobytes(), _changes(edits, data, _line_starts(block)) if wanted else None

    def run(self, run: Run, wanted: bool = False) -> tuple[bytes, Changes | None]:
        documents = documents_of(run.raw, run.cells)
        edits, owners, changes = self._in_documents(documents, wanted)
        return as_written(edits, owners, documents, run).made_in(bytes_of(run.raw)).tobytes(), changes

    def western_block(self, block: bytes, blanked: bytes, wanted: bool = False) -> tuple[bytes, Changes | None]:
        """As `block`, for Windows-1252."""
        data, marks, text = bytes_of(block), bytes_of(blanked), block.decode(WESTERN).encode()
        marks, is_kept = (np.repeat(each, _UTF8_WIDTHS[data]) for each in (marks, marks == data))
        output, changes = self.block(text, np.where(is_kept, bytes_of(text), marks).tobytes(), wanted)
        return western_bytes(output.decode()), changes

    def western_run(self, run: Run, wanted: bool = False) -> tuple[bytes, Changes | None]:
        cells = run.cells.copy()
        cells[:, [START, END]] = starts_of(_UTF8_WIDTHS[bytes_of(run.raw)])[cells[:, [START, END]]]
        cells[cells[:, STYLE] == ASCII_JSON, STYLE] = JSON  # The file's other lines show that it escapes no letters.
        output, changes = self.run(run._replace(raw=run.raw.decode(WESTERN).encode(), cells=cells), wanted)
        return western_bytes(output.decode()), changes

    def column(self, texts: pa.Array, wanted: bool = False) -> tuple[pa.Array, Changes | None]:
        """`texts` are large strings, and valid. If nothing changes, they are returned themselves."""
        data, starts = utf8_of(texts.fill_null("") if texts.null_count else texts)
        raw, cells = data.tobytes(), np.column_stack([starts[:-1], starts[1:], *[np.full(len(texts), BARE)] * 4])
        edits, owners, changes = self._in_documents(documents := documents_of(raw, cells), wanted)
        if not len(owners):
            return texts, changes
        shift = (starts[:-1] - documents.starts)[owners]
        edits = edits._replace(starts=edits.starts + shift, ends=edits.ends + shift)
        starts = starts + edits.growth()[np.searchsorted(owners, np.arange(len(starts)))]
        validity = (
            pa.py_buffer(np.packbits(np.asarray(texts.is_valid()), bitorder="little")) if texts.null_count else None
        )
        buffers = [validity, pa.py_buffer(starts), pa.py_buffer(edits.made_in(bytes_of(raw)))]
        return pa.Array.from_buffers(texts.type, len(texts), buffers), changes

    def _in_documents(self, documents: Documents, wanted: bool) -> tuple[Edits, Array, Changes | None]:
        edits = self._edits(blank_quickly(documents.text))
        owners = np.searchsorted(documents.starts, edits.starts, "right") - 1
        return edits, owners, _changes(edits, bytes_of(documents.text), documents.starts) if wanted else None


def _line_starts(block: bytes) -> Array:
    is_end = (data := bytes_of(block)) == 10
    if b"\r" in block:
        is_end |= (data == 13) & ~np.append(is_end[1:], False)
    return np.append(0, np.flatnonzero(is_end) + 1)


def _changes(edits: Edits, data: Array, starts: Array) -> Changes:
    owners = np.searchsorted(starts, edits.starts, "right") - 1
    return Changes(owners, edits.places(data, starts[owners]), edits.old(data), edits.new)
