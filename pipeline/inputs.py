"""Plan a job's inputs, and account for what was read from them."""

import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any

from wordmend.corpus.counting.cache import CountCache
from wordmend.corpus.counting.planning import Planned, Planner
from wordmend.corpus.reading.archives import unpacked
from wordmend.corpus.reading.discovery import Found, find_files
from wordmend.corpus.reading.formats import FORMATS
from wordmend.corpus.reading.read_log import KEPT_PLACES, Notice, ReadLog, notices_of, too_many_bad
from wordmend.corpus.storage import File, Storage, join
from wordmend.errors import InputError
from wordmend.pipeline.settings import Settings

STANDARD_INPUT = "standard input"


def locate(settings: Settings, warn: Callable[[str], None]) -> list[Found]:
    found = find_files([given for given in settings.inputs if given != "-"], settings.storage, warn)
    return found + [Found(File("-", -1, ""), True, STANDARD_INPUT)] * ("-" in settings.inputs)


def plan_inputs(
    files: Sequence[Found], settings: Settings, scratch: str, cache: CountCache | None, warn: Callable[[str], None]
) -> list[Planned]:
    storage = settings.storage
    files = [
        found if found.file.size >= 0 else _spooled(found, join(scratch, f"pipe-{number}"), storage)
        for number, found in enumerate(files)
    ]
    unpack = partial(unpacked, folder=scratch, storage=storage, notify=warn)
    return Planner(storage, settings.options.reading(), warn, unpack, cache)(files)


def _spooled(found: Found, path: str, storage: Storage) -> Found:
    """A pipe is copied to a file, which workers can share and divide."""
    with storage.create(path) as copy:
        if found.name == STANDARD_INPUT:
            shutil.copyfileobj(sys.stdin.buffer, copy)
        else:
            with storage.open(found.file.path) as pipe:
                shutil.copyfileobj(pipe, copy)
    return Found((storage.find(path) or found.file)._replace(stamp=""), True, found.name or found.file.path)


def chosen_fields(files: Sequence[Planned]) -> Iterable[str]:
    names: dict[str, list[str]] = {}
    for source in (file.pieces[0].source for file in files if file.pieces):
        names.setdefault(source.field_names, []).append(source.name)
    for field, (first, *others) in names.items():
        if field:
            more = f" and {len(others):,} more files" if others else ""
            yield f"Reading the text from the field {field!r} of {first}{more}; --text-field chooses another."


def account(
    files: Sequence[Planned], logs: Iterable[dict[str, Any]], warn: Callable[[str], None]
) -> tuple[list[dict[str, Any]], Counter[str]]:
    """What run.json says of each file, and the totals. `logs` has one for each piece, in order."""
    inputs, totals, remaining = [], Counter[str](), iter(logs)
    for file in (file for file in files if file.pieces):
        source, own, places, lines_before = file.pieces[0].source, Counter[str](), [], 0
        own_logs = list(islice(remaining, len(file.pieces)))
        for piece, log in zip(file.pieces, own_logs, strict=True):
            own.update(records=log["records"], empty_records=log["empty"], bad_records=log["bad"])
            own.update(western_lines=log["western_lines"])
            own.update({f"sampled_{kind}": count for kind, count in log["clutter"].items()})
            share = file.size * piece.weight / max(1, sum(each.weight for each in file.pieces))
            own["bytes_reused" if log["reused"] else "bytes_counted"] += round(share)
            places += [{"line": lines_before + line, "reason": reason} for line, reason in sorted(log["places"])]
            lines_before += log["lines"]
        for notice in notices_of(source.name, (ReadLog(log["lines"], notes=log["notes"]) for log in own_logs)):
            warn(notice)
        totals.update(own)
        described = {"path": source.name, "bytes": file.size, "format": source.format, "encoding": source.encoding.name}
        counted = {name: own[name] for name in ("records", "empty_records", "bad_records", "western_lines")}
        extra = {
            "text_field": source.field_names or None,
            "cached": not own["bytes_counted"],
            "bad": places[:KEPT_PLACES],
        }
        inputs.append(described | counted | extra)
    return inputs, totals


def left_out(warnings: Iterable[str], bad_records: int) -> dict[str, int]:
    """How much was left out, by reason."""
    amounts = Counter(bad_records=bad_records)
    for notice in (warning for warning in warnings if isinstance(warning, Notice) and warning.reason):
        amounts[notice.reason] += notice.amount
    return dict(sorted((+amounts).items()))


def check_records(
    inputs: Sequence[dict[str, Any]], totals: Counter[str], share: float, warn: Callable[[str], None]
) -> None:
    def first_bad(file: dict[str, Any], most: int) -> str:
        unit = FORMATS[file["format"]].place
        return "; ".join(f"{unit} {place['line']}: {place['reason']}" for place in file["bad"][:most])

    bad, good = totals["bad_records"], totals["records"]
    if too_many_bad(bad, good, share) or (bad and not totals["tokens"]):
        worst = max(inputs, key=lambda file: file["bad_records"])
        raise InputError(
            f"{worst['path']}, {first_bad(worst, 1)}. {bad:,} of the corpus's {bad + good:,} records are bad, and "
            f"--max-bad-share allows {share:.1%}. Mend them, or raise it."
        )
    for file in [file for file in inputs if file["bad_records"]][:KEPT_PLACES]:
        warn(f"{file['path']}: skipped {file['bad_records']:,} bad record(s): {first_bad(file, 3)}.")
    if western := [file["path"] for file in inputs if file["western_lines"]]:
        more = f" and {len(western) - 1:,} more files" if western[1:] else ""
        warn(f"{western[0]}{more}: not UTF-8, so read as Windows-1252. If that is wrong, give --encoding.")
