"""What people do without wordmend. Each runs as a process of its own: python benchmarks/peers.py NAME INPUT OUTPUT"""

import os
import sys
from collections import Counter
from functools import partial
from typing import Any

WORD = r"\p{L}+(?:'\p{L}+)*"


def duckdb_count(source: str, target: str) -> None:
    import duckdb

    lines = "read_csv($source, columns={'line': 'VARCHAR'}, delim=e'\\x01', quote='', escape='', auto_detect=false)"
    words = f"SELECT unnest(regexp_extract_all(lower(line), $word)) AS word FROM {lines}"
    counts = f"SELECT word, count(*) AS n FROM ({words}) GROUP BY word ORDER BY n DESC"
    duckdb.execute(f"COPY ({counts}) TO $target (DELIMITER '\t')", {"source": source, "word": WORD, "target": target})


def polars_count(source: str, target: str) -> None:
    import polars as pl

    plain = partial(pl.scan_csv, has_header=False, separator="\x01", quote_char=None, schema={"text": pl.String})
    scans = {"txt": plain, "csv": pl.scan_csv, "jsonl": pl.scan_ndjson, "parquet": pl.scan_parquet}
    lines = scans[source.rpartition(".")[2]](source)
    words = lines.select(word=pl.col("text").str.to_lowercase().str.extract_all(WORD)).explode("word")
    words.group_by("word").len().sort("len", descending=True).sink_csv(target, separator="\t")


def beam_count(source: str, target: str) -> None:
    """The word count of Beam's own examples, with a process for each core."""
    import apache_beam as beam
    import regex
    from grpc._server import _Server

    # This mode of Beam's would listen on every network interface.
    bind = _Server.add_insecure_port
    _Server.add_insecure_port = lambda self, address: bind(self, address.replace("[::]", "127.0.0.1"))
    flags = ["--direct_running_mode=multi_processing", f"--direct_num_workers={os.cpu_count()}"]
    options = beam.options.pipeline_options.PipelineOptions(flags)
    pattern = regex.compile(WORD)
    with beam.Pipeline("apache_beam.runners.portability.fn_api_runner.FnApiRunner", options) as pipeline:
        words = pipeline | beam.io.ReadFromText(source) | beam.FlatMap(lambda line: pattern.findall(line.lower()))
        counts = words | beam.Map(lambda word: (word, 1)) | beam.CombinePerKey(sum)
        _ = counts | beam.MapTuple(lambda word, count: f"{word}\t{count}") | beam.io.WriteToText(target)


def symspell() -> Any:
    from importlib.resources import files

    from symspellpy import SymSpell

    checker = SymSpell(max_dictionary_edit_distance=2)
    checker.load_dictionary(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"), 0, 1)
    return checker


def symspell_build(source: str, target: str) -> None:
    import regex
    from symspellpy import Verbosity

    pattern, counts, checker = regex.compile(WORD), Counter[str](), symspell()
    with open(source, encoding="utf-8") as text:
        while lines := text.readlines(1 << 20):
            counts.update(pattern.findall("".join(lines).lower()))
    with open(target, "w", encoding="utf-8") as out:
        for word, count in counts.most_common():
            if word not in checker.words and (found := checker.lookup(word, Verbosity.TOP, 2)):
                out.write(f"{word}\t{found[0].term}\t{count}\n")


def regex_apply(source: str, target: str, dictionary: str) -> None:
    import regex

    with open(dictionary, encoding="utf-8") as rows:
        entries = {cells[0]: cells[1] for cells in (row.split("\t") for row in rows)}
    pattern = regex.compile(WORD)
    with open(source, encoding="utf-8") as text, open(target, "w", encoding="utf-8") as out:
        while lines := text.readlines(1 << 20):
            out.write(pattern.sub(lambda match: entries.get(match[0].lower(), match[0]), "".join(lines)))


def normalizer_loop(source: str, target: str, dictionary: str, at_once: bool = False) -> None:
    from wordmend import Normalizer

    normalizer = Normalizer(dictionary)
    with open(source, encoding="utf-8") as text, open(target, "w", encoding="utf-8") as out:
        out.writelines(normalizer.many(text) if at_once else map(normalizer, text))


normalizer_many = partial(normalizer_loop, at_once=True)

if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
