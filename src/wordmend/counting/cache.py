"""Keep each segment's counts between runs.

A file has a plan, which says how it was cut, and an entry for each segment. Both start with the SHA-256 of the
rest, and whatever fails that check is made again. Their names hold a digest of the path and of the settings.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import pyarrow as pa
import regex

from wordmend.counting.block_counter import count_blocks
from wordmend.counting.count_table import Counts
from wordmend.errors import InputError
from wordmend.files.decoding import Encoding
from wordmend.files.discovery import CACHE_FILE
from wordmend.files.read_log import ReadLog
from wordmend.files.segments import segment_bytes, text_blocks
from wordmend.files.sources import FORMATS, Layout, Offer, ReadOptions, Segment, Source
from wordmend.files.storage import Storage, identity, join
from wordmend.known_words.sources import lists_version

# Raise this whenever the same bytes would be counted differently.
CACHE_VERSION = 4
_DIGEST_BYTES, _KEY_LENGTH = hashlib.sha256().digest_size, 32


@dataclass(frozen=True)
class CountCache:
    folder: str
    storage: Storage
    options: ReadOptions
    evidence: bool
    language: str

    def plan(self, path: str, name: str) -> tuple[str, list[Segment]] | None:
        """Return the stamp that a file had, and its segments then."""
        if (stored := load_entry(self.storage, self._plan_path(path))) is None:
            return None
        fields: dict[str, Any] = {name: _as_tuples(value) for name, value in stored[0]["source"].items()}
        fields["encoding"] = Encoding(*fields["encoding"])
        fields["layout"] = fields["layout"] and Layout(*fields["layout"])
        fields["offered"] = tuple(Offer(*offer) for offer in fields["offered"])
        source = Source(path, name, **fields)
        return stored[0]["stamp"], [Segment(source, *span) for span in stored[0]["segments"]]

    def save_plan(self, source: Source, stamp: str, segments: Sequence[Segment]) -> None:
        spans = [(segment.start, segment.end, segment.weight) for segment in segments]
        header = {"file": identity(source.path), "stamp": stamp, "source": _how_read(source), "segments": spans}
        save_entry(self.storage, self._plan_path(source.path), header, b"")

    def counts(self, segment: Segment, stamp: str) -> tuple[Counts, ReadLog, bool]:
        """Return a segment's counts, its log, and whether they were reused.

        If the file's stamp has changed the segment's bytes are compared, so an append spares the earlier segments.
        """
        path, how = self._entry_path(segment), _how_read(segment.source)
        header, body = load_entry(self.storage, path) or ({}, b"")
        if header.get("source") == how and (header["stamp"] == stamp or self._same_bytes(segment, header["digest"])):
            if header["stamp"] != stamp:
                save_entry(self.storage, path, header | {"stamp": stamp}, body)
            table = pa.ipc.open_stream(body).read_all()
            return replace(Counts(table, *header["totals"]), language=self.language), ReadLog(**header["log"]), True
        log, digest = ReadLog(), hashlib.sha256()
        raw = _digested(segment_bytes(segment, self.storage), digest)
        counts = count_blocks(text_blocks(segment, self.storage, log, raw), self.evidence, self.language)
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, counts.table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
            writer.write_table(counts.table)
        totals = counts.tokens, counts.documents, counts.skipped
        header = {"stamp": stamp, "digest": digest.hexdigest(), "source": how, "totals": totals, "log": asdict(log)}
        save_entry(self.storage, path, header, sink.getvalue().to_pybytes())
        return counts, log, False

    def prune(self, segments: Sequence[Segment]) -> None:
        """Drop the segments that these files no longer have, and all that is of an older version or of a lost file."""
        wanted = {os.path.basename(self._entry_path(segment)) for segment in segments}
        keys = {name[:_KEY_LENGTH] for name in wanted}
        paths = {os.path.basename(file.path): file.path for file in self.storage.walk(self.folder)}
        stored = {name: name[:_KEY_LENGTH] for name in paths if CACHE_FILE.match(name)}
        others = (name for name, key in stored.items() if not name.endswith("counts") and key not in keys)
        gone = {stored[name] for name in others if self._is_outdated(paths[name])}
        for name, key in stored.items():
            if key in gone or (key in keys and name.endswith("counts") and name not in wanted):
                self.storage.delete(paths[name])

    def _is_outdated(self, path: str) -> bool:
        """Tell whether a plan, or a run's results, are damaged, of an older version or of a lost file."""
        header = (load_entry(self.storage, path) or ({"version": 0}, b""))[0]
        return header["version"] < CACHE_VERSION or ("file" in header and self.storage.find(header["file"]) is None)

    def _same_bytes(self, segment: Segment, expected: str) -> bool:
        if FORMATS[segment.source.format].magic:
            return False
        digest = hashlib.sha256()
        for block in segment_bytes(segment, self.storage):
            digest.update(block)
        return digest.hexdigest() == expected

    def _key(self, path: str) -> str:
        # regex's version decides which characters are letters, and the word lists which phrases are counted.
        rules = CACHE_VERSION, regex.__version__, self.language, lists_version() if self.evidence else None
        settings = rules, identity(path), asdict(self.options)
        return hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:_KEY_LENGTH]

    def _plan_path(self, path: str) -> str:
        return join(self.folder, f"{self._key(path)}.wordmend-plan")

    def _entry_path(self, segment: Segment) -> str:
        return join(self.folder, f"{self._key(segment.source.path)}-{segment.start}-{segment.end}.wordmend-counts")


def save_entry(storage: Storage, path: str, header: dict[str, Any], body: bytes) -> None:
    content = json.dumps(header | {"version": CACHE_VERSION, "name": os.path.basename(path)}).encode() + b"\n" + body
    storage.write(path, hashlib.sha256(content).digest() + content)


def load_entry(storage: Storage, path: str) -> tuple[dict[str, Any], bytes] | None:
    try:
        stored = storage.read(path)
    except InputError:
        return None
    if hashlib.sha256(memoryview(stored)[_DIGEST_BYTES:]).digest() != stored[:_DIGEST_BYTES]:
        return None
    end = stored.index(b"\n", _DIGEST_BYTES)
    header = json.loads(stored[_DIGEST_BYTES:end])
    return (header, stored[end + 1 :]) if header["name"] == os.path.basename(path) else None


def _how_read(source: Source) -> dict[str, Any]:
    """Describe how a source is read as JSON would give it back, so that it can be compared with a stored one."""
    return {key: value for key, value in json.loads(json.dumps(asdict(source))).items() if key not in ("path", "name")}


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def _digested(blocks: Iterable[bytes], digest: Any) -> Iterator[bytes]:
    for block in blocks:
        digest.update(block)
        yield block
