"""Put together the Beam pipeline of `build` and `count`. Its last step saves what became of each shard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import apache_beam as beam
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.counting.count_table import Counts
from wordmend.counting.tasks import Task
from wordmend.files.workspace import Workspace
from wordmend.kernels.packed import as_arrow, column
from wordmend.matching.chains import links_of
from wordmend.matching.method_settings import Method
from wordmend.options.options import Options
from wordmend.pipeline.runner import Runner
from wordmend.transforms import CollapseRepeats, CountWords, FilterKnown, MatchWords, RankWords, SplitTopK
from wordmend.transforms.match import Findings
from wordmend.transforms.shuffling import JobPipeline
from wordmend.transforms.step import Configured


def job_pipeline(
    command: str, tasks: Sequence[Task], shards: int, options: Options, runner: Runner, workspace: Workspace
) -> JobPipeline:
    """Text goes in as tasks, each of which names some segments of the files. `count` stops before matching."""
    pipeline = runner.pipeline(workspace)
    words = (
        pipeline
        | "ReadTasks" >> runner.spread(sorted(tasks, key=lambda task: -task.weight), shards)
        | CountWords(shards, options)
        | CollapseRepeats()
        | RankWords(options)
        | SplitTopK(options)
        | FilterKnown(options)
    )
    found = words | MatchWords(options).with_findings() if command == "build" else words
    _ = found | SaveResults(options, frees_shards=runner.runs_tasks_once)
    return pipeline


_WORD_COLUMNS = ["word", "count", "documents", "weight", "known", "top"]


@dataclass(eq=False)
class SaveResults(Configured):
    """Saves each shard, or its `Findings`. Where no step can run twice, `frees_shards` saves room."""

    frees_shards: bool = False

    def expand(self, found: beam.PCollection) -> beam.PCollection:
        return found | beam.Map(_save, found.pipeline.workspace, self.options.loaded.method, self.frees_shards)


def _save(found: Counts | Findings, workspace: Workspace, method: Method, frees_shard: bool) -> int:
    count, is_stop = column(found.table, "count"), column(found.table, "stop")
    totals = {"words": ~is_stop, "top_k": column(found.table, "top"), "stop_word_tokens": count[is_stop]}
    totals |= {"known_tokens": count[column(found.table, "known")], "sharded_tokens": count}
    note: dict[str, Any] = {"totals": {name: int(values.sum()) for name, values in totals.items()}}
    words = found.table.select(_WORD_COLUMNS).filter(~is_stop)
    if isinstance(found, Counts):
        tables = {"words": words.append_column("review", pa.repeat(False, len(words)))}
    else:
        tables = _tables_of(found, words, method)
        note |= {"scores": found.matches.score_histogram.tolist(), "statistics": found.statistics}
        note["glossaries"] = found.glossaries
    if frees_shard:
        workspace.discard(f"shard-{found.shard}")
    for name, table in tables.items():
        workspace.save_table(f"{name}-{found.shard}", table, in_batches=True)
    workspace.save_note(f"results-{found.shard}", note)
    return found.shard


def _tables_of(found: Findings, words: pa.Table, method: Method) -> dict[str, pa.Table]:
    entries = found.matches.entries
    corrected = entries.filter(pc.field("score") >= method.bands.similar)
    review = entries.filter(pc.field("score") < method.bands.similar)
    # Whether a target stays corrected is settled only once every shard is matched.
    gone = as_arrow(corrected.filter(~pc.field("is_target"))["variant"])
    words = words.filter(~pc.field("word").isin(gone))
    return {
        "words": words.append_column("review", pc.is_in(words["word"], as_arrow(review["variant"]))),
        "corrections": corrected,
        "review": review,
        "decisions": found.matches.decisions,
        "links": links_of(entries, method),
        "questions": found.questions,
    }
