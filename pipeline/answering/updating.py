"""Lay the answers over a build's files, without reading the corpus.

run.json keeps under `before_answers` each row of the build's own that an answer has replaced. Every update starts
from those, so it does not matter in what order answers were given or deleted.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping
from operator import methodcaller
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wordmend.counting.vocabulary import BY_WEIGHT, weights_of
from wordmend.dictionary.overrides import ANSWERED, MODEL, AnswerFile, Decided, answered_by
from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import QUESTIONS_FILE
from wordmend.files.storage import Storage, join
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.entries import COLUMNS_OF_ENTRIES
from wordmend.matching.error_kinds import kinds_and_fuws
from wordmend.matching.method_settings import IN_OVERRIDES
from wordmend.pipeline.results.dictionary import with_earlier
from wordmend.pipeline.results.question_table import question_lines, question_totals, questions_from, shown_uses
from wordmend.pipeline.results.stored_decisions import UNSEEN, StoredDecisions
from wordmend.pipeline.results.tables import most_frequent
from wordmend.spelling import ANY_CASE, fold, is_short_form
from wordmend.text.tokens import has_signs

Entry = dict[str, str]
# Each variant's line. There may be millions, so a line is parsed only when it is needed.
Table = dict[str, str]
_CORRECTIONS, _REVIEW, _WORDS = "corrections.tsv", "review.tsv", "wordlist.tsv"
_BY_WAY_OF, _tabs_in = "; by way of ", methodcaller("count", "\t")
_SCHEMA = pa.schema({"word": TEXT, "count": pa.int64(), "rank": pa.int64(), "standing": TEXT, "documents": pa.int64()})


class Update:
    """Updates the build in `folder`, whose run.json is `record`."""

    def __init__(self, folder: str, storage: Storage, record: dict[str, Any], file: AnswerFile) -> None:
        self._folder, self._storage, self._record = folder, storage, record
        stored, self._read = StoredDecisions(folder, storage), dict[str, bytes]()
        self._legend, self._before = stored.legend, record.setdefault("before_answers", {})
        self._own = {name: self._own_rows(name) for name in (_CORRECTIONS, _REVIEW)}
        # The builds of earlier releases wrote the answers into their own rows.
        built_in = {word for word, line in self._own[_CORRECTIONS].items() if f"\t{ANSWERED} " in line}
        taken_out, words = self._before.get(QUESTIONS_FILE, []), file.decided(self._legend.language).words
        self._stored = stored.of({*words, *built_in, *(question["variant"] for question in taken_out)})
        overridden = stored.overridden(self._stored) & words
        overridden |= {word for word in words if self._own_entry(word)["why"].startswith(IN_OVERRIDES)}
        self._decided = file.decided(self._legend.language, Decided(protected=tuple(overridden)))
        self._settled = (self._decided.words | built_in) - overridden - self._short_forms_in_answers()
        self._questions = questions_from(self._text(QUESTIONS_FILE), join(folder, QUESTIONS_FILE))
        uses = {word: shown_uses(row["examples"]) for word, row in self._stored.items()}
        self._questions += [question | {"uses": uses.get(question["variant"], [])} for question in taken_out]
        self._questions.sort(key=lambda question: -question["expected"])
        is_deleted = built_in - self._decided.words or len(self._decided.rows) < sum(record["answers"].values())
        if is_deleted and "cased" not in self._before:
            self._before["is_lacking"] = True

    def _text(self, name: str) -> str:
        self._read[name] = self._storage.read(path := join(self._folder, name))
        return decode_text(self._read[name], path, None)

    def _own_rows(self, name: str) -> Table:
        header, *lines = self._text(name).replace("\r\n", "\n").split("\n")
        if header.split("\t") != list(COLUMNS_OF_ENTRIES) or max(map(_tabs_in, [header, *lines])) > _tabs_in(header):
            raise InputError(
                f"{join(self._folder, name)}: its columns have been changed, so it cannot be brought up to date. "
                "The answers are kept, and the next `wordmend build` uses them."
            )
        table = {line.partition("\t")[0]: line for line in lines} | self._before.get(name, {})
        return {word: line for word, line in table.items() if line.strip()}

    def _own_entry(self, word: str) -> Entry:
        return _entry(self._own[_CORRECTIONS].get(word) or self._own[_REVIEW].get(word, ""))

    def _short_forms_in_answers(self) -> set[str]:
        """Find the words of answers that the build writes out, such as the cyl of "cyl check". Its other words stay."""
        found = set(self._decided.protected) - {word for word, *_ in self._decided.rows}
        meanings = {word: _entry(line)["correction"] for word in found if (line := self._own[_CORRECTIONS].get(word))}
        for variant, fix in self._decided.forced:
            # Someone who answers "cyl" for cylinder wants it short.
            meanings |= {word: word for word in fix.split() if variant in meanings.get(word, "").split()}
        return {word for word, fix in meanings.items() if len(fix) > len(word) and is_short_form(word, fix)}

    def files(self) -> dict[str, bytes]:
        """Return the new content of each file that changes, and change `record` to match."""
        tables = {name: {w: own[w] for w in own if w not in self._settled} for name, own in self._own.items()}
        tables[_CORRECTIONS] |= self._answered_rows()
        for name, changed in [(name, self._followed(table, tables[_CORRECTIONS])) for name, table in tables.items()]:
            tables[name] |= changed
            self._before[name] = {word: self._own[name].get(word, "") for word in sorted({*self._settled, *changed})}
        ordered = {name: sorted(filter(None, table.values()), key=_order) for name, table in tables.items()}
        questions = [question for question in self._questions if question["variant"] not in self._settled]
        self._before[QUESTIONS_FILE] = [q | {"uses": []} for q in self._questions if q["variant"] in self._settled]
        self._read |= {name: self._storage.read(join(self._folder, name)) for name in (_WORDS, "report.html")}
        files = {name: "\n".join(["\t".join(COLUMNS_OF_ENTRIES), *ordered[name], ""]).encode() for name in tables}
        files[QUESTIONS_FILE] = b"".join(question_lines(questions))
        files[_WORDS] = self._word_list(self._moves(tables[_CORRECTIONS]))
        files["report.html"] = with_earlier(self._read["report.html"], answers=self._decided.rows)
        rows, by_models = ordered[_CORRECTIONS], sum(by.startswith(MODEL) for *_, by in self._decided.rows)
        totals = {"corrections": len(rows), "corrected_tokens": sum(map(_count, rows)), "review": len(ordered[_REVIEW])}
        self._record["totals"] |= totals | question_totals(questions)
        self._record |= {
            "kinds": dict(sorted(Counter(_cell(line, "kind") for line in rows).items())),
            "most_frequent": most_frequent(_entry(line) | {"count": _count(line)} for line in rows),
            "answers": {"person": len(self._decided.rows) - by_models, "model": by_models},
        }
        return {name: content for name, content in files.items() if content != self._read[name]}

    def was_edited(self, name: str) -> bool:
        return hashlib.sha256(self._read[name]).hexdigest() != self._record["files"][name]["sha256"]

    def _answered_rows(self) -> Table:
        """Make the answers' entries. One that agrees with the build's own keeps its case, and so is not widened."""
        cases, language = {question["variant"]: question["case"] for question in self._questions}, self._legend.language
        usual = {fold(text, language): text for text in self._before.get("cased", ())}
        givers, typed, entries = {word: by for word, _, by in self._decided.rows}, dict(self._decided.cased), []
        for word, fix in self._decided.forced:
            own = self._own_entry(word)
            case = cases.get(word, own["case"] or ANY_CASE) if is_short_form(word, fix) else ANY_CASE
            entry = own if own["correction"] == fix else own | {"cased": usual.get(fix, fix), "case": case}
            count, correction_count = (str(self._stored.get(each, UNSEEN)["count"]) for each in (word, fix))
            entry |= {"variant": word, "correction": fix, "cased": typed.get(fix, entry["cased"]), "language": language}
            entry |= {"score": "1", "count": count, "correction_count": correction_count, "runners_up": ""}
            entries.append(entry | {"why": answered_by(givers[word])})
        return self._lines(entries)

    def _followed(self, table: Table, corrections: Table) -> Table:
        """Return anew each row that leads through a word that an answer settles. One that leads nowhere is empty."""
        changed, settled, language = [], self._settled, self._legend.language
        for word, line in table.items():
            steps = _cell(line, "why").partition(_BY_WAY_OF)[2] if _BY_WAY_OF in line else ""
            if word in settled or not settled.isdisjoint(f"{steps} {_cell(line, 'correction')}".split()):
                entry = _entry(line)
                cased = _end_of(steps := steps or _as_cased(entry), corrections)
                why = entry["why"].partition(_BY_WAY_OF)[0] + (_BY_WAY_OF + fold(steps, language)) * (cased != steps)
                if fold(cased, language) != entry["correction"]:
                    changed.append(entry | {"correction": fold(cased, language), "cased": cased, "why": why})
        return self._lines(changed) | {each["variant"]: "" for each in changed if each["variant"] == each["correction"]}

    def _lines(self, entries: list[Entry]) -> Table:
        sides = (as_arrow([entry[name] for entry in entries]) for name in ("variant", "correction"))
        kinds, fuws = kinds_and_fuws(next(sides), next(sides), shipped_rules(self._legend.language))
        described = zip(entries, kinds.to_pylist(), fuws.tolist(), strict=True)
        entries = [entry | {"kind": kind, "fuws": f"{round(own, 4):g}"} for entry, kind, own in described]
        return {entry["variant"]: "\t".join(entry[name] for name in COLUMNS_OF_ENTRIES) for entry in entries}

    def _moves(self, corrections: Table) -> Counter[str]:
        """Count the tokens that each word gains or loses when these corrections replace the build's own."""
        moves = Counter[str]()
        for word, own in self._before[_CORRECTIONS].items():
            for sign, line in ((-1, own), (1, corrections.get(word, ""))):
                for side, change in ((word, -sign), (_cell(line, "correction"), sign)):
                    for each in side.split():
                        moves[each] += change * _count(line)
        return moves

    def _word_list(self, moves: Mapping[str, int]) -> bytes:
        """Move counts between the words of wordlist.tsv. A word that an answer settles is no longer in review."""
        unknown = {word for word, row in self._stored.items() if self._legend.listings[row["listing"]] == "none"}
        documents, parsing = self._record["totals"]["documents"], csv.ParseOptions(delimiter="\t", quote_char=False)
        types = csv.ConvertOptions(column_types=_SCHEMA, null_values=[])
        try:
            table = csv.read_csv(pa.BufferReader(self._read[_WORDS]), None, parsing, types).select(_SCHEMA.names)
        except (pa.ArrowException, KeyError):
            path = join(self._folder, _WORDS)
            raise InputError(f"{path}: is damaged. The answers are kept, so run `wordmend build` again.") from None
        before, touched = self._before.get(_WORDS, {}), sorted({*moves, *self._settled})
        is_touched = pc.is_in(as_arrow(table["word"]), as_arrow([*before, *touched]))
        rows = {row["word"]: row | {"rank": 0} for row in table.filter(is_touched).to_pylist()} | before
        self._before[_WORDS] = {word: rows.get(word) for word in touched}
        for word in (word for word in touched if rows.get(word) or not has_signs(word)):
            row = rows.get(word) or {"word": word, "count": 0, "standing": "", "documents": 0}
            rows[word] = row = row | {"count": row["count"] + moves.get(word, 0)}
            row["documents"] = min(row["documents"] + max(0, moves.get(word, 0)), row["count"], documents)
            if not row["standing"] or (row["standing"] == "review" and word in self._settled):
                row["standing"] = "unknown" if word in unknown else "known"
        changed = pa.Table.from_pylist([row for row in rows.values() if row and row["count"] > 0], _SCHEMA)
        table = pa.concat_tables([table.filter(pc.invert(is_touched)), changed])
        rank_by = self._record["settings"]["rank_by"]
        weights = weights_of(column(table, "count"), column(table, "documents"), documents, rank_by)
        table = table.append_column("weight", pa.array(weights)).sort_by(BY_WEIGHT)
        table = table.set_column(2, "rank", pa.array(1 + np.arange(len(table))))
        return header_line(_SCHEMA.names) + rows_of(table, _SCHEMA.names)


def _entry(line: str) -> Entry:
    return dict.fromkeys(COLUMNS_OF_ENTRIES, "") | dict(zip(COLUMNS_OF_ENTRIES, line.split("\t"), strict=False))


def _cell(line: str, name: str) -> str:
    place = COLUMNS_OF_ENTRIES.index(name)
    return "".join(line.split("\t", place + 1)[place : place + 1])


def _as_cased(entry: Entry) -> str:
    return entry["cased"] if fold(entry["cased"], entry["language"]) == entry["correction"] else entry["correction"]


def _end_of(text: str, corrections: Table, steps: int = 5) -> str:
    lines = ((word, steps and corrections.get(fold(word))) for word in text.split(" "))
    return " ".join(_end_of(_as_cased(_entry(line)), corrections, steps - 1) if line else word for word, line in lines)


def _count(line: str) -> int:
    return int(cell) if (cell := _cell(line, "count")).isdecimal() else 0


def _order(line: str) -> tuple[int, str]:
    return -_count(line), line.partition("\t")[0]
