"""Rank or match one shard, by reading and writing the job's workspace.

Between stages the vocabulary is shuffled through files, not through the runner: every runner then behaves
alike, and the local one does not hold the corpus's counts in memory.
"""

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.corpus.counting.count_table import Counts, merge_counts
from wordmend.corpus.counting.vocabulary import Cutoff, default_top_k, with_top
from wordmend.corpus.workspace import Workspace
from wordmend.matching.chains import links_of
from wordmend.matching.method_settings import Method
from wordmend.matching.questions.choosing import questions_in
from wordmend.matching.reference import Reference
from wordmend.matching.shard_matcher import Matcher
from wordmend.once import once_per_process
from wordmend.options.steps import Steps, Summary
from wordmend.packed import as_arrow, column

WORD_COLUMNS = ["word", "count", "documents", "weight", "known"]
_SUMMARY = ("head", "phrases", "sample", "symbol-sample")


def rank_shard(workspace: Workspace, tasks: int, steps: Steps, number: int) -> int:
    """Sum it over all tasks, rank it, and save it with its summary."""
    shard = steps.rank(merge_counts(workspace.taken_counts(task, number) for task in range(tasks)).completed(number))
    table, is_stop = shard.table, column(shard.table, "stop")
    if shard.phrases is None:
        workspace.save_table(f"words-{number}", table.select(WORD_COLUMNS).slice(0, int((~is_stop).sum())))
    else:
        head, *samples = steps.summarise(shard)
        parts = table, shard.symbol_words, head.table, shard.phrases, *samples
        for name, part in zip(("vocabulary", "symbols", *_SUMMARY), parts, strict=True):
            workspace.save_table(f"{name}-{number}", part)
    count, known = column(table, "count"), column(table, "known")
    totals = {
        "words": (~is_stop).sum(),
        "stop_word_tokens": count[is_stop].sum(),
        "known_tokens": count[known].sum(),
        "default_top_k": default_top_k(shard),
    }
    workspace.save_note(f"words-{number}", {name: int(total) for name, total in totals.items()})
    return number


def taken_summary(workspace: Workspace, number: int, tokens: int) -> Summary:
    """It is read once, and so is removed."""
    head, phrases, *samples = (workspace.table(f"{name}-{number}") for name in _SUMMARY)
    for name in _SUMMARY:
        workspace.discard(f"{name}-{number}")
    return Summary(Counts(head, tokens, phrases=phrases), *samples)


def save_reference(workspace: Workspace, reference: Reference) -> None:
    parts = reference.table, reference.phrases, reference.sample, reference.symbol_words
    for name, table in zip(_SUMMARY, parts, strict=True):
        workspace.save_table(name, table)


@once_per_process
def _matcher(workspace: Workspace, method: Method, tokens: int) -> Matcher:
    table, phrases, sample, symbol_words = map(workspace.table, _SUMMARY)
    return Matcher(method, Reference(table, tokens, phrases, sample, symbol_words))


def match_shard(workspace: Workspace, steps: Steps, method: Method, cutoff: Cutoff, tokens: int, number: int) -> int:
    """Match it against the saved reference, and save what becomes of its words."""
    table, symbol_words = (workspace.taken_table(f"{name}-{number}") for name in ("vocabulary", "symbols"))
    shard, matcher = Counts(table, shard=number, symbol_words=symbol_words), _matcher(workspace, method, tokens)
    entries, histogram, decisions = steps.match(shard, cutoff, matcher)
    if number == 0:
        workspace.save_note("statistics", matcher.corpus_statistics())
    corrected = entries.filter(pc.field("score") >= method.bands.similar)
    review = entries.filter(pc.field("score") < method.bands.similar)
    words = with_top(shard, cutoff).table.select([*WORD_COLUMNS, "top"]).filter(pc.invert(shard.table["stop"]))
    # Whether a target stays corrected is settled only once every shard is matched.
    gone = as_arrow(corrected.filter(~pc.field("is_target"))["variant"])
    words = words.filter(~pc.field("word").isin(gone))
    words = words.append_column("review", pc.is_in(words["word"], as_arrow(review["variant"])))
    tables: dict[str, pa.Table] = {"corrections": corrected, "review": review, "kept": words, "decisions": decisions}
    tables |= {"links": links_of(entries, method), "questions": questions_in(shard.table, decisions, matcher)}
    for name, table in tables.items():
        workspace.save_table(f"{name}-{number}", table)
    workspace.save_note(f"scores-{number}", histogram.tolist())
    return number
