"""From the paths, folders and globs that a user names to the files of the corpus."""

import json
import os
import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from wordmend.corpus.storage import File, Storage, fixed_part, identity, join
from wordmend.errors import InputError

RUN_FILE = "run.json"
RESULT_FILES = ("corrections.tsv", "review.tsv", "wordlist.tsv", "report.html", RUN_FILE)
CACHE_FILE = re.compile(r"[0-9a-f]{32}(-\d+-\d+)?\.wordmend-(plan|counts|results)$")
SAVED_DECISIONS = re.compile(r"decisions-[0-9a-f]{8}\.tsv$")


class Found(NamedTuple):
    """A file that the user `named` must be readable; one met in a folder may be passed over.

    `name` is what to call a file that stands in for a pipe.
    """

    file: File
    named: bool
    name: str = ""


def find_files(
    inputs: Sequence[str], storage: Storage, notify: Callable[[str], None], output: str | None = None
) -> list[Found]:
    """Each file once, in an order that does not depend on how the inputs were listed."""
    found: dict[str, Found] = {}
    for given in inputs:
        if file := storage.find(given):
            found[identity(given)] = Found(file, named=True)
            continue
        is_glob = bool(re.search(r"[*?[]", given)) and not os.path.isdir(given)
        files = storage.glob(given) if is_glob else list(storage.walk(given))
        if not files:
            problem = "matches no file" if is_glob else "is empty" if os.path.isdir(given) else "no such file or folder"
            raise InputError(f"{given}: {problem}. Check the path.")
        results = _result_folders(files, storage) | ({identity(output)} if output else set())
        root, pattern = fixed_part(given) if is_glob else (given, [])
        passed_over = {}
        for file in files:
            folder, name = os.path.split(file.path)
            is_result = (name in RESULT_FILES or SAVED_DECISIONS.match(name)) and identity(folder) in results
            if is_result or CACHE_FILE.match(name) or name.startswith(".wordmend-") or "/.wordmend-" in file.path:
                continue
            steps = file.path[len(root) :].replace(os.sep, "/").strip("/").split("/")
            if skipped := skipped_part(steps, pattern):
                passed_over[join(root, "/".join(steps[: skipped[0] + 1]))] = skipped[1]
            elif file.size >= 0:
                found.setdefault(identity(file.path), Found(file, named=False))
        for path, reason in passed_over.items():
            notify(f"{path}: skipped, because {reason}.")
    return [found[key] for key in sorted(found)]


def skipped_part(steps: Sequence[str], pattern: Sequence[str] = ()) -> tuple[int, str] | None:
    """Which step of a path within a folder makes it no part of the corpus, and why. A `pattern` may ask for it."""
    for place, step in enumerate(steps):
        if any(wanted[:1] == step[:1] and fnmatchcase(step, wanted) for wanted in pattern):
            continue
        if step.startswith("."):
            return place, "it is hidden"
        # As Spark has it, _day=1 is a partition.
        if step.startswith("_") and "=" not in step:
            return place, "a name that starts with _ marks a tool's own files; name it to read it"
    return None


def read_run_record(folder: str, storage: Storage) -> dict | None:
    """The run.json in `folder`, if wordmend wrote it."""
    file = storage.find(join(folder, RUN_FILE))
    try:
        record = json.loads(storage.read(file.path)) if file and 0 < file.size < 256 << 20 else None
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and record.get("tool") == "wordmend" else None


def _result_folders(files: list[File], storage: Storage) -> set[str]:
    folders = {os.path.dirname(file.path) for file in files if os.path.basename(file.path) in RESULT_FILES}
    return {identity(folder) for folder in folders if read_run_record(folder, storage)}
