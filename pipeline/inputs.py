"""Plan a job's inputs, account for what was read from them, and say what keeps them from giving a good dictionary."""

import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import islice
from typing import Any

from wordmend.counting.cache import CountCache
from wordmend.counting.tasks import Planned, Planner
from wordmend.errors import InputError
from wordmend.files.archives import unpacked
from wordmend.files.discovery import Found
from wordmend.files.read_log import KEPT_PLACES, Notice, ReadLog, notices_of, too_many_bad
from wordmend.files.sources import FORMATS
from wordmend.files.storage import File, Storage, join
from wordmend.known_words.common_words import coverage
from wordmend.known_words.rules import LANGUAGES, word_sources
from wordmend.pipeline.settings import Settings

STANDARD_INPUT = Found(File("-", -1, ""), True, "standard input")
_Facts = dict[str, Any]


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
    """Copy a pipe to a file, which workers can share and divide."""
    opened = nullcontext(sys.stdin.buffer) if found == STANDARD_INPUT else storage.open(found.file.path)
    with opened as pipe, storage.create(path) as copy:
        shutil.copyfileobj(pipe, copy)
    return Found((storage.find(path) or found.file)._replace(stamp=""), True, found.name or found.file.path)


def chosen_fields(files: Sequence[Planned]) -> Iterable[str]:
    names: dict[str, list[str]] = {}
    for source in (file.segments[0].source for file in files if file.segments):
        names.setdefault(source.field_names, []).append(source.name)
    for field, (first, *others) in names.items():
        if field:
            more = f" and {len(others):,} more files" if others else ""
            yield f"Reading the text from the field {field!r} of {first}{more}; --text-field chooses another."


def account(
    files: Sequence[Planned], notes: Sequence[dict[str, Any]], most_bad: float, warn: Callable[[str], None]
) -> tuple[list[dict[str, Any]], Counter[str]]:
    """Check what the tasks' `notes` say that they have read. Return what run.json says of each file, and the totals."""
    inputs, remaining = [], (log for note in notes for log in note["logs"])
    totals = sum((Counter(note["totals"]) for note in notes), Counter[str]())
    for file in (file for file in files if file.segments):
        source, own, places, lines_before = file.segments[0].source, Counter[str](), [], 0
        own_logs = list(islice(remaining, len(file.segments)))
        for segment, log in zip(file.segments, own_logs, strict=True):
            own.update(records=log["records"], empty_records=log["empty"], bad_records=log["bad"])
            own.update(western_lines=log["western_lines"])
            own.update({f"sampled_{kind}": count for kind, count in log["clutter"].items()})
            share = file.size * segment.weight / max(1, sum(each.weight for each in file.segments))
            own["bytes_reused" if log["reused"] else "bytes_counted"] += round(share)
            places += [{"line": lines_before + line, "reason": reason} for line, reason in sorted(log["places"])]
            lines_before += log["lines"]
        for notice in notices_of(source.name, (ReadLog(log["lines"], notes=log["notes"]) for log in own_logs)):
            warn(notice)
        totals.update(own)
        described = {"path": source.name, "bytes": file.size, "format": source.format, "encoding": source.encoding.name}
        counted = {name: own[name] for name in ("records", "empty_records", "bad_records", "western_lines")}
        read = {"text_field": source.field_names or None, "cached": not own["bytes_counted"]}
        inputs.append(described | counted | read | {"bad": places[:KEPT_PLACES]})
    _check_records(inputs, totals, most_bad, warn)
    for kind, (bytes_per_sign, message) in _CLUTTER.items():
        if totals[f"sampled_{kind}"] >= max(_LEAST_CLUTTER, totals["sampled_bytes"] / bytes_per_sign):
            warn(f"Much of the corpus is {message}.")
    return inputs, totals


def left_out(warnings: Iterable[str], bad_records: int) -> dict[str, int]:
    """Add up how much was left out for each reason."""
    amounts = Counter(bad_records=bad_records)
    for notice in (warning for warning in warnings if isinstance(warning, Notice) and warning.reason):
        amounts[notice.reason] += notice.amount
    return dict(sorted((+amounts).items()))


def _check_records(inputs: Sequence[_Facts], totals: Counter[str], share: float, warn: Callable[[str], None]) -> None:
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


_SUSPICIOUS_SHARE, _MOST, _CLEAR_LEAD = 0.8, 0.5, 1.3
_LEAST_CLUTTER = 3
# One sign in this many bytes is much.
_CLUTTER = {
    "mojibake": (
        4000,
        "mojibake (such as â€™ for an apostrophe), whose words are left alone. "
        "If you gave --encoding, check it; otherwise mend the text first, as with ftfy.fix_text",
    ),
    "entities": (
        500,
        "HTML entities (such as &#39;). They are read as what they stand for, but stay in the text and in "
        "the examples: decode them first, as with html.unescape",
    ),
    "tags": (
        200,
        "HTML. Its tags, scripts and styles are left alone, but menus and footers count as prose: "
        "extract the text first, as with trafilatura or Beautiful Soup",
    ),
}


def language_warning(known_share: float, commonest: Mapping[str, int], language: str) -> str | None:
    """Word a warning if much of the corpus is unknown, or if its commonest words are another language's.

    Both are tested as short words are in many lists, so a corpus in another language can seem mostly known.
    """
    covered, first = coverage(commonest), language.partition(",")[0]
    (best, hits), tokens = covered.most_common(1)[0], sum(commonest.values())
    own = max(covered[word_sources(code).frequencies] for code in language.split(","))
    likely = next((code for code in LANGUAGES if word_sources(code).frequencies == best), best)
    opening = f"{1 - known_share:.0%} of the corpus's tokens are not known words, so corrections will be unreliable."
    is_unknown = known_share < _SUSPICIOUS_SHARE
    if hits > _MOST * tokens and hits > _CLEAR_LEAD * own and first != "none" and (own or is_unknown):
        more = "" if likely in LANGUAGES else " with a list in --known-words"
        both = f", or --language {first},{likely} if it has both" if not more and own > tokens / 4 else ""
        cure = f"The language looks like {likely}, not {first}: try --language {likely}{more}{both}."
        return f"{opening} {cure}" if is_unknown else cure
    if known_share >= _MOST:
        return None
    return f"{opening} It may be codes or jargon: check --text-field and --encoding, or add a list with --known-words."
