"""Write all that a build leaves behind, but for run.json."""

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from wordmend.corpus.reading.discovery import EXPLANATIONS_FILE
from wordmend.matching.chains import Chains
from wordmend.pipeline.results.decision_table import DecisionTable, legend_for
from wordmend.pipeline.results.publish import Publication
from wordmend.pipeline.results.report import Glance, report_page
from wordmend.pipeline.results.tables import EntryTable, WordList, corrected_words

if TYPE_CHECKING:
    from wordmend.pipeline.stages import Stages

_MOST_FREQUENT = 10


def write_dictionary(
    stages: "Stages", totals: dict[str, int], histogram: list[int], words: WordList, out: Publication
) -> dict[str, Any]:
    """Returns what run.json says of it."""
    options, statistics = stages.options, stages.workspace.note("statistics")
    chains, decisions = Chains(stages.gathered("links"), options.loaded.method), DecisionTable(legend_for(options))
    corrections, review = EntryTable(), EntryTable()
    with ThreadPoolExecutor(1) as thread:
        stored = thread.submit(out.write, EXPLANATIONS_FILE, decisions.parts(stages.streams("decisions")))
        out.write("corrections.tsv", corrections.lines([*stages.streams("corrections"), [chains.unseen]], chains))
        out.write("review.tsv", review.lines(stages.streams("review"), chains))
        readings = stages.streams("kept"), stages.streams("kept")
        kept = corrected_words(*readings, corrections.gains, chains.variants, totals["documents"], options.rank_by)
        out.write("wordlist.tsv", words.lines(kept, totals["top_k"]))
        stored.result()
    totals = totals | {
        "corrections": corrections.entries,
        "corrected_tokens": corrections.tokens,
        "review": review.entries,
    }
    glance = Glance(chains.method, totals, words, corrections, review, decisions, histogram, statistics)
    out.write("report.html", [report_page(glance)])
    first = [row for batch in corrections.head for row in batch[:_MOST_FREQUENT].to_pylist()][:_MOST_FREQUENT]
    return {
        "totals": totals,
        "kinds": dict(sorted(corrections.kinds.items())),
        "most_frequent": [{name: row[name] for name in ("variant", "correction", "count")} for row in first],
        "habits": statistics,
        "left_alone": dict(decisions.left_alone),
    }
