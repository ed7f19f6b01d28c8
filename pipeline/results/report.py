"""Write report.html, one file that asks the questions and shows the run. Its markup, style and scripts are in page/."""

import base64
import hashlib
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.packed import column
from wordmend.matching.decisions import Cause, candidate_at
from wordmend.matching.method_settings import Method
from wordmend.pipeline.results.decision_table import DecisionTable
from wordmend.pipeline.results.question_table import Question
from wordmend.pipeline.results.tables import EntryTable, WordList

_DATA = "<the data>"
_EARLIER = re.compile(rb'(?<=<script type="application/json" id="earlier">)[^<]*')
_PAGE = Path(__file__).with_name("page")
_WIDTH, _HEIGHT = 400, 150
_SCRIPTS = ("text", "answers", "checks", "entries", "screen", "question", "phrases", "words", "start")


@dataclass(frozen=True)
class Glance:
    method: Method
    totals: dict[str, int]
    words: WordList
    corrections: EntryTable
    review: EntryTable
    decisions: DecisionTable
    histogram: list[int]
    statistics: dict[str, Any]
    questions: list[Question]
    # The rows of the "overrides" and of the "answers", and the questions that are "held".
    earlier: dict[str, Any]


def report_page(glance: Glance) -> bytes:
    script = "\n".join(['"use strict";', *((_PAGE / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)])
    tables = {"review": _columns(glance.review), "corrections": _columns(glance.corrections)}
    data = _embedded({"tables": tables, "questions": glance.questions, "words": _words(glance.decisions)})
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_PAGE), autoescape=True, trim_blocks=True)
    page = templates.get_template("report.html").render(
        glance=glance,
        curve=_rank_frequency(glance.words),
        bars=_score_bars(glance),
        kinds=sorted(glance.corrections.kinds.items(), key=lambda item: (-item[1], item[0])),
        edits=[(_edit_label(edit), edit["weight"]) for edit in glance.statistics.get("edits", ())],
        width=_WIDTH,
        height=_HEIGHT,
        data=_DATA,
        earlier=_embedded(glance.earlier).decode(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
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


def _rank_frequency(words: WordList) -> dict[str, Any]:
    """Plot the words' counts against their ranks, on logarithmic axes."""
    last, highest = max(2, words.words.total()), max([2, *(count for _, count in words.plotted)])

    def x(rank: float) -> float:
        return round(_WIDTH * math.log(rank, last), 1)

    def y(count: float) -> float:
        return round(_HEIGHT * (1 - math.log(count, highest)), 1)

    powers = {10**power: f"{10 ** (power % 3)}{' kMGT'[power // 3]}".strip() for power in range(15)}
    return {
        "points": " ".join(f"{x(rank)},{y(count)}" for rank, count in words.plotted),
        "cut": x(max(1, words.words["top-k"])),
        "x_ticks": [(x(rank), label) for rank, label in powers.items() if rank <= last],
        "y_ticks": [(y(count), label) for count, label in powers.items() if count <= highest],
    }


def _score_bars(glance: Glance) -> list[dict[str, Any]]:
    """Draw the scores' histogram. Heights follow the square root, or the many hopeless words would flatten the rest."""
    bins, tallest = len(glance.histogram), max(1, *glance.histogram)
    return [
        {
            "x": _WIDTH * number / bins,
            "width": _WIDTH / bins - 1,
            "height": round(_HEIGHT * math.sqrt(words / tallest), 1),
            "band": glance.method.bands.name((number + 0.5) / bins),
            "title": f"Scores from {100 * number / bins:g} to {100 * (number + 1) / bins:g}: {words:,} words",
        }
        for number, words in enumerate(glance.histogram)
    ]


def _edit_label(edit: dict[str, Any]) -> str:
    meant, written = (edit[side].replace(" ", "␣") for side in ("meant", "written"))
    return f"{written} for {meant}" if meant and written else f"{meant} lost" if meant else f"{written} added"
