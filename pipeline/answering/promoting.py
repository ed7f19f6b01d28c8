"""Make live.tsv from a build, holding back what a person must see first, or put back an earlier version of it."""

import contextlib
import os
import unicodedata
from itertools import groupby

from rapidfuzz.distance import OSA

from wordmend.dictionary.meaning import LIVE_HEADER, without_chains
from wordmend.dictionary.overrides import ANSWERED, MODEL, PERSON, AnswerFile, Decided, answered_by
from wordmend.dictionary.pair_files import guarded
from wordmend.dictionary.tsv import rows_named
from wordmend.errors import InputError, PathLike, check_number
from wordmend.files.discovery import CORRECTIONS_FILE, LIVE_FILE, REPORT_FILE, RUN_FILE, read_run_record
from wordmend.files.storage import Storage, join
from wordmend.files.stores import BeamStorage
from wordmend.matching.method_settings import IN_OVERRIDES
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.updating import Update
from wordmend.pipeline.results.comparing import Entry, Table, changes, counts_of, described
from wordmend.pipeline.results.dictionary import with_earlier
from wordmend.pipeline.results.history import History
from wordmend.pipeline.results.publish import Publication, locked, publication
from wordmend.pipeline.results.question_table import Question, shown_uses
from wordmend.pipeline.results.stored_decisions import UNSEEN, Row
from wordmend.spelling import ANY_CASE, fold, is_short_form

# An entry is frequent if it makes more than this share of the dictionary's changes, and at least so many.
_SHARE, _LEAST_TOKENS = 1 / 500, 10
# Below this score a build speaks against a live entry. A word of this length may be two edits from its correction.
_AGAINST, _LONG_WORD = 0.25, 8


def promote(output: PathLike, *, all: bool = False, dry_run: bool = False, restore: int | None = None) -> Row:
    """Do what `wordmend promote` does. Return the `version`, its `changes` and their `counts`, and what is `held`."""
    check_number("restore", restore, int, 1)
    if all and restore:
        raise InputError("--restore puts back a version as it was. Leave out --all.")
    return promoted(os.fspath(output), BeamStorage(), not all, dry_run, restore or 0)


def promoted(folder: str, storage: Storage, holds: bool = True, dry_run: bool = False, restore: int = 0) -> Row:
    with contextlib.ExitStack() as stack:
        out = None if dry_run else stack.enter_context(publication(folder, storage, [LIVE_FILE]))
        stack.enter_context(out.turn() if out else locked(folder))
        history = History(folder, storage)
        old = history.live(may_be_damaged=bool(restore))
        if restore:
            found, held = changes(old, new := history.version(restore)), []
            history.pins |= (pins := {each["variant"]: {"undone": each["before"], "answer": None} for each in found})
            with contextlib.suppress(ValueError, LookupError):  # A restore must work whatever else is broken.
                for word, said in AnswerFile(folder, storage).of_people().items():
                    pins.get(word, {})["answer"] = said
                held = Plan(BuiltFolder(folder, storage), history, new).held
            facts = {"build": history.versions[restore - 1]["build"], "origin": f"restored from version {restore}"}
        else:
            plan = Plan(build := BuiltFolder(folder, storage), history, old, holds)
            new, held, found = plan.new, plan.held, changes(old, plan.new, [build.stored])
            facts = {"build": build.record["times"]["started"], "origin": "promoted" + " with --all" * (not holds)}
        if out:
            history.publish(old, new, found, facts, out)
            _announce(len(history.versions), held, out)
    return {"version": len(history.versions), "counts": counts_of(found), "changes": found, "held": held}


def _announce(version: int, held: list[Question], out: Publication) -> None:
    """Tell the page and run.json what is live and what waits."""
    if not (record := read_run_record(out.output, out.storage)):
        return
    if out.storage.find(path := join(out.output, REPORT_FILE)) and REPORT_FILE in record.get("files", ()):
        with contextlib.suppress(ValueError):  # A damaged page stays as it is.
            out.write(REPORT_FILE, [with_earlier(out.storage.read(path), held=held)])
            record["files"][REPORT_FILE] = out.files[REPORT_FILE]
    out.write_json(RUN_FILE, record | {"live": {"version": version, "held": len(held)}})


