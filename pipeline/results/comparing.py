"""Compare two dictionaries, for `diff`, for `promote`, and for a build's account of what it changed."""

import contextlib
import os
import re
from collections.abc import Collection, Sequence
from typing import Any

from wordmend.dictionary.meaning import LIVE_HEADER, read_dictionary
from wordmend.dictionary.pair_files import content_of, unguarded
from wordmend.dictionary.tsv import rows_named
from wordmend.errors import InputError, PathLike
from wordmend.files.discovery import CORRECTIONS_FILE
from wordmend.files.storage import Storage, join
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.results.question_table import shown_uses
from wordmend.pipeline.results.stored_decisions import Row, StoredDecisions
from wordmend.spelling import ANY_CASE, fold

# A correction with its capitals, and the case in which it fires.
Entry = tuple[str, str]
KINDS, _LISTED = ("added", "removed", "changed"), 10_000


class Table:
    """Holds a dictionary's file. One that cannot be read is an error, or has no entries if it `may_be_damaged`."""

    def __init__(self, content: bytes = LIVE_HEADER, path: str = "", may_be_damaged: bool = False) -> None:
        self.content, self.path, self.entries = content, path, dict[str, Entry]()
        self.is_own = content.partition(b"\n")[0].rstrip().endswith(b"\tcased\tlanguage\tcase")
        with contextlib.suppress(*[InputError] * may_be_damaged):
            self.read = read = read_dictionary(path, content, complain=lambda _: None)
            self.entries = {word: (fix, read.cases.get(word, ANY_CASE)) for word, fix in read.entries.items()}

    def rows(self, words: Collection[str]) -> dict[str, Row]:
        """Give each word that has an entry its correction, and whatever else its row says."""
        rows = rows_named(self.content.decode("utf-8-sig", "replace"), words)
        return {w: {"correction": self.entries[w][0]} | rows.get(w, {}) for w in words if w in self.entries}


def described(entry: Entry) -> str:
    return f"“{entry[0]}”" + f" where it is in {entry[1]} case" * (entry[1] != ANY_CASE)


def changes(old: Table, new: Table, stores: Sequence[StoredDecisions] = ()) -> list[Row]:
    """List the entries that differ, most tokens first. The `stores` give uses, and the counts that the rows lack."""
    words, found = {word for word, _ in old.entries.items() ^ new.entries.items()}, []
    before, after = old.rows(words), new.rows(words)
    seen = {word: row for stored in stores for word, row in stored.of(words).items()}
    for word in words:
        was, now, decision = old.entries.get(word), new.entries.get(word), seen.get(word, {})
        note = f"was {described(was)}, now {described(now)}" if was and now and fold(was[0]) == fold(now[0]) else None
        if note and not (old.is_own and new.is_own):
            continue
        row = before.get(word, {}) | after.get(word, {})
        sides = [unguarded(rows[word]["correction"]) if word in rows else None for rows in (before, after)]
        change: Row = {"variant": word, "change": "changed" if was and now else "added" if now else "removed"}
        change |= {"before": sides[0], "after": sides[1], "count": _number(row, "count", int) or decision.get("count")}
        use = next(iter(shown_uses(decision.get("examples", ()))), None)
        found.append(change | {"score": _number(after.get(word, row), "score", float), "use": use, "note": note})
    return sorted(found, key=lambda change: (-(change["count"] or 0), change["variant"]))


def _number(row: Row, name: str, kind: type) -> Any:
    return kind(float(row[name])) if re.fullmatch(r"[0-9]{1,18}(\.[0-9]*)?", row.get(name, "")) else None


def counts_of(found: Sequence[Row]) -> dict[str, int]:
    return {kind: sum(change["change"] == kind for change in found) for kind in KINDS}


def diff(old: PathLike, new: PathLike) -> list[Row]:
    """Return the lines of `wordmend diff --json` as dicts. Each side is a dictionary or an output folder."""
    storage, tables, stores = BeamStorage(), [], []
    for given in (os.fspath(old), os.fspath(new)):
        path = join(given, CORRECTIONS_FILE) if not storage.find(given) and storage.is_folder(given) else given
        tables.append(Table(content_of(path, storage), path))
        with contextlib.suppress(InputError):  # Uses are given only where they are known.
            stores += [StoredDecisions(os.path.dirname(path), storage)] if tables[-1].is_own else []
    return changes(tables[0], tables[1], stores)


def changes_between(old_path: str, new_path: str, storage: Storage) -> Row | None:
    """Count the corrections that were added, removed and changed since any last run, and list the most frequent."""
    if not storage.find(old_path):
        return None
    old, new = storage.read(old_path), storage.read(new_path)
    found = changes(Table(old, may_be_damaged=True), Table(new, may_be_damaged=True)) if old != new else []
    listed: dict[str, list[Row]] = {kind: [] for kind in KINDS}
    for each in (found := [change for change in found if not change["note"]]):
        was, fix = {"was": each["before"]} if each["change"] == "changed" else {}, each["after"] or each["before"]
        listed[each["change"]].append({"variant": each["variant"], **was, "correction": fix})
    return {"counts": counts_of(found)} | {kind: own[:_LISTED] for kind, own in listed.items()}
