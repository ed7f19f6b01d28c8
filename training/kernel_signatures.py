"""List the types that the kernels are called with, so that they can be compiled ahead and side by side.

    python -m training.kernel_signatures

Run it after adding, moving or removing a kernel, or changing one's arguments. It does a little of each kind of work,
in a fresh process.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import wordmend
from wordmend.files.formats.delimited.kernels import record_starts
from wordmend.kernels.compiling import KernelCache, described
from wordmend.kernels.precompiling import SIGNATURES, Signature
from wordmend.matching.measure_table import MEASURES
from wordmend.pipeline.commands import commands

SAMPLE = Path(__file__).parents[1] / "sample_corpus"


def kinds_of_work(folder: Path) -> Iterator[str]:
    """Does each, and then names it."""
    text = "".join(path.read_text(encoding="utf-8") for path in sorted(SAMPLE.glob("*.txt")))
    (large := folder / "large.txt").write_text(text * 300 + "to day it is yester day's\n", encoding="utf-8")
    wordmend.count(large, folder / "out")
    yield "count"
    wordmend.count(SAMPLE, folder / "out")
    yield "csv"
    (folder / "large.jsonl").write_text('{"text": "teh end"}\n' * 1000)
    wordmend.count(folder / "large.jsonl", folder / "out")
    yield "jsonl"
    wordmend.build([large, *SAMPLE.glob("*.txt")], folder / "out", document="file")
    yield "build"
    record_starts([b"a,b\n"], ",", 1)
    wordmend.build(SAMPLE, folder / "paper", method="paper")
    (dictionary := folder / "dictionary.tsv").write_text("teh\tthe\nyester day\tyesterday\n")
    (folder / "large.csv").write_text("id,text\n" + "1,teh end\n" * 100)
    inputs, outputs = (
        [large, folder / "large.csv", folder / "large.jsonl"],
        ["-o", folder / "applied", "--changes", folder / "log"],
    )
    commands.main(["apply", *map(str, (dictionary, *inputs, *outputs, "--workers", 1))], standalone_mode=False)
    for measure in (None, *MEASURES):
        wordmend.suggest("teh", measure=measure)
    yield "other"


def signatures_in_use() -> list[Signature]:
    """Of the kernels that Python calls. Once those are cached, no other is loaded."""
    found: dict[str, Signature] = {}
    with tempfile.TemporaryDirectory() as folder:
        for work in kinds_of_work(Path(folder)):
            for module in [module for name, module in sys.modules.items() if name.startswith("wordmend.")]:
                for each in vars(module).values():
                    if isinstance(each, Dispatcher) and isinstance(each._cache, KernelCache):
                        for types in each.signatures:
                            path, own = f"{each.py_func.__module__}:{each.__name__}", list(map(described, types))
                            found.setdefault(json.dumps([path, own]), Signature(work, path, own))
    # Those with the most arguments take longest, and should start first.
    return [found[key] for key in sorted(found, key=lambda key: (-len(key), key))]


def listing() -> str:
    return subprocess.check_output([sys.executable, "-m", __spec__.name, "--print"], cwd=SAMPLE.parent, text=True)


def renew_list() -> None:
    """A run that fails leaves the old list."""
    listed = SIGNATURES.read_text(encoding="utf-8")
    try:
        # The old list may name a kernel that is gone, which no run could compile ahead.
        SIGNATURES.write_text("", encoding="utf-8")
        listing()
        listed = listing()
    finally:
        SIGNATURES.write_text(listed, encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:] == ["--print"]:
        print(*(json.dumps(signature) for signature in signatures_in_use()), sep="\n")
    else:
        renew_list()
