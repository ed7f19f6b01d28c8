"""Copy the last run's results from the cache, if nothing has changed."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import regex

from wordmend.counting import cache as count_cache
from wordmend.counting.cache import load_entry, save_entry
from wordmend.files.discovery import RESULT_FILES, Found
from wordmend.files.read_log import Notice
from wordmend.files.storage import Storage, absolute, identity, join
from wordmend.known_words.sources import lists_version
from wordmend.pipeline.results.publish import Publication
from wordmend.pipeline.settings import Settings

_PACKAGES = ("wordmend", "wordmend.known_words", "wordmend.pipeline", "wordmend.transforms")


@dataclass(frozen=True)
class EarlierResults:
    """The cache has one file for each choice of settings. `state` is a digest of all else that they depend on."""

    path: str
    state: str
    storage: Storage

    @classmethod
    def of(cls, command: str, settings: Settings, files: Sequence[Found]) -> "EarlierResults | None":
        """Name the cache's entry for these settings, or return None if something is read from a pipe."""
        storage, options = settings.storage, settings.options
        read = [*(found.file for found in files), *filter(None, map(storage.find, options.files()))]
        if any(file.size < 0 for file in read):
            return None
        stamps = [(file.path, identity(file.path), storage.firm_stamp(file)) for file in read]
        versions = _program_digest(), lists_version(), regex.__version__, count_cache.CACHE_VERSION
        state = stamps, options.loaded.method.answers, settings.max_bad_share, *versions
        name = f"{_digest([command, options.as_dict()])[:32]}.wordmend-results"
        return cls(join(absolute(str(settings.cache)), name), _digest(state), storage)

    def save(self, record: dict[str, Any], warnings: list[str], out: Publication) -> None:
        contents = {name: Path(out.staging, name).read_bytes() for name in out.files if name in RESULT_FILES}
        sizes = {name: len(content) for name, content in contents.items()}
        notices = [(text, text.reason, text.amount) if isinstance(text, Notice) else (text,) for text in warnings]
        header = {"state": self.state, "record": record, "warnings": notices, "sizes": sizes}
        save_entry(self.storage, self.path, header, b"".join(contents.values()))

    def restore(self, out: Publication, warn: Callable[[str], None]) -> dict[str, Any] | None:
        header, body = load_entry(self.storage, self.path) or ({}, b"")
        if header.get("state") != self.state:
            return None
        start, record = 0, header["record"]
        for name, size in header["sizes"].items():
            out.write(name, [body[start : (start := start + size)]])
        for warning in header["warnings"]:
            warn(Notice(*warning))
        totals = record["totals"]
        totals["bytes_counted"], totals["bytes_reused"] = 0, totals["bytes_counted"] + totals["bytes_reused"]
        return record | {"inputs": [each | {"cached": True} for each in record["inputs"]]}


def _digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=list).encode()).hexdigest()


def _program_digest() -> str:
    """Hash the code, the model and the rules, which a version number does not follow closely enough."""
    digest = hashlib.sha256()
    folders = (Path((found and found.origin) or "").parent for found in map(find_spec, _PACKAGES))
    paths = dict.fromkeys(path for folder in folders for path in sorted(folder.rglob("*.*")))
    for path in (path for path in paths if "__pycache__" not in path.parts):
        digest.update(path.read_bytes())
    return digest.hexdigest()
