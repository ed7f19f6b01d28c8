"""Write all that a build leaves behind, but for run.json. The markup, style and scripts of report.html are in page/."""

import base64
import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.files.discovery import EXPLANATIONS_FILE, QUESTIONS_FILE
from wordmend.files.workspace import Workspace
from wordmend.kernels.packed import column
from wordmend.matching.chains import Chains
from wordmend.matching.decisions import Cause, candidate_at
from wordmend.matching.questions.choosing import first_questions
from wordmend.options.options import Options
from wordmend.pipeline.results.publish import Publication
from wordmend.pipeline.results.question_table import LEAST_GUESS, Question, question_lines, question_totals, shown_uses
from wordmend.pipeline.results.tables import DecisionTable, EntryTable, WordList, corrected_words, most_frequent

# Other candidates are offered from this score, and at most so many.
_LEAST_OFFERED, _MOST_OTHERS = 0.005, 4
_DATA = "<the data>"
_EARLIER = re.compile(rb'(?<=<script type="application/json" id="earlier">)[^<]*')
_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("text", "answers", "checks", "entries", "screen", "question", "phrases", "words", "start")


class ShardResults:
    """Reads what `SaveResults` has left in the workspace."""

    def __init__(self, workspace: Workspace, shards: int) -> None:
        self._workspace, self._shards = workspace, range(shards)
        self.notes = [workspace.note(f"results-{shard}") for shard in self._shards]
        self.totals = sum((Counter(note["totals"]) for note in self.notes), Counter[str]())

    def streams(self, name: str) -> list[Iterable[pa.Table]]:
        return [self._workspace.batches(f"{name}-{shard}") for shard in self._shards]

    def gathered(self, name: str) -> pa.Table:
        return pa.concat_tables(self._workspace.table(f"{name}-{shard}") for shard in self._shards)


def write_dictionary(
    shards: ShardResults, options: Options, totals: dict[str, int], words: WordList, out: Publication
) -> dict[str, Any]:
    """Write the tables, the decisions and the report as they are before any answer. Return what run.json says."""
    chains, decisions = Chains(shards.gathered("links"), options.loaded.method), DecisionTable(options)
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
    histogram, statistics = np.sum([note["scores"] for note in shards.notes], axis=0), shards.notes[0]["statistics"]
    shown = {"method": chains.method, "totals": totals, "words": words, "histogram": histogram.tolist()}
    shown |= {"statistics": statistics, "questions": questions, "overrides": options.loaded.overrides.rows}
    out.write("report.html", [report_page(corrections, review, decisions, **shown)])
    head = (row for table in corrections.head for batch in table.to_batches(100) for row in batch.to_pylist())
    record = {"totals": totals, "kinds": dict(sorted(corrections.kinds.items())), "most_frequent": most_frequent(head)}
    record |= {"answers": {"person": 0, "model": 0}, "habits": statistics, "glossaries": shards.notes[0]["glossaries"]}
    cased = sorted(set(chosen["cased"].to_pylist()) - {""})
    record["protected"] = list(options.loaded.overrides.protected)
    return record | {"left_alone": dict(decisions.left_alone), "before_answers": {"cased": cased}}


def questions_of(chosen: pa.Table, chains: Chains) -> list[Question]:
    bands, questions = chains.method.bands, []
    for row in chosen.to_pylist():
        word, best = row["word"], max(row["scores"], default=0)
        scored = [each for each, score in zip(row["candidates"], row["scores"], strict=True) if score >= _LEAST_OFFERED]
        barred = [row["barred"]] if row["barred"][:1] == word[0] and not row["barred"].startswith(f"{word} ") else []
        followed = dict.fromkeys(map(chains.follow, [*scored, *barred]))
        offered = [each for each in followed if each not in ("", word)]
        guess = offered.pop(0) if best >= LEAST_GUESS and offered[:1] == [chains.follow(scored[0])] else ""
        outcome = "left" if best < bands.maybe or not guess else "review" if best < bands.similar else "corrected"
        question = {"variant": word, "correction": guess, "count": row["count"], "expected": round(row["expected"], 1)}
        question |= {"outcome": outcome, "others": offered[:_MOST_OTHERS], "uses": shown_uses(row["examples"])}
        questions.append(question | {"case": row["case"]})
    return questions


def report_page(corrections: EntryTable, review: EntryTable, decisions: DecisionTable, **shown: Any) -> bytes:
    """Make the page. `shown` has the `questions`, the rows of the `overrides`, and what charts.html names."""
    script = "\n".join(['"use strict";', *((_PAGE / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)])
    tables = {"review": _columns(review), "corrections": _columns(corrections)}
    data = _embedded({"tables": tables, "questions": shown["questions"], "words": _words(decisions)})
    shown["earlier"] = _embedded({"overrides": shown["overrides"], "answers": [], "held": []}).decode()
    shown |= {"script": script, "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_PAGE), autoescape=True, trim_blocks=True)
    page = templates.get_template("report.html").render(shown, corrections=corrections, log=math.log, data=_DATA)
    # The data is most of the page, and the template would copy it several times.
    before, _, after = page.rpartition(_DATA)
    return b"".join((before.encode(), data, after.encode()))


def _embedded(data: object) -> bytes:
    """Encode JSON with every "<" escaped, so that nothing in the corpus can end the script element that holds it."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode().replace(b"<", b"\\u003c")


def with_earlier(page: bytes, **parts: object) -> bytes:
    """Put into a finished page the `answers` that were given, or the questions that are `held`, before it is opened."""
    return _EARLIER.sub(lambda found: _embedded(json.loads(found[0]) | parts), page, 1)


def _columns(table: EntryTable) -> dict[str, Any]:
    def values(name: str) -> list[Any]:
        return [value for batch in table.head for value in batch[name].to_pylist()]

    columns = {name: values(name) for name in ("variant", "correction", "count", "kind", "why", "runners_up")}
    examples = [example.decode("utf-8", "ignore").strip() for example in values("example")]
    return columns | {"score": np.round(values("score"), 2).tolist(), "example": examples, "total": table.entries}


def _words(decisions: DecisionTable) -> dict[str, Any]:
    """Give each of the most frequent words its reason: one of a few templates, a candidate, and a score in cents."""
    rows = pa.concat_tables(decisions.head).combine_chunks()
    has_barred = np.asarray(pc.not_equal(rows["barred"], ""))
    facts = [column(rows, "cause"), column(rows, "filters"), column(rows, "listing"), has_barred]
    keys = np.ravel_multi_index(facts, [int(values.max()) + 1 for values in facts])
    _, firsts, reasons = np.unique(keys, return_index=True, return_inverse=True)
    candidates, scores = candidate_at(rows, 0)
    return {
        "templates": [decisions.legend.template(*(values[row].item() for values in facts)) for row in firsts],
        "word": "\t".join(rows["word"].to_pylist()),
        "reason": reasons.tolist(),
        "candidate": "\t".join(pc.if_else(facts[0] == Cause.FILTER, rows["barred"], candidates).to_pylist()),
        "cents": np.floor(scores * 100 + 1e-9).astype(np.int64).tolist(),
        "is_whole": len(rows) == decisions.rows,
    }
