"""Talk with the user: tell of a job's progress and its results, and take words from standard input.

Progress goes to the `wordmend` logger, or to standard error as bars or as plain lines.
"""

import contextlib
import logging
import shlex
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from wordmend.errors import InputError

_logger = logging.getLogger("wordmend")
_CHANGES_SHOWN = 5


class Progress:
    def say(self, message: str) -> None:
        _logger.info(message)

    def warn(self, message: str) -> None:
        _logger.warning(message)

    @contextlib.contextmanager
    def stage(self, label: str, parts: int | None = None) -> Iterator[Callable[[], None]]:
        """Announce a stage of the job, and yield what to call as each of its parts is done."""
        self.say(label)
        yield lambda: None


def printable(text: str) -> str:
    """Escape the control characters that file names and corpus text may hold, which a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    tell(f"warning: {message}")


class ConsoleProgress(Progress):
    """Shows bars on a terminal, and otherwise lines for a log."""

    def say(self, message: str) -> None:
        tell(message if sys.stderr.isatty() else f"{time.strftime('%Y-%m-%d %H:%M:%S')} {message}")

    def warn(self, message: str) -> None:
        self.say(f"warning: {message}")

    @contextlib.contextmanager
    def stage(self, label: str, parts: int | None = None) -> Iterator[Callable[[], None]]:
        done, last_told = 0, time.monotonic()

        def advance() -> None:
            nonlocal done, last_told
            done += 1
            if time.monotonic() - last_told >= 10:
                self.say(f"{label}: {done} of {parts}")
                last_told = time.monotonic()

        if not sys.stderr.isatty():
            self.say(label)
            yield advance
            return
        from rich import console, progress

        columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn(), progress.TimeElapsedColumn()
        with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bars:
            yield partial(bars.advance, bars.add_task(label, total=parts))


def summary_of(run: dict[str, Any]) -> str:
    from wordmend.pipeline.results.question_table import FIRST_QUESTIONS

    totals = run["totals"]
    sizes = {"tokens": "token", "words": "distinct word", "documents": "document"}
    lines = [", ".join(counted(totals[name], noun) for name, noun in sizes.items()) + "."]
    if totals["bytes_reused"]:
        lines.append(f"Counted {totals['bytes_counted']:,} bytes; {totals['bytes_reused']:,} came from the cache.")
    if run["command"] == "build":
        if (used := run["glossaries"]) or run["settings"]["method"] == "ranked":
            lines.append(f"Glossaries of short forms: {', '.join(used) or 'none'}.")
        lines.append(_entries_line(totals))
        lines += [f"  {row['count']:>9,}  {row['variant']} -> {row['correction']}" for row in run["most_frequent"]]
    if changes := run.get("changes"):
        lines.append(f"Since the last run: {totals_line(changes['counts'])}.")
        for kind in (kind for kind in changes["counts"] if changes[kind]):
            shown = [" -> ".join(entry.values()) for entry in changes[kind][:_CHANGES_SHOWN]]
            lines.append(f"  {kind}: {', '.join(shown)}{', ...' if changes['counts'][kind] > _CHANGES_SHOWN else ''}")
    files, folder = ", ".join([*run["files"], "run.json"]), run["settings"]["output"]
    if any((answers := run.get("answers", {})).values()):
        lines.append("Used the answers in answers.tsv: {person:,} by a person, {model:,} by a model.".format(**answers))
    lines.append(f"Wrote {files} to {folder} in {run['times']['total']:.1f} s.")
    if questions := totals.get("questions"):
        first = f"The first {FIRST_QUESTIONS} of {questions:,}" if questions > FIRST_QUESTIONS else f"The {questions}"
        subject, them = (f"{first} questions cover", "them") if questions > 1 else ("One question covers", "it")
        covered = f"{subject} {counted(totals['first_questions_tokens'], 'token')}"
        lines.append(f"{covered}. To answer {them}: wordmend review {shlex.quote(folder)}")
    return "\n".join(lines)


def _entries_line(totals: dict[str, int]) -> str:
    made, changed = counted(totals["corrections"], "correction"), counted(totals["corrected_tokens"], "token")
    return f"{made}, changing {changed}; {totals['review']:,} to review."


def tables_summary(run: dict[str, Any]) -> str:
    totals = run["totals"]
    if run.get("before_answers", {}).get("is_lacking"):
        return "An earlier release built this folder, so only `wordmend build` can bring back a deleted answer's entry."
    return f"The tables are up to date: {_entries_line(totals)} That leaves {counted(totals['questions'], 'question')}."


def totals_line(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def change_line(change: dict[str, Any]) -> str:
    """Show a change to a dictionary, or a question about one that is held."""
    count, score, before, after = map(change.get, ("count", "score", "before", "after"))
    notes = [before and after and before != after and f"was {before}", change.get("note"), change.get("reason")]
    notes += [score is not None and f"score {score:.2f}", change.get("use") and f'"{change["use"]}"']
    start = f"{change.get('change', 'held'):<8}{'' if count is None else format(count, ','):>9}"
    return "  ".join([start, f"{change['variant']} -> {after or before}", *filter(None, notes)])


def live_summary(done: dict[str, Any], folder: str, dry_run: bool = False, most: int | None = None) -> Iterator[str]:
    yield from map(change_line, [*done["changes"][:most], *done["held"][:most]])
    state = "Nothing was written. live.tsv would have" if dry_run else f"live.tsv is at version {done['version']}:"
    yield f"{state} {totals_line(done['counts'])}; {len(done['held']):,} held."
    if done["held"]:
        yield f"To decide on what is held: wordmend review {shlex.quote(folder)} --held"


def sample_line(sample: dict[str, Any]) -> str:
    right = "{right} of {judged} changes by {file} were right: {share:.0%}".format(**sample)
    return f"{right}, with a 95% interval of {sample['low']:.0%} to {sample['high']:.0%}."


def input_lines(encoding: str | None) -> Iterator[list[str]]:
    """Yield the lines of standard input, in batches as they arrive."""
    from wordmend.files.compression import raw_blocks
    from wordmend.files.decoding import sniff_encoding, utf8_blocks, without_mark
    from wordmend.files.read_log import ReadLog

    blocks, log = raw_blocks(sys.stdin.buffer, "standard input", 64 << 10), ReadLog()
    found = sniff_encoding(head := next(blocks, b""), encoding)
    for block in utf8_blocks(without_mark(chain([head], blocks), found), found, log):
        if log.places:
            raise InputError("standard input, line {}: {}.".format(*log.places[0]))
        yield block.decode().removesuffix("\n").split("\n")
        sys.stdout.flush()


def from_arguments(words: tuple[str, ...]) -> list[str]:
    if any("\ud800" <= letter <= "\udfff" for word in words for letter in word):
        raise InputError("A word is not valid text in this terminal's encoding. Give it on standard input.")
    return list(words)
