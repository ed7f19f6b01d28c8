"""The steps that start and end the job's three short pipelines, by reading and writing its workspace.

Between them the vocabulary is shuffled through files, not through the runner: every runner then behaves
alike, and the local one does not hold the corpus's counts in memory.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.corpus.counting.count_table import Counts, merge_counts
from wordmend.corpus.counting.tasks import Task, TaskCounter
from wordmend.corpus.counting.vocabulary import default_top_k
from wordmend.corpus.workspace import Workspace
from wordmend.matching.chains import links_of
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference, sample_rows
from wordmend.matching.shard_matcher import Matcher
from wordmend.once import once_per_process
from wordmend.packed import as_arrow, column
from wordmend.transforms.step import Step

WORD_COLUMNS = ["word", "count", "documents", "weight", "known"]


@dataclass(eq=False)
class CountFiles(Step):
    """Tasks in. Each is read, counted and saved in shards; its number comes out."""

    counting: TaskCounter

    def function(self) -> Callable[[Task], int]:
        return self.counting


@dataclass(eq=False)
class MergeShard(Step):
    """Shard numbers in; out, each shard summed over all tasks."""

    workspace: Workspace
    tasks: int

    def function(self) -> Callable[[int], Counts]:
        return partial(_merge, workspace=self.workspace, tasks=self.tasks)


def _merge(shard: int, workspace: Workspace, tasks: int) -> Counts:
    merged = merge_counts(workspace.counts(f"counts-{task}", shard) for task in range(tasks))
    return merged.completed(shard)


@dataclass(eq=False)
class SaveShard(Step):
    """Ranked, filtered shards in. Each is saved, and its number comes out."""

    workspace: Workspace

    def function(self) -> Callable[[Counts], int]:
        return partial(_save, workspace=self.workspace)


def _save(shard: Counts, workspace: Workspace) -> int:
    table, is_stop = shard.table, column(shard.table, "stop")
    workspace.save_table(f"words-{shard.shard}", table.select(WORD_COLUMNS).slice(0, int((~is_stop).sum())))
    if shard.phrases is not None:
        workspace.save_table(f"phrases-{shard.shard}", shard.phrases)
        workspace.save_table(f"sample-{shard.shard}", sample_rows(table))
        workspace.save_table(f"vocabulary-{shard.shard}", table)
        workspace.save_table(f"known-{shard.shard}", table.filter(table["known"]))
    count, known = column(table, "count"), column(table, "known")
    totals = {
        "words": (~is_stop).sum(),
        "stop_word_tokens": count[is_stop].sum(),
        "known_tokens": count[known].sum(),
        "default_top_k": default_top_k(shard),
    }
    workspace.save_note(f"words-{shard.shard}", {name: int(total) for name, total in totals.items()})
    return shard.shard


@dataclass(eq=False)
class LoadShard(Step):
    """Shard numbers in, and the saved shards out."""

    workspace: Workspace

    def function(self) -> Callable[[int], Counts]:
        return partial(_load, workspace=self.workspace)


def _load(shard: int, workspace: Workspace) -> Counts:
    return Counts(workspace.table(f"vocabulary-{shard}"), shard=shard)


@dataclass(eq=False)
class MatchShard(Step):
    """Shards in. Each is matched against the saved reference, and its entries and remaining words are saved."""

    workspace: Workspace
    method: Method
    tokens: int

    def function(self) -> Callable[[Counts], int]:
        return partial(_match, workspace=self.workspace, method=self.method, tokens=self.tokens)


@once_per_process
def _matcher(workspace: Workspace, method: Method, tokens: int) -> Matcher:
    return Matcher(
        method, Reference(workspace.table("reference"), tokens, workspace.table("phrases"), workspace.table("sample"))
    )


def _match(shard: Counts, workspace: Workspace, method: Method, tokens: int) -> int:
    matcher = _matcher(workspace, method, tokens)
    entries, histogram = matcher(shard.table, with_phrases=shard.shard == 0)
    if shard.shard == 0:
        workspace.save_note("habits", matcher.habits())
    corrected = entries.filter(pc.field("score") >= method.bands.similar)
    review = entries.filter(pc.field("score") < method.bands.similar)
    words = shard.table.select([*WORD_COLUMNS, "top"]).filter(pc.invert(shard.table["stop"]))
    # Whether a target stays corrected is settled only once every shard is matched.
    gone = as_arrow(corrected.filter(~pc.field("is_target"))["variant"])
    words = words.filter(~pc.field("word").isin(gone))
    words = words.append_column("review", pc.is_in(words["word"], as_arrow(review["variant"])))
    tables: dict[str, pa.Table] = {"corrections": corrected, "review": review, "kept": words}
    for name, table in (tables | {"links": links_of(entries, method)}).items():
        workspace.save_table(f"{name}-{shard.shard}", table)
    workspace.save_note(f"scores-{shard.shard}", histogram.tolist())
    return shard.shard
