"""What changed in the dictionary since the last run."""

from typing import Any

from wordmend.files.storage import Storage

LISTED = 10_000


def changes_between(old_path: str, new_path: str, storage: Storage) -> dict[str, Any] | None:
    """Count the entries that were added, removed and changed since any last run, and list the most frequent."""
    if not storage.find(old_path):
        return None
    contents = storage.read(old_path), storage.read(new_path)
    old, new = map(_entries, contents) if contents[0] != contents[1] else ({}, {})
    kinds = {
        "added": [word for word in new if word not in old],
        "removed": [word for word in old if word not in new],
        "changed": [word for word, fix in new.items() if old.get(word, fix) != fix],
    }
    return {
        "counts": {kind: len(words) for kind, words in kinds.items()},
        "added": [{"variant": word, "correction": new[word]} for word in kinds["added"][:LISTED]],
        "removed": [{"variant": word, "correction": old[word]} for word in kinds["removed"][:LISTED]],
        "changed": [{"variant": word, "was": old[word], "correction": new[word]} for word in kinds["changed"][:LISTED]],
    }


def _entries(content: bytes) -> dict[str, str]:
    rows = (line.rstrip("\r").split("\t", 2) for line in content.decode("utf-8", "replace").split("\n")[1:])
    return {row[0]: row[1] for row in rows if len(row) > 1}
