"""Time whole processes, wordmend's and its peers', in one run on all cores.

    python -m benchmarks.speed DATA [--megabytes 1000] [--folder FOR_THE_CORPORA] [--repeats 1] [--slow-peers]
                                    [--only PART...]

Except in its first run, wordmend is timed warm. Memory is the peak of the sum over a process and its children.
"""

import contextlib
import json
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.make_corpus import make_corpus
from training.datasets import Data, parser, print_table

HERE = Path(__file__).parent
SMALL_MEGABYTES, NOISE_MEGABYTES, TYPO_MEGABYTES, LOOP_MEGABYTES = 100, 20, 300, 40
ENDINGS = {"txt": "plain text", "csv": "CSV", "jsonl": "JSON Lines", "parquet": "Parquet"}
PARTS = ("applying", "tenfold", "counting", "cache", "noise", "sample")
COUNTED = {
    "short lines": ("short", "txt"),
    "long lines": ("long", "txt"),
    "Cyrillic": ("cyrillic", "txt"),
    "CSV": ("short", "csv"),
    "JSON Lines": ("short", "jsonl"),
    "Parquet": ("short", "parquet"),
}


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def measured(*args: object, **environment: str) -> Cost:
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen([sys.executable, *map(str, args)], stdout=log, stderr=log, env=os.environ | environment)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode())
    return Cost(time.perf_counter() - began, peak / 1e9)


@contextlib.contextmanager
def watched_room(folder: Path) -> Iterator[list[int]]:
    """Yields the bytes of a job's temporary tables, as they are sampled."""
    sizes, stop = [0], threading.Event()

    def watch() -> None:
        while not stop.wait(0.1):
            with contextlib.suppress(OSError):
                sizes.append(sum(path.stat().st_size for path in folder.glob(".wordmend-*/**/*.arrow")))

    threading.Thread(target=watch).start()
    try:
        yield sizes
    finally:
        stop.set()


def wordmend_cost(*args: object) -> Cost:
    return measured("-m", "wordmend", *args)


def peer(*args: object) -> Cost:
    return measured(HERE / "peers.py", *args)


Row = list[object]


def row(work: str, own: Cost, name: str = "", seconds: float = 0) -> Row:
    versus = [name, f"{seconds:.1f}", f"{own.seconds / seconds:.2f}"] if name else ["", "", ""]
    print(work, own, *versus, file=sys.stderr, flush=True)
    return [work, f"{own.seconds:.1f}", f"{own.gigabytes:.1f}", *versus]


