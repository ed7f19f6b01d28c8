"""A language model answers a build's questions, once it has shown that it can be trusted."""

from collections import Counter
from functools import partial
from typing import Any

from wordmend.dictionary.overrides import UNSURE
from wordmend.errors import InputError
from wordmend.pipeline.answering import language_model
from wordmend.pipeline.answering.folder import BuiltFolder, Refused
from wordmend.pipeline.answering.trust import KnownAnswer, Trust, objection, trust_tests
from wordmend.pipeline.console import Progress
from wordmend.pipeline.results.question_table import Question
from wordmend.pipeline.settings import AskSettings
from wordmend.spelling import fold

_MOST_UNREADABLE_IN_A_ROW, _FAILURES_SHOWN, _LONGEST_SHOWN = 5, 3, 60


class Asking:
    def __init__(self, folder: BuiltFolder, settings: AskSettings, progress: Progress) -> None:
        self._folder, self._settings, self._progress = folder, settings, progress
        self._questions, frequent = folder.questions(settings.model)[: settings.n], folder.stored.first()
        told, self._outcomes = language_model.instructions(folder, frequent), Counter[str]()
        self._request = partial(language_model.request_for, model=settings.model, told=told)
        self._tests = trust_tests(folder.stored, frequent, folder.decided().words) if self._questions else []

    def requests(self) -> list[language_model.Request]:
        """Return every request that would be sent, in its order."""
        return list(map(self._request, [*(test.question for test in self._tests), *self._questions]))

    def run(self) -> dict[str, Any]:
        """Ask the open questions, bring the tables up to date, and return the content of run.json."""
        if not self._questions:
            self._progress.say(f"There are no open questions for {self._settings.model}.")
            return self._folder.update()
        from wordmend.pipeline.answering.server import connected

        with connected(self._settings.url, self._settings.timeout) as self._server:
            try:
                self._check_trust()
                try:
                    self._ask_all()
                finally:
                    record = self._folder.update()
            finally:
                outcomes = ", ".join(f"{count:,} {name}" for name, count in self._outcomes.items()) or "no answers"
                used = " and ".join(f"{self._server.tokens[name]:,} {name} tokens" for name in ("prompt", "completion"))
                self._progress.say(f"{self._settings.model}: {outcomes}. It used {used}.")
        return record

    def _answer(self, question: Question) -> str | None:
        for is_last_try in (False, True):
            reply = self._server.reply(self._request(question), is_last_try)
            if answer := language_model.answer_in(reply, question["variant"], self._folder.language):
                return answer
        return None

    def _check_trust(self) -> None:
        trust = Trust(self._tests, self._folder.language)
        with self._progress.stage("Checking that the model can be trusted", len(self._tests)) as advance:
            for test in self._tests:
                try:
                    trust.take(test, self._answer(test.question))
                except language_model.Filtered:
                    if not trust.leave_out(test):
                        raise InputError(
                            f"{self._settings.url}: a content filter refused too much of the trust check to judge the "
                            "model by. Nothing was stored. Loosen the filter, or use `wordmend review`."
                        ) from None
                if not trust.holds():
                    failures = "; ".join(_failure(*each) for each in trust.failed[-_FAILURES_SHOWN:])
                    raise InputError(
                        f"{self._settings.model} failed the trust check, on words whose answers are known: {failures}. "
                        f"Nothing was stored. {self._cure('Try a larger model')}, or use `wordmend review`."
                    )
                advance()

    def _ask_all(self) -> None:
        unreadable = 0
        with self._progress.stage("Asking", len(self._questions)) as advance:
            for question in self._questions:
                try:
                    answer = self._answer(question)
                    outcome = "unreadable" if answer is None else self._store(question, answer)
                except language_model.Filtered:
                    self._progress.warn(f"A content filter refused {question['variant']!r}, so it is marked unsure.")
                    self._store(question, UNSURE)
                    outcome = "filtered"
                self._outcomes[outcome] += 1
                if (unreadable := unreadable + 1 if outcome == "unreadable" else 0) == _MOST_UNREADABLE_IN_A_ROW:
                    cause, cure = "were empty, cut short or not JSON", self._cure("Check the server")
                    raise InputError(
                        f"{self._settings.url}: its last {unreadable} replies {cause}. {cure}. {language_model.KEPT}"
                    )
                advance()

    def _cure(self, usual: str) -> str:
        return "Replies were cut off: raise the server's limit on their length" if self._server.cuts_replies else usual

    def _store(self, question: Question, answer: str) -> str:
        """Store an answer and name its outcome. A refused one is stored as unsure, so that a person is still asked."""
        word, model, language = question["variant"], self._settings.model, self._folder.language
        stays = fold(answer, language) == word
        reason = not stays and answer != UNSURE and objection(word, answer, language_model.offered(question), language)
        if not reason:
            try:
                # A model's capitals say nothing of the corpus's.
                self._folder.add({word: fold(answer, language)}, model)
                return "left alone" if stays else "unsure" if answer == UNSURE else "corrected"
            except Refused:
                reason = "it would lead round a circle"
        self._progress.warn(f"The answer {answer[:_LONGEST_SHOWN]!r} for {word!r} was refused, as {reason}.")
        self._folder.add({word: UNSURE}, model)
        return "refused"


def _failure(test: KnownAnswer, answer: str | None) -> str:
    word = test.question["variant"]
    said = {None: "gave no readable answer", UNSURE: "was unsure", word: "left it"}.get(answer)
    expected = "a right word" if test.kind == "right" else test.answer
    return f"for {word} ({expected}) it {said or f'said {answer!r:.{_LONGEST_SHOWN}}'}"
