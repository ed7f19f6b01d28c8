"""Time whole processes, wordmend's and its peers', in one run on all cores.

    python -m benchmarks.speed DATA [--megabytes 10 100 1000] [--folder FOR_THE_CORPORA]

wordmend is timed warm, with its kernels compiled. Memory is the peak of the sum over a process and its children.
"""

import contextlib
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.make_corpus import make_corpus
from training.datasets import parser, print_table

HERE = Path(__file__).parent
BEAM_MEGABYTES = APPLY_MEGABYTES = 100


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def measured(*args: object) -> Cost:
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen([sys.executable, *map(str, args)], stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode())
    return Cost(time.perf_counter() - began, peak / 1e9)


def wordmend_cost(*args: object) -> Cost:
    return measured("-m", "wordmend", *args)


def peer(*args: object) -> Cost:
    return measured(HERE / "peers.py", *args)


def row(work: str, own: Cost, name: str = "", seconds: float = 0) -> list[object]:
    versus = [name, f"{seconds:.1f}", f"{seconds / own.seconds:.1f}"] if name else ["", "", ""]
    return [work, f"{own.seconds:.1f}", f"{own.gigabytes:.1f}", *versus]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--megabytes", type=int, nargs="+", default=[10, 100, 1000])
    arguments.add_argument("--folder", type=Path, help="keep the corpora here, and use those that are there")
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        out, text, sample = scratch / "out", scratch / "out.txt", HERE.parent / "sample_corpus"

        def corpus(megabytes: int) -> Path:
            if not (path := (given.folder or scratch) / f"{megabytes}.txt").exists():
                make_corpus(given.data.unlabelled(), megabytes, path)
            return path

        for command in ("count", "build"):
            wordmend_cost(command, given.data.tweets, "-o", out)
        wordmend_cost("build", sample, "-o", scratch / "paper", "--method", "paper")
        wordmend_cost("apply", out / "corrections.tsv", given.data.tweets, "-o", text)
        applied = corpus(min(APPLY_MEGABYTES, max(given.megabytes)))
        rows: list[list[object]] = [
            ["work", "seconds", "GB", "peer", "its seconds", "times as fast"],
            row(
                f"`apply`, {applied.stem} MB",
                wordmend_cost("apply", out / "corrections.tsv", applied, "-o", text),
                "`regex.sub` with a look-up",
                peer("regex_apply", applied, text, out / "corrections.tsv").seconds,
            ),
            row("`build`, the sample", wordmend_cost("build", sample, "-o", scratch / "sample")),
            row(
                "`build --method paper`, the tweets",
                wordmend_cost("build", given.data.tweets, "-o", out, "--method", "paper"),
            ),
        ]
        for size in sorted(given.megabytes):
            own = wordmend_cost("build", corpus(size), "-o", scratch / str(size))
            words = json.loads((scratch / str(size) / "run.json").read_text())["totals"]["words"]
            script = peer("symspell_build", corpus(size), text).seconds
            rows.append(row(f"`build`, {size} MB, {words:,} words", own, "`Counter` and symspellpy", script))
        own, label = wordmend_cost("count", corpus(size), "-o", out), f"`count`, {size} MB"
        rows += [
            row(label, own, name, peer(f"{name.lower()}_count", corpus(size), text).seconds)
            for name in ("Polars", "DuckDB")
        ]
        part = min(BEAM_MEGABYTES, size)
        scaled = peer("beam_count", corpus(part), text).seconds * size / part
        rows.append(row(label, own, f"Beam's word count, scaled from {part} MB", scaled))
        cached = ("build", corpus(size), "-o", out, "--cache", scratch / "cache")
        rows.append(row(f"`build --cache`, {size} MB, first run", wordmend_cost(*cached)))
        make_corpus(given.data.unlabelled(), size / 100, scratch / "more.txt")
        again = wordmend_cost(*cached, scratch / "more.txt")
        totals = json.loads((out / "run.json").read_text())["totals"]
        rows.append(row(f"the same with 1% more: counts {totals['bytes_counted'] / 1e6:.1f} MB", again))
    print_table(rows)


if __name__ == "__main__":
    main()
