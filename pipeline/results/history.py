"""Keep each version of live.tsv, with an index of them, of the samples that were judged and of what was undone."""

import gzip
import json
from datetime import UTC, datetime
from hashlib import sha256

from wordmend.dictionary.pair_files import content_of
from wordmend.errors import InputError
from wordmend.files.discovery import HISTORY_FOLDER, LIVE_FILE
from wordmend.files.storage import Storage, join
from wordmend.pipeline.results.comparing import Table, changes, counts_of
from wordmend.pipeline.results.publish import Publication
from wordmend.pipeline.results.stored_decisions import Row

# This is the format of the index, and of live.tsv.
HISTORY_VERSION = 1
_INDEX, _FILE, _CHANGES_KEPT = f"{HISTORY_FOLDER}/versions.json", HISTORY_FOLDER + "/{}.tsv.gz", 20
_FACTS = ("number", "time", "sha256", "build", "origin", "counts", "changes")


def stamp(content: bytes) -> Row:
    return {"time": datetime.now(UTC).isoformat(timespec="seconds"), "sha256": sha256(content).hexdigest()}


class History:
    """`pins` has for each word the correction that a restore has `undone`, and a person's `answer` at that time."""

    def __init__(self, folder: str, storage: Storage) -> None:
        self._folder, self._storage, path = folder, storage, join(folder, _INDEX)
        index: Row = {"format_version": HISTORY_VERSION, "versions": [], "samples": [], "pins": {}}
        try:
            # Without their index, the versions would be written over.
            if storage.find(path) or all(storage.find(join(folder, name)) for name in (LIVE_FILE, _FILE.format(1))):
                index = json.loads(storage.read(path) if storage.find(path) else "")
            if index["format_version"] > HISTORY_VERSION:
                raise InputError(f"{path}: was written by a later release. Upgrade wordmend.")
            self.versions = [{key: each[key] for key in _FACTS} for each in index["versions"]]
            self.samples, self.pins = index["samples"][:], {**index["pins"]}
        except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
            raise InputError(f"{path}: is damaged or gone. Put it back, or move its folder away.") from None

    def live(self, may_be_damaged: bool = False) -> Table:
        """Read live.tsv. If there is none, the table is empty and has no path."""
        try:
            found = self._storage.find(path := join(self._folder, LIVE_FILE))
            return Table(self._storage.read(path), path, may_be_damaged) if found else Table()
        except InputError as error:
            raise InputError(f"{error} `wordmend promote --restore` puts back an earlier version.") from None

    def version(self, number: int) -> Table:
        if not 1 <= number <= len(self.versions):
            raise InputError(f"{self._folder}: has no version {number}. `wordmend promote --list` shows its versions.")
        content = content_of(path := join(self._folder, _FILE.format(number)), self._storage)
        if sha256(content).hexdigest() != self.versions[number - 1]["sha256"]:
            raise InputError(f"{path}: has been changed or damaged. Put it back, or restore another version.")
        return Table(content, path)

    def publish(self, old: Table, new: Table, found: list[Row], facts: Row, out: Publication) -> None:
        """Make `new` live. An `old` that is not the last version, as after an edit by hand, is kept first."""
        if old.path and not self._is_last(old):
            try:
                since = changes(self.version(len(self.versions)), old)
            except InputError:
                since = changes(Table(), old)
            self._keep(old, since, {"build": None, "origin": "found in live.tsv"}, out)
        if not self._is_last(new):
            self._keep(new, found, facts, out)
        self.save(out)
        if not old.path or old.content != new.content:
            out.write(LIVE_FILE, [new.content])

    def _is_last(self, table: Table) -> bool:
        return bool(self.versions) and self.versions[-1]["sha256"] == sha256(table.content).hexdigest()

    def _keep(self, table: Table, found: list[Row], facts: Row, out: Publication) -> None:
        first = [{key: change[key] for key in change if key != "use"} for change in found[:_CHANGES_KEPT]]
        facts = stamp(table.content) | facts | {"counts": counts_of(found), "changes": first}
        self.versions.append({"number": len(self.versions) + 1} | facts)
        out.write(_FILE.format(len(self.versions)), [gzip.compress(table.content, 6, mtime=0)])

    def save(self, out: Publication) -> None:
        kept = {"versions": self.versions, "samples": self.samples, "pins": self.pins}
        out.write_json(_INDEX, {"format_version": HISTORY_VERSION} | kept)
