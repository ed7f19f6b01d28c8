"""Write all that a build leaves behind, but for run.json."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from wordmend.files.discovery import EXPLANATIONS_FILE, QUESTIONS_FILE
from wordmend.matching.chains import Chains
from wordmend.matching.questions.choosing import first_questions
from wordmend.options.options import Options
from wordmend.pipeline.results.decision_table import DecisionTable, legend_for
from wordmend.pipeline.results.publish import Publication
from wordmend.pipeline.results.question_table import question_lines, question_totals, questions_of
from wordmend.pipeline.results.report import Glance, report_page
from wordmend.pipeline.results.shard_results import ShardResults
from wordmend.pipeline.results.tables import MOST_FREQUENT, EntryTable, WordList, corrected_words, most_frequent


def write_dictionary(
    shards: ShardResults, options: Options, totals: dict[str, int], words: WordList, out: Publication
) -> dict[str, Any]:
    """Write the tables, the decisions and the report as they are before any answer. Return what run.json says."""
    histogram, statistics = shards.score_histogram(), shards.notes[0]["statistics"]
    chains, decisions = Chains(shards.gathered("links"), options.loaded.method), DecisionTable(legend_for(options))
    corrections, review = EntryTable(), EntryTable()
    with ThreadPoolExecutor(1) as thread:
        stored = thread.submit(out.write, EXPLANATIONS_FILE, decisions.parts(shards.streams("decisions")))
        out.write("corrections.tsv", corrections.lines([*shards.streams("corrections"), [chains.unseen]], chains))
        out.write("review.tsv", review.lines(shards.streams("review"), chains))
        readings = shards.streams("words"), shards.streams("words")
        kept = corrected_words(*readings, corrections.gains, chains.variants, totals["documents"], options.rank_by)
        out.write("wordlist.tsv", words.lines(kept))
        questions = questions_of(chosen := first_questions([shards.gathered("questions")]), chains)
        out.write(QUESTIONS_FILE, question_lines(questions))
        stored.result()
    made = {"corrections": corrections.entries, "corrected_tokens": corrections.tokens, "review": review.entries}
    totals = totals | made | question_totals(questions)
    earlier = {"overrides": options.loaded.overrides.rows, "answers": [], "held": []}
    tables = words, corrections, review, decisions
    glance = Glance(chains.method, totals, *tables, histogram, statistics, questions, earlier)
    out.write("report.html", [report_page(glance)])
    head = (row for batch in corrections.head for row in batch[:MOST_FREQUENT].to_pylist())
    record = {"totals": totals, "kinds": dict(sorted(corrections.kinds.items())), "most_frequent": most_frequent(head)}
    record |= {"answers": {"person": 0, "model": 0}, "habits": statistics, "glossaries": shards.notes[0]["glossaries"]}
    cased = sorted(set(chosen["cased"].to_pylist()) - {""})
    record["protected"] = list(options.loaded.overrides.protected)
    return record | {"left_alone": dict(decisions.left_alone), "before_answers": {"cased": cased}}
