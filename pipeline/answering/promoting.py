"""Make live.tsv from a build, or put back an earlier version of it."""

import contextlib
import os

from wordmend.dictionary.answer_file import AnswerFile
from wordmend.errors import InputError, PathLike, check_number
from wordmend.files.discovery import LIVE_FILE, REPORT_FILE, RUN_FILE, read_run_record
from wordmend.files.storage import Storage, join
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering.holding import Plan
from wordmend.pipeline.results.comparing import changes, counts_of
from wordmend.pipeline.results.history import History
from wordmend.pipeline.results.publish import Publication, locked, publication
from wordmend.pipeline.results.question_table import Question
from wordmend.pipeline.results.report import with_earlier
from wordmend.pipeline.results.stored_decisions import Row
from wordmend.spelling import fold


def promote(output: PathLike, *, all: bool = False, dry_run: bool = False, restore: int | None = None) -> Row:
    """Do what `wordmend promote` does. Return the live `version`, its `changes` with their `counts`, and what is `held`.

    The changes are like those of `diff`, and what is held is a list of questions.
    """
    check_number("restore", restore, int, 1)
    if all and restore:
        raise InputError("--restore puts back a version as it was. Leave out --all.")
    return promoted(os.fspath(output), BeamStorage(), not all, dry_run, restore)


def promoted(
    folder: str, storage: Storage, holds: bool = True, dry_run: bool = False, restore: int | None = None
) -> Row:
    with contextlib.ExitStack() as stack:
        out = None if dry_run else stack.enter_context(publication(folder, storage, [LIVE_FILE]))
        stack.enter_context(out.turn() if out else locked(folder))
        if restore:
            history = History(folder, storage)
            old, new, held = history.live(may_be_damaged=True), history.version(restore), []
            found, said = changes(old, new), {}
            with contextlib.suppress(InputError):  # A restore must work whatever else is broken.
                said = AnswerFile(folder, storage).of_people()
            for word, undone in ((change["variant"], change["before"]) for change in found):
                history.pins[word] = {"undone": undone and fold(undone), "answer": said.get(word)}
            facts = {"build": history.versions[restore - 1]["build"], "origin": f"restored from version {restore}"}
        else:
            plan = Plan(folder, storage, holds)
            history, old, new, held = plan.history, plan.old, plan.new, plan.held
            found = changes(old, new, [plan.build.stored])
            facts = {"build": plan.build.record["times"]["started"], "origin": "promoted" + " with --all" * (not holds)}
        if out:
            history.publish(old, new, found, facts, out)
            _announce(len(history.versions), None if restore else held, out)
    return {"version": len(history.versions), "counts": counts_of(found), "changes": found, "held": held}


def _announce(version: int, held: list[Question] | None, out: Publication) -> None:
    """Tell the page and run.json what is live and what waits. After a restore, the next promotion works that out."""
    if not (record := read_run_record(out.output, out.storage)):
        return
    if out.storage.find(path := join(out.output, REPORT_FILE)) and REPORT_FILE in record.get("files", ()):
        with contextlib.suppress(ValueError):  # A damaged page stays as it is.
            out.write(REPORT_FILE, [with_earlier(out.storage.read(path), held=held or [])])
            record["files"][REPORT_FILE] = out.files[REPORT_FILE]
    out.write_json(RUN_FILE, record | {"live": {"version": version, "held": len(held or ())}})
