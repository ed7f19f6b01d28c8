"""Choose the Beam runner that the options after `--` ask for, and run a job on it."""

import contextlib
import io
import logging
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions, StandardOptions
from apache_beam.runners.runner import create_runner

from wordmend.errors import InputError, StoreFault
from wordmend.files.storage import is_url
from wordmend.files.workspace import UNREACHABLE, Workspace
from wordmend.pipeline.console import Progress
from wordmend.threads import available_cores
from wordmend.transforms.shuffling import JobPipeline
from wordmend.transforms.step import Step

# DirectRunner would first try to download Prism, so the runner behind it is named instead.
_LOCAL = "apache_beam.runners.portability.fn_api_runner.FnApiRunner"
# Beam knows these only by their full names.
_FULL_NAMES = {
    **dict.fromkeys(["direct", "fnapi"], _LOCAL),
    "dask": "apache_beam.runners.dask.dask_runner.DaskRunner",
    "pyspark": "beam_pyspark_runner.pyspark_runner.PySparkRunner",
}
_OPTIONS_THAT_COUNT_WORKERS = ("parallelism", "direct_num_workers", "num_workers", "max_num_workers")
_MOST_PARTITIONS = 512
# The least and the most seconds between two looks at a job's progress, in a folder and on a store.
_PAUSES, _PAUSES_ON_STORE = (0.01, 0.5), (0.5, 5.0)

# Beam advises against threads in one process, but our kernels release the GIL. Its other modes are slower, and
# listen on every network interface.
logging.getLogger(f"{_LOCAL.rpartition('.')[0]}.fn_runner").addFilter(lambda record: "in_memory" not in str(record.msg))
# The job reports these itself, and Beam would add a traceback.
logging.getLogger("apache_beam.runners.common").addFilter(lambda record: not isinstance(record.msg, InputError))


class _BeamOptions(PipelineOptions):
    """Beam asks for a view of these at each check of a type, and would parse the flags anew each time."""

    view_as = lru_cache(maxsize=32)(PipelineOptions.view_as)


class Runner:
    """A runner has `workers` tasks going at once: as stated, as Beam's options have it, or one for each core."""

    def __init__(self, beam_args: Sequence[str], workers: int | None) -> None:
        full_name, given = _checked(beam_args)
        self.name, self.is_local = full_name.rpartition(".")[2], full_name == _LOCAL
        stated = (int(given.get(name) or 0) for name in _OPTIONS_THAT_COUNT_WORKERS)
        self.workers = workers or next((number for number in stated if number > 0), available_cores())
        self.runs_tasks_once = self.is_local and "direct_runner_bundle_repeat" not in given
        defaults = [f"--direct_num_workers={self.workers}"] if self.is_local else []
        if self.name == "FlinkRunner" and workers:
            defaults.append(f"--parallelism={workers}")
        if self.name == "DaskRunner" and "dask_npartitions" not in given:
            # Its own default would give 128 of our large elements to one worker.
            defaults.append("--dask_partition_size=1")
        self._args = [*defaults, *beam_args, f"--runner={full_name}"]

    def pipeline(self, workspace: Workspace) -> JobPipeline:
        pipeline = JobPipeline(options=_BeamOptions(self._args))
        pipeline.workspace = workspace
        return pipeline

    def spread(self, elements: Sequence[Any], width: int = 0) -> beam.PTransform:
        """Create a few large elements, each for a worker of its own. Later steps can use `width` workers."""
        if self.name in ("DaskRunner", "PySparkRunner"):
            # These keep the number of partitions that they start with.
            elements = [*elements, *[None] * (width - len(elements))]
        if self.name == "PySparkRunner":
            return _CreateApart(elements)
        return beam.Create(elements).with_output_types(Any)

    @contextlib.contextmanager
    def running(self, pipeline: JobPipeline, shared: Sequence[str], cure: str) -> Iterator["RunningJob"]:
        """Submit a pipeline. Its workers must reach the `shared` places, and `cure` says what to do if they cannot."""
        local = [place for place in shared if not is_url(place)]
        unreachable = InputError(
            f"{' or '.join(local or shared)}: {'is on this machine, and ' * bool(local)}the runner's workers cannot "
            f"reach it. {cure}"
        )
        if local and "dataflow" in self.name.lower():
            raise unreachable
        job = RunningJob(pipeline, unreachable)
        try:
            yield job
            job.finish()
        except KeyboardInterrupt:
            job.cancel()
            raise
        except Exception:
            job.stop()
            raise