@dataclass
class Bench:
    data: Data
    folder: Path
    scratch: Path

    def corpus(self, megabytes: int, kind: str = "short", ending: str = "txt") -> Path:
        if not (path := self.folder / f"{kind}-{megabytes}.{ending}").exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            make_corpus(self.data, megabytes, path, kind)
        with path.open("rb") as stream:  # So that neither side pays for the disk.
            while stream.read(1 << 24):
                pass
        return path

    def job(self, command: str, *args: object) -> Cost:
        shutil.rmtree(self.scratch / "out", ignore_errors=True)
        return wordmend_cost(command, *args, "-o", self.scratch / "out")

    def beside_polars(self, megabytes: int, repeats: int) -> Iterator[Row]:
        for label, shape in COUNTED.items():
            path, commands = self.corpus(megabytes, *shape), ["count", *["build"] * label.endswith(" lines")]
            polars, (count, *built) = self.in_turns(
                path, repeats, *(partial(self.job, each, path) for each in commands)
            )
            yield row(f"`count`, {label}", count, "Polars", polars)
            for build in built:
                words = json.loads((self.scratch / "out" / "run.json").read_text())["totals"]["words"]
                yield row(f"`build`, {label}, {words:,} words", build, "Polars' count", polars)

    def in_turns(self, path: Path, repeats: int, *works: Callable[[], Cost]) -> tuple[float, list[Cost]]:
        """The seconds of Polars' count, and the cost of each work. They take turns, and the fastest run counts."""
        polars = partial(peer, "polars_count", path, self.scratch / "counts")
        theirs, *own = map(min, zip(*([work() for work in (polars, *works)] for _ in range(repeats)), strict=True))
        return theirs.seconds, own

    def with_typos(self, megabytes: int, repeats: int) -> Iterator[Row]:
        """Build a dictionary from a corpus that has new typos throughout, and apply it to that."""
        text, out = self.corpus(megabytes, "typos"), self.scratch / "out"
        with watched_room(out) as room:
            polars, (own,) = self.in_turns(text, repeats, partial(self.job, "build", text))
        entries = json.loads((out / "run.json").read_text())["totals"]["corrections"]
        label = f"`build`, {megabytes} MB with typos: {entries:,} entries, {max(room) / 1e6:,.0f} MB of temporary files"
        yield row(label, own, "Polars' count", polars)
        shutil.copy(out / "corrections.tsv", self.scratch / "dictionary.tsv")
        yield from self._applied(text, repeats)

    def _applied(self, path: Path, repeats: int) -> Iterator[Row]:
        apply = partial(wordmend_cost, "apply", self.scratch / "dictionary.tsv", path, "-o", self.scratch / "copy")
        works = {"apply": apply}
        if path.suffix in (".txt", ".jsonl"):
            works["apply --changes"] = partial(apply, "--changes", self.scratch / "log")
        if path.suffix in (".csv", ".jsonl"):
            works["count"] = partial(self.job, "count", path)
        polars, costs = self.in_turns(path, repeats, *works.values())
        for name, cost in zip(works, costs, strict=True):
            beside = ("`apply`", costs[0].seconds) if "--changes" in name else ("Polars' count", polars)
            yield row(f"`{name}`, that as {ENDINGS[path.suffix[1:]]}", cost, *beside)

    def applying(self, megabytes: int, repeats: int) -> Iterator[Row]:
        yield from self.with_typos(megabytes, repeats)
        for ending in ("csv", "jsonl", "parquet"):
            yield from self._applied(self.corpus(megabytes, "typos", ending), repeats)
        dictionary, copy = self.scratch / "dictionary.tsv", self.scratch / "copy"
        lines = self.corpus(LOOP_MEGABYTES, "typos")
        loop, many = (peer(name, lines, copy, dictionary) for name in ("normalizer_loop", "normalizer_many"))
        yield row(f"`Normalizer.many`, {LOOP_MEGABYTES} MB", many, "a call for each line", loop.seconds)

    def with_cache(self, megabytes: int) -> Iterator[Row]:
        cached = (self.corpus(megabytes), "--cache", self.scratch / "cache")
        yield row("`build --cache`, first run", self.job("build", *cached))
        yield row("the same, with nothing changed", self.job("build", *cached))
        make_corpus(self.data, megabytes / 100, more := self.scratch / "more.txt", seed=2)
        yield row("the same, with 1% more text", self.job("build", *cached, more))

    def on_noise(self) -> Iterator[Row]:
        real = self.job("build", self.corpus(NOISE_MEGABYTES)).seconds
        for kind, label in (("letters", "random letter strings"), ("base64", "base64")):
            own = self.job("build", self.corpus(NOISE_MEGABYTES, kind))
            yield row(f"`build`, {NOISE_MEGABYTES} MB of {label}", own, "as much real text", real)

    def beside_slow_peers(self) -> Iterator[Row]:
        path, size, text = self.corpus(SMALL_MEGABYTES), f"{SMALL_MEGABYTES} MB", self.scratch / "text"
        own = self.job("count", path)
        for name in ("DuckDB", "Beam"):
            yield row(
                f"`count`, {size}", own, f"{name}'s word count", peer(f"{name.lower()}_count", path, text).seconds
            )
        script = peer("symspell_build", path, text).seconds
        yield row(f"`build`, {size}", self.job("build", path), "`Counter` and symspellpy", script)
        dictionary = self.scratch / "out" / "corrections.tsv"
        own, script = (
            wordmend_cost("apply", dictionary, path, "-o", text),
            peer("regex_apply", path, text, dictionary).seconds,
        )
        yield row(f"`apply`, {size}", own, "`regex.sub` with a look-up", script)

    def on_the_sample(self) -> Iterator[Row]:
        args = "-m", "wordmend", "build", HERE.parent / "sample_corpus", "-o", self.scratch / "sample"
        for label in ("first run after installing", "later runs"):
            yield row(f"`build`, the sample, {label}", measured(*args, WORDMEND_HOME=str(self.scratch / "home")))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--megabytes", type=int, default=1000)
    arguments.add_argument("--folder", type=Path, help="keep the corpora here, and use those that are there")
    arguments.add_argument(
        "--repeats", type=int, default=1, help="runs of each row that is timed beside Polars, below 3 GB"
    )
    arguments.add_argument("--slow-peers", action="store_true", help="also time those that take minutes")
    arguments.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    given = arguments.parse_args()
    wordmend_cost("warm-up")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.data, given.folder or Path(scratch), Path(scratch))
        parts = {
            "applying": bench.applying(TYPO_MEGABYTES, given.repeats),
            "tenfold": bench.with_typos(10 * TYPO_MEGABYTES, 1),
            "counting": bench.beside_polars(given.megabytes, given.repeats),
            "cache": bench.with_cache(given.megabytes),
            "noise": bench.on_noise(),
            "sample": bench.on_the_sample(),
        }
        rows = [each for name in given.only for each in parts[name]]
        rows += bench.beside_slow_peers() if given.slow_peers else ()
    print_table([["work", "seconds", "GB", "beside", "its seconds", "ratio"], *rows])


if __name__ == "__main__":
    main()
