"""Decide what of a build may go live, and what is held until a person has seen it."""

import unicodedata
from itertools import groupby

from rapidfuzz.distance import OSA

from wordmend.dictionary.answer_file import AnswerFile
from wordmend.dictionary.meaning import LIVE_HEADER, without_chains
from wordmend.dictionary.overrides import MODEL, PERSON, Decided, answered_by
from wordmend.dictionary.pair_files import guarded
from wordmend.dictionary.tsv import rows_named
from wordmend.files.decoding import read_text
from wordmend.files.discovery import CORRECTIONS_FILE
from wordmend.files.storage import Storage, join
from wordmend.matching.method_settings import IN_OVERRIDES
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.updating import Update
from wordmend.pipeline.results.comparing import Entry, Table, described
from wordmend.pipeline.results.history import History
from wordmend.pipeline.results.question_table import Question, shown_uses
from wordmend.pipeline.results.stored_decisions import UNSEEN
from wordmend.spelling import ANY_CASE, fold, is_short_form

# An entry is frequent if it makes more than this share of the dictionary's changes, and at least so many.
_SHARE, _LEAST_TOKENS = 1 / 500, 10
# Below this score a build speaks against a live entry. A word of this length may be two edits from its correction.
_AGAINST, _LONG_WORD = 0.25, 8


class Plan:
    """Works out the `new` live.tsv from the `old`, and the questions about what is `held`. It writes nothing."""

    def __init__(self, folder: str, storage: Storage, holds: bool = True) -> None:
        self.build, self.history = build, history = BuiltFolder(folder, storage), History(folder, storage)
        file, self.old, path = AnswerFile(folder, storage), history.live(), join(folder, CORRECTIONS_FILE)
        is_answered = file.answers or any(build.record["answers"].values())
        updated = Update(folder, storage, build.record, file).files() if is_answered else {}
        table = Table(updated.get(CORRECTIONS_FILE) or storage.read(path), path)
        self._live, self._built, self._said = self.old.entries, table.entries, file.of_people()
        words = {word for word, _ in self._live.items() ^ self._built.items()}
        self._rows, self._seen = table.rows(words), build.stored.of(words)
        self._in_review = rows_named(read_text(join(folder, "review.tsv"), storage), words)
        by_people = Decided().then([pair for pair in file.answers if not pair.by.startswith(MODEL)], "", build.language)
        self._rejected = {
            *by_people.protected,
            *build.record.get("protected", ()),
            *build.stored.overridden(self._seen),
        }
        self._left = set(file.decided(build.language).protected)
        for word in [word for word, pin in history.pins.items() if not holds or pin["answer"] != self._said.get(word)]:
            del history.pins[word]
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
        return fold(entry[0], self.build.language) if entry else None

    def _count(self, word: str) -> int:
        cell = self._rows.get(word, {}).get("count", "")
        return int(cell) if cell.isdecimal() else self._seen.get(word, UNSEEN)["count"]

    def _wanted(self, word: str) -> Entry | None:
        """Return the entry that the word would have if nothing were held."""
        live, built, seen = self._live.get(word), self._built.get(word), self._seen.get(word)
        if built:
            # An answer that confirms a live entry does not widen its case.
            confirms = self._rows[word].get("why", "").startswith("answered") and self._folded(live) == self._folded(
                built
            )
            return (built[0], live[1]) if live and confirms and built[1] == ANY_CASE else built
        if word in self._rejected or not seen:
            return None if word in self._rejected else live
        score = dict(zip(seen["candidates"], seen["scores"], strict=True)).get(self._folded(live), 0)
        is_near = score >= min(_AGAINST, self.build.stored.legend.threshold / 2)
        is_near |= self._in_review.get(word, {}).get("correction") == self._folded(live)
        return live if is_near and word not in self._left else None

    def _reason_to_hold(self, word: str, entry: Entry | None) -> str:
        if (pin := self.history.pins.get(word)) and pin["undone"] == self._folded(entry):
            return "a restore undid this change"
        if not entry:
            return "" if word in self._rejected else "the build now speaks against it"
        why, count = self._rows[word].get("why", ""), self._count(word)
        is_rare = count < _LEAST_TOKENS or count <= _SHARE * self.build.record["totals"]["corrected_tokens"]
        if is_rare or why.startswith((IN_OVERRIDES, answered_by(PERSON))):
            return ""
        if why.startswith(answered_by(MODEL)):
            return "it is frequent, and a model gave it"
        is_listed = word in self._seen and self.build.stored.legend.listings[self._seen[word]["listing"]] == "word"
        is_slip = not is_listed and is_plain_slip(word, fold(entry[0], self.build.language), "from the glossary" in why)
        return "" if is_slip else "it is frequent, and no plain slip"

    def _line(self, word: str, fix: str, case: str) -> str:
        # A row whose correction is its variant would be no entry.
        folded = fix if (folded := fold(fix, self.build.language)) == word else folded
        return "\t".join(map(guarded, (word, folded, fix, self.build.language, case))) + "\n"

    def _question(self, word: str, entry: Entry | None, reason: str) -> Question:
        live = self._live.get(word)
        now, then = (f"corrected to “{described(each)}”" if each else "left alone" for each in (live, entry))
        guess, *others = dict.fromkeys(filter(None, [self._folded(entry), live and live[0]]))
        question = {"variant": word, "correction": guess, "others": others, "count": self._count(word)}
        question |= {"before": live and live[0], "after": entry and entry[0], "answer": self._said.get(word)}
        question["now"] = f"In live.tsv it is {now}. It would be {then}, but is held, as {reason}."
        return question | {"reason": reason, "uses": shown_uses(self._seen.get(word, UNSEEN)["examples"])}


def is_plain_slip(variant: str, correction: str, is_from_glossary: bool = False) -> bool:
    """Tell whether only marks and repeats part a variant from its correction, or a small edit that is no glossary's."""
    letters = (filter(str.isalnum, unicodedata.normalize("NFD", text)) for text in (variant, correction))
    written, meant = ([letter for letter, _ in groupby(own)] for own in letters)
    is_near = not is_from_glossary and OSA.distance(variant, correction) <= 1 + (len(variant) >= _LONG_WORD)
    return "/" not in variant and not is_short_form(variant, correction) and (written == meant or is_near)