@dataclass(eq=False)
class _CreateApart(Step):
    """PySparkRunner would put up to 100 elements in one partition, but gives each Create its own."""

    elements: Sequence[Any]

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        firsts = range(min(len(self.elements), _MOST_PARTITIONS))
        parts = [begin | f"Part {first}" >> beam.Create(self.elements[first::_MOST_PARTITIONS]) for first in firsts]
        return parts | beam.Flatten()


class RunningJob:
    """A thread of its own waits for the pipeline, so that the main one can show progress and take Ctrl-C."""

    def __init__(self, pipeline: JobPipeline, unreachable: InputError) -> None:
        self._workspace, self._unreachable, self._began = pipeline.workspace, unreachable, time.monotonic()
        self._ended = threading.Event()
        self._result: Any = None
        self._error: BaseException | None = None
        threading.Thread(target=self._run, args=[pipeline], daemon=True).start()

    def _run(self, pipeline: JobPipeline) -> None:
        try:
            self._result = pipeline.run()
            if (state := self._result.wait_until_finish()) != "DONE":
                raise RuntimeError(f"The pipeline ended in state {state}. See the runner's logs.")
        except BaseException as error:
            # Beam adds a step's name by raising another error, which has lost the number of an OSError.
            self._error = error.__context__ if hasattr(error, "_tagged_with_step") else error
        finally:
            with contextlib.suppress(Exception):
                self._result.client.close()  # DaskRunner leaves its connection open.
            self._ended.set()

    def wait_for(self, progress: Progress, label: str, prefix: str, number: int) -> float:
        """Show a stage until the workers have left `number` notes with this `prefix`, and return its seconds."""
        (least, most), done = _PAUSES_ON_STORE if is_url(self._workspace.folder) else _PAUSES, 0
        began = time.monotonic()
        with progress.stage(label, number) as advance:
            while done < number and not self._ended.wait(min(most, least + (time.monotonic() - self._began) / 50)):
                with contextlib.suppress(StoreFault):
                    for _ in range(done, done := self._workspace.count_notes(prefix)):
                        advance()
        if done < number:
            self.finish()
            if not all(self._workspace.has_note(f"{prefix}{each}") for each in range(number)):
                raise self._unreachable
        return round(time.monotonic() - began, 3)

    def finish(self) -> None:
        """Wait for the end, and raise what has gone wrong."""
        self._ended.wait()
        failure = self._workspace.note("failure") if self._workspace.has_note("failure") else ""
        if UNREACHABLE in f"{failure}{self._error}":
            raise self._unreachable
        if failure:
            raise InputError(failure)
        if self._error and self._workspace.has_note("fault"):
            raise StoreFault(self._workspace.note("fault"))
        if self._error and "failed in state" in str(self._error):
            reason = str(self._error).strip().splitlines()[-1].rstrip(".")
            raise RuntimeError(f"The runner gave up ({reason}). If it lost a worker, run the job again.")
        if self._error:
            raise self._error

    def stop(self) -> None:
        """The workers pass over what they have not begun, so the job soon ends."""
        with contextlib.suppress(InputError, OSError):
            self._workspace.stop()
        self._ended.wait()

    def cancel(self) -> None:
        with contextlib.suppress(Exception):
            self._workspace.stop()
            self._result.cancel()


def _checked(args: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """Return the runner's full name, and the options that were given."""
    complaint = io.StringIO()
    if not args:
        return _LOCAL, {}
    try:
        with contextlib.redirect_stderr(complaint):
            name = PipelineOptions(list(args)).view_as(StandardOptions).runner or _LOCAL
            name = _FULL_NAMES.get(name.lower().removesuffix("runner"), name)
            create_runner(name)
            values = PipelineOptions(list(args)).get_all_options(retain_unknown_options=True)
    except (ValueError, ImportError, AttributeError, SystemExit) as error:
        reason = complaint.getvalue().rpartition("error: ")[2].strip() or str(error).partition(". Valid")[0][:200]
        cure = "DaskRunner needs the `dask` extra, and PySparkRunner the packages that docs/clusters.md names."
        raise InputError(f"Beam refuses the options after -- ({reason}). {cure}") from None
    flags = [argument[2:].partition("=")[0] for argument in args if argument.startswith("--")]
    # A job server may know more options than Python does.
    known = PipelineOptions([]).get_all_options()
    unknown = [f"--{flag}" for flag in flags if name == _LOCAL and flag.removeprefix("no_") not in known]
    if unknown or not args[0].startswith("-"):
        raise InputError(f"{(unknown or args)[0]}: not an option of Beam's. wordmend's own arguments go before --.")
    return name, {flag: values.get(flag) for flag in flags}
