"""Take `build` and `count` from their settings to published results, which the cache may have already."""

import contextlib
import hashlib
import json
import os
import time
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from wordmend import __version__
from wordmend.counting.cache import CountCache
from wordmend.counting.tasks import Planned, Task, segments_by_task, shards_for
from wordmend.dictionary.overrides import AnswerFile
from wordmend.dictionary.tsv import TABLES_VERSION
from wordmend.errors import InputError, PathLike
from wordmend.files.discovery import CORRECTIONS_FILE, RESULT_FILES, RUN_FILE, Found, find_files, read_run_record
from wordmend.files.outputs import refuse_to_overwrite
from wordmend.files.storage import Storage, absolute, identity, join
from wordmend.files.stores import import_beam
from wordmend.files.workspace import Workspace
from wordmend.kernels.local_cache import distrust
from wordmend.kernels.precompiling import compiling, missing_kernels
from wordmend.known_words.sources import language_table
from wordmend.pipeline import inputs
from wordmend.pipeline.answering.asking import Asking
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.promoting import promoted
from wordmend.pipeline.answering.updating import Update
from wordmend.pipeline.console import Progress, live_summary
from wordmend.pipeline.results.comparing import changes_between
from wordmend.pipeline.results.dictionary import ShardResults, write_dictionary
from wordmend.pipeline.results.earlier import EarlierResults
from wordmend.pipeline.results.publish import Publication, private_folder, publication
from wordmend.pipeline.results.stored_decisions import StoredDecisions
from wordmend.pipeline.results.tables import WordList
from wordmend.pipeline.settings import Settings, make_settings

Record = dict[str, Any]
_TOTALS = ("tokens", "documents", "words", "known_tokens", "stop_word_tokens", "skipped_tokens", "records")
_READ_TOTALS = ("empty_records", "bad_records", "bytes_counted", "bytes_reused")
_MOST_WARNINGS = 50
_CURE = "Give -o or --work-dir, and any --cache, as a URL such as s3://, or a folder that every worker has at one path."


def build(inputs: PathLike | Sequence[PathLike] = (), output: PathLike | None = None, **settings: Any) -> Record:
    """Do what `wordmend build` does, and return the content of run.json.

    Each keyword is the flag of the same name, and `beam_args` is the list of options after `--`.
    """
    return Job("build", make_settings({"inputs": inputs, "output": output, **settings}), Progress()).run()


def count(inputs: PathLike | Sequence[PathLike] = (), output: PathLike | None = None, **settings: Any) -> Record:
    """Do what `wordmend count` does, and return the content of run.json. The keywords are those of `build`."""
    return Job("count", make_settings({"inputs": inputs, "output": output, **settings}), Progress()).run()


