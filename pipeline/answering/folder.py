"""Hand out a finished build's questions and store their answers, for whoever answers them."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

from wordmend.dictionary.overrides import MODEL, PERSON, UNSURE, Answer, AnswerFile, Decided, problem_with
from wordmend.dictionary.pair_files import Pair
from wordmend.errors import InputError, PathLike
from wordmend.files.decoding import read_text
from wordmend.files.discovery import QUESTIONS_FILE, RUN_FILE
from wordmend.files.storage import Storage, join
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering.trust import objection
from wordmend.pipeline.answering.updating import Update
from wordmend.pipeline.results.history import History
from wordmend.pipeline.results.publish import locked, publication
from wordmend.pipeline.results.question_table import Question, questions_from, shown_uses
from wordmend.pipeline.results.stored_decisions import UNSEEN, Row, StoredDecisions, finished_build
from wordmend.pipeline.settings import check_model_name
from wordmend.spelling import fold

_LONGEST_ANSWER = 200


class Refused(InputError):
    """An answer cannot be used."""


class BuiltFolder:
    def __init__(self, path: str, storage: Storage) -> None:
        self.path, self.storage, self.record = path, storage, finished_build(path, storage, QUESTIONS_FILE)
        self.stored = StoredDecisions(path, storage)
        self.language = self.stored.legend.language
        # Each answer that was stored from here, and the one that it replaced, if any.
        self._given: list[tuple[Answer, Answer | None]] = []

    def decided(self) -> Decided:
        return AnswerFile(self.path, self.storage).decided(self.language)

    def questions(self, for_model: str | None = None) -> list[Question]:
        """Return the questions that are still open. A model is not asked again what it was unsure of."""
        path, file = join(self.path, QUESTIONS_FILE), AnswerFile(self.path, self.storage)
        settled = file.decided(self.language).words
        settled |= {pair.left for pair in file.answers if for_model and pair.by == MODEL + for_model}
        return [each for each in questions_from(read_text(path, self.storage), path) if each["variant"] not in settled]

    def answers_to_check(self) -> list[Question]:
        """Turn the answers of models into questions whose guess is the answer."""
        rows = [row for row in self.decided().rows if row[2].startswith(MODEL)]
        stored, questions = self.stored.of([word for word, *_ in rows]), []
        for word, answer, by in rows:
            row = stored.get(word, UNSEEN)
            now = f"The model {by.removeprefix(MODEL)} answered it."
            question = {"variant": word, "correction": answer, "count": row["count"], "now": now}
            others = [each for each in row["candidates"] if each != answer]
            questions.append(question | {"others": others, "uses": shown_uses(row["examples"])})
        return sorted(questions, key=lambda question: -question["count"])

    def add(self, answers: Mapping[str, str], model: str | None = None) -> list[Answer]:
        """Store all of the answers, or raise `Refused` and store none. They are on disk when this returns."""
        by = MODEL + model if model else PERSON
        words = (" ".join(fold(word, self.language).split()) for word in answers)
        rows = [(word, " ".join(fix.split()), by) for word, fix in zip(words, answers.values(), strict=True)]
        for word, fix, _ in rows:
            if problem := _problem_with(word, fix, bool(model)):
                raise Refused(f"{problem[0].upper()}{problem[1:]}. Give another answer.")
        with locked(self.path):
            file = AnswerFile(self.path, self.storage)
            file.decided(self.language)  # A fault of the file's own is no reason to refuse these.
            try:
                Decided().then([*file.answers, *(Pair(0, *row[:2], by=by) for row in rows)], file.path, self.language)
            except InputError:
                shown = ", ".join(f"{word} -> {fix}" for word, fix, _ in rows[:3])
                raise Refused(f"With the others, {shown} would lead round a circle. Give another answer.") from None
            file.change(added=rows)
        earlier = {(pair.left, pair.by): (pair.left, pair.right, pair.by) for pair in file.answers}
        self._given += [(row, earlier.get((row[0], by))) for row in rows]
        return rows

    def objections(self, answers: Mapping[str, str]) -> dict[str, str]:
        """Give the reason against each of a model's answers that breaks the rules on meaning."""
        offered = {each["variant"]: [each["correction"], *each["others"]] for each in self.questions()}
        changes = ((word, fold(word, self.language), fix) for word, fix in answers.items() if fix != word)
        reasons = {word: objection(own, fix, offered.get(own, []), self.language) for word, own, fix in changes}
        return {word: reason for word, reason in reasons.items() if reason}

    def add_usable(self, pairs: Sequence[Pair]) -> list[tuple[Pair, str]]:
        """Store the rows of a file as if each had been typed, and return those that are refused, with the reason."""
        model = pairs[0].by.removeprefix(MODEL) if pairs and pairs[0].by.startswith(MODEL) else None
        if len({pair.by for pair in pairs}) <= 1:
            answers = {pair.left: pair.right for pair in pairs}
            try:
                if model and (reasons := self.objections({w: fix for w, fix in answers.items() if fix != UNSURE})):
                    raise Refused(f"A model gave it, and {reasons.popitem()[1]}.")
                self.add(answers, model)
                return []
            except Refused as error:
                if len(pairs) == 1:
                    return [(pairs[0], str(error))]
        return self.add_usable(pairs[: len(pairs) // 2]) + self.add_usable(pairs[len(pairs) // 2 :])

    def take_back(self) -> None:
        """Remove the answer that was stored last, and bring back any that it replaced."""
        given, earlier = self._given.pop()
        with locked(self.path):
            AnswerFile(self.path, self.storage).change(*(([earlier], []) if earlier else ([], [given])))

    def update(self, sample: Row | None = None) -> dict[str, Any]:
        """Bring the tables up to date with the answers, keep the result of any `sample`, and return run.json."""
        with publication(self.path, self.storage) as out, out.turn():
            # A build may have replaced the files since they were first read.
            record = finished_build(self.path, self.storage, QUESTIONS_FILE)
            update = Update(self.path, self.storage, record, AnswerFile(self.path, self.storage))
            for name, content in update.files().items():
                out.write(name, [content])
                # A table that a person has edited must go on looking edited.
                record["files"][name] = record["files"][name] if update.was_edited(name) else out.files[name]
            with contextlib.suppress(InputError):  # A damaged history does not keep answers from the tables.
                history = History(self.path, self.storage)
                # An answer lifts a restore's pin even if it is merely given again, which answers.tsv does not show.
                lifted = [history.pins.pop(word, None) for (word, _, by), _ in self._given if by == PERSON]
                history.samples += [sample] if sample else []
                if sample or any(lifted):
                    history.save(out)
            out.write_json(RUN_FILE, record)
        return record


def _problem_with(word: str, answer: str, is_model: bool) -> str:
    if not word or not answer or word.startswith("#"):
        return "an answer needs a word and what it stands for"
    if len(answer) > _LONGEST_ANSWER or not (word + answer).replace("\u200c", "").replace("\u200d", "").isprintable():
        return f"an answer is at most {_LONGEST_ANSWER} printable characters"
    if "\ufffd" in answer and word != answer:
        return "it has a letter that could not be decoded"
    if answer == UNSURE:
        return "" if is_model else f"{UNSURE} is no answer"
    return problem_with(word, answer)


def questions(output: PathLike) -> list[Question]:
    """Return the open questions of the build in `output`, the most valuable first, as rows of questions.tsv."""
    return BuiltFolder(os.fspath(output), BeamStorage()).questions()


def answer(output: PathLike, answers: Mapping[str, str | None], *, model: str | None = None) -> dict[str, str]:
    """Store answers for the build in `output`, and bring its tables up to date. None leaves a word alone.

    With the name of a `model` they count as its answers. Those that break the rules on meaning are then left out, and
    returned with the reason.
    """
    is_text = isinstance(answers, Mapping) and all(
        isinstance(word, str) and isinstance(fix, str | None) for word, fix in answers.items()
    )
    if not is_text:
        raise InputError("answer takes a dict from each word to its correction, or to None to leave it alone.")
    folder, refused = BuiltFolder(os.fspath(output), BeamStorage()), {}
    given = {word: word if fix is None else fix for word, fix in answers.items()}
    if model is not None:
        check_model_name(model)
        refused = folder.objections(given)
    folder.add({word: fix for word, fix in given.items() if word not in refused}, model)
    folder.update()
    return refused
