"""Find the files of the corpus from the paths, folders and globs that a user names."""

import glob
import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from wordmend.errors import InputError
from wordmend.files.read_log import Notice
from wordmend.files.storage import File, Storage, fixed_part, identity, join

RUN_FILE, EXPLANATIONS_FILE = "run.json", "explanations.wordmend"
QUESTIONS_FILE, ANSWERS_FILE = "questions.tsv", "answers.tsv"
CORRECTIONS_FILE, REPORT_FILE, LIVE_FILE, HISTORY_FOLDER = "corrections.tsv", "report.html", "live.tsv", "live-history"
_TABLES = (CORRECTIONS_FILE, "review.tsv", QUESTIONS_FILE, "wordlist.tsv")
RESULT_FILES = (*_TABLES, REPORT_FILE, EXPLANATIONS_FILE, RUN_FILE)
_HISTORY_FILE = re.compile(rf"{HISTORY_FOLDER}/([0-9]+\.tsv\.gz|versions\.json)")
CACHE_FILE = re.compile(r"[0-9a-f]{32}(-\d+-\d+)?\.wordmend-(plan|counts|results)$")
SAVED_DECISIONS = re.compile(r"decisions-[0-9a-f]{8}\.tsv$")
OWN_PREFIX = ".wordmend-"
_START_OF_RESULT = re.compile(
    rb"variant\tcorrection\t(?:score\tcount|count\texpected|cased\tlanguage)\t|word\tcount\trank\tstanding\t"
    rb"|# wordmend answers|variant\tcorrection\tby\b|<!doctype html>.*<title>[^<]*wordmend report<",
    re.S,
)
_WILDCARD = re.compile(r"[*?[]")


class Found(NamedTuple):
    """A file that the user `named` must be readable; one met in a folder may be passed over.

    `name` is what to call a file that stands in for a pipe or for an archive's member.
    """

    file: File
    named: bool
    name: str = ""


def find_files(inputs: Sequence[str], storage: Storage, notify: Callable[[str], None]) -> list[Found]:
    """List each file once, in an order that does not depend on how the inputs were listed."""
    found: dict[str, Found] = {}
    for given in inputs:
        if file := storage.find(given):
            found[identity(given)] = Found(file, named=True)
            continue
        is_folder = storage.is_folder if "[" in given else os.path.isdir
        is_glob = bool(_WILDCARD.search(given)) and not is_folder(given)
        wanted = _with_literal_folders(given, storage) if is_glob else given
        files = storage.glob(wanted) if is_glob else list(storage.walk(given))
        if not files:
            problem = "matches no file" if is_glob else "is empty" if os.path.isdir(given) else "no such file or folder"
            raise InputError(f"{given}: {problem}. Check the path.")
        root, pattern = fixed_part(wanted) if is_glob else (given, [])
        for each in corpus_files([Found(file, named=False) for file in files], root, storage, notify, pattern):
            found.setdefault(identity(each.file.path), each)
    return [found[key] for key in sorted(found)]


def _with_literal_folders(pattern: str, storage: Storage) -> str:
    """Escape the brackets of a pattern such as export[1]/*.txt if a folder has that name."""
    ends = (slash.end() for slash in reversed(list(re.finditer("/", pattern))))
    end = next((end for end in ends if "[" in pattern[:end] and storage.is_folder(pattern[:end])), 0)
    return glob.escape(pattern[:end]) + pattern[end:]


def corpus_files(
    files: Sequence[Found], root: str, storage: Storage, notify: Callable[[str], None], pattern: Sequence[str] = ()
) -> list[Found]:
    """Keep those files of a folder or an archive that are neither wordmend's own nor another tool's."""
    paths = {found.name or found.file.path: found.file for found in files}
    kept, passed_over = [], {}
    for found in files:
        path = found.name or found.file.path
        steps = path[len(root) :].replace(os.sep, "/").strip("/").split("/")
        if _is_own(path, paths, storage) or any(step.startswith(OWN_PREFIX) for step in steps):
            continue
        if skipped := skipped_part(steps, pattern):
            passed_over[join(root, "/".join(steps[: skipped[0] + 1]))] = "hidden", skipped[1]
        elif found.file.size < 0:
            passed_over[path] = "links", "it is a broken link, a pipe or a device"
        else:
            kept.append(found)
    for path, (reason, why) in passed_over.items():
        notify(Notice(f"{path}: skipped, because {why}.", reason))
    return kept


def skipped_part(steps: Sequence[str], pattern: Sequence[str] = ()) -> tuple[int, str] | None:
    """Say which step of a path in a folder makes it no part of the corpus, and why. A `pattern` may ask for it."""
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
    """Read the run.json in `folder`, if wordmend wrote it."""
    return _run_record(storage.find(join(folder, RUN_FILE)), storage)


def _run_record(file: File | None, storage: Storage) -> dict | None:
    try:
        record = json.loads(storage.read(file.path)) if file and 0 < file.size < 256 << 20 else None
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and record.get("tool") == "wordmend" else None


def _is_own(path: str, files: Mapping[str, File], storage: Storage) -> bool:
    """Tell whether wordmend wrote a file. A corpus may have a review.tsv too, and a killed run may lack a run.json."""
    folder, name = os.path.split(path)
    parent = os.path.basename(folder)
    if name == EXPLANATIONS_FILE or CACHE_FILE.match(name) or _HISTORY_FILE.fullmatch(f"{parent}/{name}"):
        return True
    if not (name in (*RESULT_FILES, ANSWERS_FILE, LIVE_FILE) or SAVED_DECISIONS.match(name)) or files[path].size < 0:
        return False
    run_path = join(folder, RUN_FILE)
    record = _run_record(files.get(run_path) or storage.find(run_path), storage)
    if record and (name == RUN_FILE or SAVED_DECISIONS.match(name) or name in record.get("files", ())):
        return True
    with storage.open(files[path].path) as stream:
        return bool(_START_OF_RESULT.match(stream.read(1024)))
