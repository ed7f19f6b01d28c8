"""Bring a build's files up to date with its answers, without reading the corpus."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wordmend.counting.vocabulary import BY_WEIGHT, weights_of
from wordmend.dictionary.overrides import MODEL, AnswerFile, Decided, answer_counts
from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import QUESTIONS_FILE
from wordmend.files.storage import Storage, join
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.entries import COLUMNS_OF_ENTRIES
from wordmend.matching.error_kinds import kinds_and_fuws
from wordmend.matching.method_settings import ANSWERED, IN_OVERRIDES, answered_by
from wordmend.pipeline.results.question_table import question_lines, question_totals, questions_from
from wordmend.pipeline.results.report import with_answers
from wordmend.pipeline.results.stored_decisions import UNSEEN, StoredDecisions
from wordmend.pipeline.results.tables import most_frequent
from wordmend.spelling import ANY_CASE, fold, is_short_form
from wordmend.text.tokens import has_signs

Entry = dict[str, str]
_BY_WAY_OF = "; by way of "
_SCHEMA = pa.schema({"word": TEXT, "count": pa.int64(), "rank": pa.int64(), "standing": TEXT, "documents": pa.int64()})


class Update:
    """Updates the build in `folder`, whose run.json is `record`. An answer becomes an entry as an override would."""

    def __init__(self, folder: str, storage: Storage, record: dict[str, Any], file: AnswerFile) -> None:
        self._folder, self._storage, self._record = folder, storage, record
        stored, self._read = StoredDecisions(folder, storage), dict[str, bytes]()
        self._legend, language = stored.legend, stored.legend.language
        self._corrections, self._review = self._entries("corrections.tsv"), self._entries("review.tsv")
        everything = file.decided(language)
        gone = [word for word, entry in self._corrections.items() if entry["why"].startswith(ANSWERED)]
        self._stored = stored.of({*everything.words, *gone})
        overridden = {word for word, row in self._stored.items() if self._legend.causes[row["cause"]] == "override"}
        overridden |= {word for word, entry in self._corrections.items() if entry["why"].startswith(IN_OVERRIDES)}
        self._decided = file.decided(language, Decided(protected=tuple(overridden)))
        self._settled = (self._decided.words | {*gone}) - overridden
        self._questions = questions_from(self._text(QUESTIONS_FILE), join(folder, QUESTIONS_FILE))

    def _text(self, name: str) -> str:
        self._read[name] = self._storage.read(path := join(self._folder, name))
        return decode_text(self._read[name], path, None)

    def _entries(self, name: str) -> dict[str, Entry]:
        header, *lines = self._text(name).replace("\r\n", "\n").split("\n")
        rows = [line.split("\t") for line in lines if line.strip()]
        if header.split("\t") != list(COLUMNS_OF_ENTRIES) or any(len(row) > len(COLUMNS_OF_ENTRIES) for row in rows):
            raise InputError(
                f"{join(self._folder, name)}: its columns have been changed, so it cannot be brought up to date. "
                "The answers are kept, and the next `wordmend build` uses them."
            )
        blank = dict.fromkeys(COLUMNS_OF_ENTRIES, "")
        return {row[0]: blank | dict(zip(COLUMNS_OF_ENTRIES, row, strict=False)) for row in rows}

    def files(self) -> dict[str, bytes]:
        """Return the new content of each file that changes, and change `record` to match."""
        corrections, review = (
            {word: entry for word, entry in table.items() if word not in self._settled}
            for table in (self._corrections, self._review)
        )
        corrections |= self._answered_entries()
        corrections, review = (self._followed(table, corrections) for table in (corrections, review))
        questions = [question for question in self._questions if question["variant"] not in self._settled]
        self._read |= {name: self._storage.read(join(self._folder, name)) for name in ("wordlist.tsv", "report.html")}
        files = {
            "corrections.tsv": _table(ordered := sorted(corrections.values(), key=_order)),
            "review.tsv": _table(review.values()),
            QUESTIONS_FILE: b"".join(question_lines(questions)),
            "wordlist.tsv": self._word_list(self._moves(corrections)),
            "report.html": with_answers(self._read["report.html"], self._decided.rows),
        }
        totals = {"corrections": len(ordered), "corrected_tokens": sum(map(_count, ordered)), "review": len(review)}
        self._record["totals"] |= totals | question_totals(questions)
        self._record |= {
            "kinds": dict(sorted(Counter(entry["kind"] for entry in ordered).items())),
            "most_frequent": most_frequent(entry | {"count": _count(entry)} for entry in ordered),
            "answers": answer_counts(self._decided.rows),
        }
        return {name: content for name, content in files.items() if content != self._read[name]}

    def was_edited(self, name: str) -> bool:
        return hashlib.sha256(self._read[name]).hexdigest() != self._record["files"][name]["sha256"]

    def _answered_entries(self) -> dict[str, Entry]:
        cases = {question["variant"]: question["case"] for question in self._questions}
        models = {word: by.removeprefix(MODEL) for word, _, by in self._decided.rows if by.startswith(MODEL)}
        entries, typed = {}, dict(self._decided.cased)
        for word, fix in self._decided.forced:
            old = self._corrections.get(word) or self._review.get(word) or {}
            same = old if old.get("correction") == fix else {}
            case = cases.get(word, old.get("case", ANY_CASE)) if is_short_form(word, fix) else ANY_CASE
            counts = [self._stored.get(each, UNSEEN)["count"] for each in (word, fix)]
            entries[word] = {
                "variant": word,
                "correction": fix,
                "score": "1",
                "count": str(counts[0]),
                "correction_count": str(counts[1]),
                "why": answered_by(models.get(word)),
                "runners_up": "",
                "cased": typed.get(fix) or same.get("cased", fix),
                "language": self._legend.language,
                "case": same.get("case", case),
            }
        return self._described(entries)

    def _followed(self, table: dict[str, Entry], corrections: Mapping[str, Entry]) -> dict[str, Entry]:
        """Make each entry that leads through a word that an answer has settled lead where that word now does."""
        changed = {}
        for word, entry in table.items():
            why, _, first = entry["why"].partition(_BY_WAY_OF)
            steps = (first or entry["correction"]).split(" ")
            if why.startswith(ANSWERED) or not self._settled.isdisjoint([*steps, *entry["correction"].split(" ")]):
                ends = [_end_of(step, corrections) for step in steps]
                if (fix := fold(cased := " ".join(ends), self._legend.language)) != entry["correction"]:
                    why += (_BY_WAY_OF + " ".join(steps)) * (ends != steps)
                    changed[word] = entry | {"correction": fix, "cased": cased, "why": why}
        table = table | self._described(changed)
        return {word: entry for word, entry in table.items() if word != entry["correction"] or word not in changed}

    def _described(self, entries: dict[str, Entry]) -> dict[str, Entry]:
        fixes = as_arrow([entry["correction"] for entry in entries.values()])
        kinds, fuws = kinds_and_fuws(as_arrow(list(entries)), fixes, shipped_rules(self._legend.language))
        described = zip(entries.items(), kinds.to_pylist(), fuws.tolist(), strict=True)
        return {word: entry | {"kind": kind, "fuws": f"{round(own, 4):g}"} for (word, entry), kind, own in described}

    def _moves(self, corrections: Mapping[str, Entry]) -> Counter[str]:
        """Count the tokens that each word gains or loses when these corrections replace the old ones."""
        moves = Counter[str]()
        for sign, table, other in ((-1, self._corrections, corrections), (1, corrections, self._corrections)):
            for word, entry in table.items():
                if other.get(word, {}).get("correction") != entry["correction"]:
                    for side, change in ((word, -sign), (entry["correction"], sign)):
                        for each in side.split():
                            moves[each] += change * _count(entry)
        return moves

    def _word_list(self, moves: Mapping[str, int]) -> bytes:
        """Move counts between the words of wordlist.tsv. A word that an answer settles is no longer in review."""
        unknown = {word for word, row in self._stored.items() if self._legend.listings[row["listing"]] == "none"}
        documents, rank_by = self._record["totals"]["documents"], self._record["settings"]["rank_by"]
        parsing = csv.ParseOptions(delimiter="\t", quote_char=False)
        types = csv.ConvertOptions(column_types=_SCHEMA, null_values=[])
        try:
            table = csv.read_csv(pa.BufferReader(self._read["wordlist.tsv"]), None, parsing, types)
            table = table.select(_SCHEMA.names)
        except (pa.ArrowException, KeyError):
            path = join(self._folder, "wordlist.tsv")
            raise InputError(f"{path}: is damaged. The answers are kept, so run `wordmend build` again.") from None
        is_touched = pc.is_in(as_arrow(table["word"]), as_arrow([*moves, *self._settled]))
        rows = {row["word"]: row for row in table.filter(is_touched).to_pylist()}
        for word in (word for word, gain in moves.items() if gain > 0 and word not in rows and not has_signs(word)):
            rows[word] = {"word": word, "count": 0, "rank": 0, "standing": "review", "documents": 0}
        for word, row in rows.items():
            row["count"] += moves.get(word, 0)
            row["documents"] = min(row["documents"] + max(0, moves.get(word, 0)), row["count"], documents)
            if row["standing"] == "review" and (word in self._settled or not row["rank"]):
                row["standing"] = "unknown" if word in unknown else "known"
        changed = pa.Table.from_pylist([row for row in rows.values() if row["count"] > 0], _SCHEMA)
        table = pa.concat_tables([table.filter(pc.invert(is_touched)), changed])
        weights = weights_of(column(table, "count"), column(table, "documents"), documents, rank_by)
        table = table.append_column("weight", pa.array(weights)).sort_by(BY_WEIGHT)
        table = table.set_column(2, "rank", pa.array(1 + np.arange(len(table))))
        return header_line(_SCHEMA.names) + rows_of(table, _SCHEMA.names)


def _end_of(word: str, corrections: Mapping[str, Entry], steps: int = 5) -> str:
    if not (steps and (entry := corrections.get(word))):
        return word
    text = entry["cased"] if fold(entry["cased"]) == entry["correction"] else entry["correction"]
    return " ".join(_end_of(each, corrections, steps - 1) for each in text.split(" "))


def _count(entry: Entry) -> int:
    return int(entry["count"]) if entry["count"].isdecimal() else 0


def _order(entry: Entry) -> tuple[int, str]:
    return -_count(entry), entry["variant"]


def _table(entries: Iterable[Entry]) -> bytes:
    rows = [COLUMNS_OF_ENTRIES, *([entry[name] for name in COLUMNS_OF_ENTRIES] for entry in entries)]
    return "".join("\t".join(row) + "\n" for row in rows).encode()