class Plan:
    """Works out the `new` live.tsv from the `old`, and the questions about what is `held`. It writes nothing."""

    def __init__(self, build: BuiltFolder, history: History, old: Table, holds: bool = True) -> None:
        self._build, self._history, folder, storage = build, history, build.path, build.storage
        file, path = AnswerFile(folder, storage), join(folder, CORRECTIONS_FILE)
        is_answered = file.answers or any(build.record["answers"].values())
        updated = Update(folder, storage, build.record, file).files() if is_answered else {}
        table = Table(updated.get(CORRECTIONS_FILE) or storage.read(path), path)
        self._live, self._built, self._said = old.entries, table.entries, file.of_people()
        words = {word for word, _ in self._live.items() ^ self._built.items()}
        self._rows, self._seen = table.rows(words), build.stored.of(words)
        self._in_review = rows_named(storage.read(join(folder, "review.tsv")).decode(errors="replace"), words)
        people = Decided().then([pair for pair in file.answers if not pair.by.startswith(MODEL)], "", build.language)
        self._rejected = {*people.protected, *build.record.get("protected", ()), *build.stored.overridden(self._seen)}
        self._left = set(file.decided(build.language).protected)
        history.pins = {w: pin for w, pin in history.pins.items() if holds and pin["answer"] == self._said.get(w)}
        wanted = {word: entry for word in words if (entry := self._wanted(word)) != self._live.get(word)}
        reasons = {word: why for word, entry in wanted.items() if holds and (why := self._reason_to_hold(word, entry))}
        while True:
            taken = {word: entry for word, entry in wanted.items() if word not in reasons}
            entries = {word: entry for word, entry in (self._live | taken).items() if entry}
            ending = without_chains({word: fix for word, (fix, _) in entries.items()}, "", lambda _: None)
            if not (circling := (entries.keys() - ending.keys()) & taken.keys()):
                break
            reasons |= dict.fromkeys(circling, "it would lead round a circle")
        self.new = Table(LIVE_HEADER + "".join(self._line(word, *entries[word]) for word in sorted(entries)).encode())
        held = (self._question(word, wanted[word], why) for word, why in reasons.items())
        self.held = sorted(held, key=lambda question: (-question["count"], question["variant"]))

    def _folded(self, entry: Entry | None) -> str | None:
        return fold(entry[0], self._build.language) if entry else None

    def _count(self, word: str, column: str = "count") -> int:
        cell = self._rows.get(word, {}).get(column, "")
        return int(cell) if cell.isdecimal() else self._seen.get(word, UNSEEN)["count"]

    def _wanted(self, word: str) -> Entry | None:
        """Return the entry that the word would have if nothing were held."""
        live, built, seen = self._live.get(word), self._built.get(word), self._seen.get(word)
        if built:
            # An answer that confirms a live entry does not widen its case.
            is_answer = self._rows[word].get("why", "").startswith(ANSWERED) and built[1] == ANY_CASE
            return (built[0], live[1]) if live and is_answer and self._folded(live) == self._folded(built) else built
        if word in self._rejected or not seen:
            return None if word in self._rejected else live
        score = dict(zip(seen["candidates"], seen["scores"], strict=True)).get(self._folded(live), 0)
        is_near = score >= min(_AGAINST, self._build.stored.legend.threshold / 2)
        is_near |= self._in_review.get(word, {}).get("correction") == self._folded(live)
        return live if is_near and word not in self._left else None

    def _reason_to_hold(self, word: str, entry: Entry | None) -> str:
        if (pin := self._history.pins.get(word)) and pin["undone"] == self._folded(entry):
            return "a restore undid this change"
        if not entry:
            return "" if word in self._rejected else "the build now speaks against it"
        why, count = self._rows[word].get("why", ""), self._count(word)
        is_rare = count < _LEAST_TOKENS or count <= _SHARE * self._build.record["totals"]["corrected_tokens"]
        if is_rare or why.startswith((IN_OVERRIDES, answered_by(PERSON))):
            return ""
        if why.startswith(ANSWERED):
            return "it is frequent, and a model gave it"
        is_listed = word in self._seen and self._build.stored.legend.listings[self._seen[word]["listing"]] == "word"
        is_slip = _is_plain_slip(word, fold(entry[0], self._build.language), "from the glossary" in why)
        is_compound = " " in entry[0] and count > self._count(word, "correction_count")  # A slip would be the rarer.
        return "" if is_slip and not (is_listed or is_compound) else "it is frequent, and no plain slip"

    def _line(self, word: str, fix: str, case: str) -> str:
        # A row whose correction is its variant would be no entry.
        folded = fix if (folded := fold(fix, self._build.language)) == word else folded
        return "\t".join(map(guarded, (word, folded, fix, self._build.language, case))) + "\n"

    def _question(self, word: str, entry: Entry | None, reason: str) -> Question:
        live = self._live.get(word)
        now, then = (f"corrected to {described(each)}" if each else "left alone" for each in (live, entry))
        guess, *others = dict.fromkeys(filter(None, [self._folded(entry), live and live[0]]))
        question = {"variant": word, "correction": guess, "others": others, "count": self._count(word)}
        question |= {"before": live and live[0], "after": entry and entry[0], "answer": self._said.get(word)}
        question["now"] = f"In live.tsv it is {now}. It would be {then}, but that is held: {reason}."
        return question | {"reason": reason, "uses": shown_uses(self._seen.get(word, UNSEEN)["examples"])}


def _is_plain_slip(variant: str, correction: str, is_from_glossary: bool) -> bool:
    """Tell whether only marks and repeats part a variant from its correction, or a small edit that is no glossary's."""
    letters = (filter(str.isalnum, unicodedata.normalize("NFD", text)) for text in (variant, correction))
    written, meant = ([letter for letter, _ in groupby(own)] for own in letters)
    is_near = not is_from_glossary and OSA.distance(variant, correction) <= 1 + (len(variant) >= _LONG_WORD)
    return "/" not in variant and not is_short_form(variant, correction) and (written == meant or is_near)