class Job:
    def __init__(self, command: str, settings: Settings, progress: Progress) -> None:
        self.command, self.settings, self.progress = command, settings, progress
        self.options, self.storage = settings.options, settings.storage
        self.options.load_with(self.storage, settings.output if command == "build" else None)
        self.started, self.began = datetime.now(UTC), time.perf_counter()
        self.times, self.warnings = dict[str, float](), list[str]()

    def warn(self, message: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS:
            self.progress.warn(message)
        elif len(self.warnings) == _MOST_WARNINGS:
            self.progress.warn("There are more warnings, which run.json lists.")
        self.warnings.append(message)

    def run(self) -> Record:
        record, folder = self._run(), self.settings.output
        if self.settings.ask and self.command == "build":
            self.progress.say("The results are written. The language model is asked next.")
            record = Asking(BuiltFolder(folder, self.storage), self.settings.ask, self.progress).run()
        if self.settings.promote and self.command == "build":
            done = promoted(folder, self.storage)
            for line in live_summary(done, folder, most=10):
                self.progress.say(line)
            record = read_run_record(folder, self.storage) or record
        return record

    def _run(self) -> Record:
        """Whatever can be checked is checked before the work starts, and nothing is replaced until all is written."""
        files = find_files([given for given in self.settings.inputs if given != "-"], self.storage, self.warn)
        files += [inputs.STANDARD_INPUT] * ("-" in self.settings.inputs)
        self._refuse_to_overwrite(files)
        _ = self.options.loaded.stop_words, self.options.loaded.method
        for path, (_, unused) in self.options.loaded.own_glossaries.items():
            if shown := ", ".join(map(repr, unused[:5])) + ", ..." * (len(unused) > 5):
                self.warn(f"{path}: a form must be one word, and its meaning a short text. Not used: {shown}.")
        with contextlib.ExitStack() as stack:
            out = stack.enter_context(publication(self.settings.output, self.storage))
            self._keep_decisions(out)
            cache, said = self._cache(), len(self.warnings)
            earlier = EarlierResults.of(self.command, self.settings, files) if cache else None
            if earlier and (record := earlier.restore(out, self.warn)):
                return self._publish(record, out)
            scratch = stack.enter_context(private_folder(self.settings.work_dir or self.settings.output, self.storage))
            plans = inputs.plan_inputs(files, self.settings, scratch, cache, self.warn)
            record = self._results(plans, Workspace(scratch, self.storage), cache, out)
            if cache:
                cache.prune([segment for plan in plans if plan.stamp for segment in plan.segments])
            if earlier:
                earlier.save(record, self.warnings[said:], out)
            return self._publish(record, out)

    def _refuse_to_overwrite(self, files: Sequence[Found]) -> None:
        """The overrides may be a result, as `_keep_decisions` sees to them."""
        given = [found.file.path for found in files] + [*filter(None, [self.settings.config])]
        given += [path for path in self.options.files() if path != self.options.overrides or self.command == "count"]
        names = RESULT_FILES if self.command == "build" else ("wordlist.tsv", RUN_FILE)
        outputs = [join(self.settings.output, name) for name in names]
        refuse_to_overwrite(given, outputs, "This run would replace it, so copy it or choose another -o.")

    def _keep_decisions(self, out: Publication) -> None:
        """An edited review.tsv may be given where it lies, but this run replaces it, so a copy is kept."""
        path, results = self.options.overrides, {identity(join(self.settings.output, name)) for name in RESULT_FILES}
        if not path or identity(str(path)) not in results or self.command != "build":
            return
        content = self.storage.read(str(path))
        digest, last = hashlib.sha256(content).hexdigest(), read_run_record(self.settings.output, self.storage) or {}
        if last.get("files", {}).get(os.path.basename(path), {}).get("sha256") == digest:
            raise InputError(f"{path}: is as the last run wrote it. Edit it, or to accept every row give a copy of it.")
        name = f"decisions-{digest[:8]}.tsv"
        out.write(name, [content])
        self.warn(f"{path} is being replaced. Your decisions are kept in {name}: give that as --overrides from now on.")

    def _cache(self) -> CountCache | None:
        if not (folder := self.settings.cache):
            return None
        self.storage.make_folder(folder)
        reading, language = self.options.reading(), self.options.first_language
        return CountCache(absolute(folder), self.storage, reading, self.command == "build", language)

    def _no_words(self) -> InputError:
        return InputError(f"{', '.join(self.settings.inputs[:3])}: holds no words. Check the path and --text-field.")

    def _results(
        self, plans: Sequence[Planned], workspace: Workspace, cache: CountCache | None, out: Publication
    ) -> Record:
        if not any(plan.segments for plan in plans):
            raise self._no_words()
        for message in [] if self.options.text_field else inputs.chosen_fields(plans):
            self.progress.say(message)
        self._prepare(plans)
        from wordmend.pipeline.chain import job_pipeline
        from wordmend.pipeline.runner import Runner

        runner, is_build = Runner(self.settings.beam_args, self.settings.workers), self.command == "build"
        how = self.storage, is_build, self.options.document == "file", cache
        tasks = [Task(number, own, *how) for number, own in enumerate(segments_by_task(plans, runner.workers))]
        shards = shards_for(tasks, runner.workers)
        workspace.open()
        pipeline = job_pipeline(self.command, tasks, shards, self.options.for_steps(), runner, workspace)
        shared = [os.path.dirname(workspace.folder), *([cache.folder] if cache else [])]
        with runner.running(pipeline, shared, _CURE) as job:
            self.times["count"] = job.wait_for(self.progress, "Counting words", "counts-", len(tasks))
            notes = [workspace.note(f"counts-{task.number}") for task in tasks]
            described, totals = inputs.account(plans, notes, self.settings.max_bad_share, self.warn)
            if not totals["tokens"]:
                raise self._no_words()
            ranked = "shard-" if is_build else "results-"
            self.times["rank"] = job.wait_for(self.progress, "Ranking words", ranked, shards)
            if is_build:
                self.times["match"] = job.wait_for(self.progress, "Matching words", "results-", shards)
        began, record = time.perf_counter(), self._write(ShardResults(workspace, shards), totals, out)
        self.times["write"] = round(time.perf_counter() - began, 3)
        # Beam's options can hold credentials, so only the runner's name is recorded.
        return record | {"inputs": described, "settings": {"workers": runner.workers, "runner": runner.name}}

    def _prepare(self, plans: Sequence[Planned]) -> None:
        """Compile any kernels that are still missing, and meanwhile load the word list."""
        work = {"count", self.command, *(plan.segments[0].source.format for plan in plans)}
        if problem := distrust():
            self.progress.warn(problem)
        if missing := missing_kernels(work):
            self.progress.say("Compiling kernels. Only the first run does so, and `wordmend warm-up` does it ahead.")
            with compiling(missing, self.settings.workers):
                language_table(self.options.first_language)
        import_beam()

    def _write(self, shards: ShardResults, counted: Counter[str], out: Publication) -> Record:
        if shards.totals["sharded_tokens"] != counted["tokens"]:
            raise RuntimeError("The runner has lost or repeated some of the counts. Run the job again.")
        totals = {name: counted[name] + shards.totals[name] for name in (*_TOTALS, *_READ_TOTALS, "top_k")}
        if not totals["words"]:
            raise InputError(f"{self.options.stop_words}: leaves no word of the corpus. Shorten the list.")
        words, record = WordList(), {"totals": totals}
        if self.command == "count":
            out.write("wordlist.tsv", words.lines(shards.streams("words")))
        else:
            with self.progress.stage("Writing results"):
                record = write_dictionary(shards, self.options, totals, words, out)
            if "," in self.options.language and (lost := StoredDecisions(out.staging, Storage()).forgone()):
                self.warn(f"A later language has these words, so they get no entry: {lost}. --overrides can mend them.")
        has_list = self.options.first_language != "none" or self.options.known_words
        share = totals["known_tokens"] / totals["tokens"]
        if has_list and (message := inputs.language_warning(share, words.commonest, self.options.language)):
            self.warn(message)
        return record

    def _take_answers(self, record: Record, out: Publication) -> None:
        """Lay the answers over the tables, last of all, since a review may store some while a build runs."""
        file = AnswerFile(self.settings.output, self.storage)
        if not file.is_own:
            self.warn(f"{file.path}: has no line with the columns variant and correction, so it gives no answers.")
        if file.answers:
            for name, content in Update(out.staging, Storage(), record, file).files().items():
                out.write(name, [content])

    def _publish(self, record: Record, out: Publication) -> Record:
        method, settings = self.options.loaded.method, self.settings
        used = self.options.as_dict() | {"threshold": method.bands.similar, "measure": method.measure}
        used |= {name: getattr(settings, name) for name in ("inputs", "output", "cache", "max_bad_share")}
        record["settings"] = used | {"review_from": method.bands.maybe} | record["settings"]
        head = {"tool": "wordmend", "format_version": TABLES_VERSION, "version": __version__, "command": self.command}
        with out.turn():
            if self.command == "build":
                self._take_answers(record, out)
                old, new = (join(folder, CORRECTIONS_FILE) for folder in (settings.output, out.staging))
                record["changes"] = changes_between(old, new, self.storage)
            times: Record = {"started": self.started.isoformat(timespec="seconds"), **self.times}
            times["total"] = round(time.perf_counter() - self.began, 3)
            files = {name: out.files[name] for name in RESULT_FILES if name in out.files}
            record["left_out"] = inputs.left_out(self.warnings, record["totals"]["bad_records"])
            head |= {"settings": record["settings"], "files": files, "times": times, "warnings": self.warnings}
            out.write_json(RUN_FILE, head | record)
        return dict(json.loads(json.dumps(head | record)))
