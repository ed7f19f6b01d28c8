"""Run each stage as one short, linear pipeline, wherever the options after `--` say."""

import contextlib
import io
from collections.abc import Sequence
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.runners.runner import create_runner

from wordmend.errors import InputError
from wordmend.pipeline.progress import Progress
from wordmend.pipeline.running.runner import Runner, Work

# DirectRunner would first try to download Prism, so the runner behind it is named instead.
_LOCAL = "apache_beam.runners.portability.fn_api_runner.FnApiRunner"
# Beam knows these only by their full names.
_FULL_NAMES = {
    "dask": "apache_beam.runners.dask.dask_runner.DaskRunner",
    "pyspark": "beam_pyspark_runner.pyspark_runner.PySparkRunner",
}
_MOST_PARTITIONS = 512
_LOCAL_NAMES = ("direct", "directrunner", "fnapi", "fnapirunner", _LOCAL.lower())


class BeamRunner(Runner):
    """It `is_local` if the options name no other runner and leave Beam's own alone."""

    def __init__(self, beam_args: Sequence[str], workers: int | None, progress: Progress) -> None:
        super().__init__(workers, progress)
        self.args, name = list(beam_args), _runner_named(beam_args)
        self.name = name.rpartition(".")[2]
        self.is_local = name == _LOCAL and not self._given("--direct_num_workers", "--direct_running_mode")
        self.args.append(f"--runner={name}")
        if "dask" in name.lower() and not self._given("--dask_npartitions", "--dask_partition_size"):
            # Its default would give 128 of our large elements to one worker.
            self.args.append("--dask_partition_size=1")

    def _given(self, *flags: str) -> bool:
        return any(argument.startswith(flags) for argument in self.args)

    def run(self, label: str, elements: Sequence[Any], work: Work, processes: bool = False) -> None:
        """`work` should return little: Dask's runner holds on to every output."""
        with self.progress.stage(label, None):
            self._run(elements, label >> beam.Map(work))

    def _run(self, elements: Sequence[Any], transform: beam.PTransform) -> None:
        pipeline = beam.Pipeline(options=PipelineOptions(self.args))
        if self.name == "PySparkRunner":
            # It would put up to 100 of our large elements in one partition, but gives each Create its own.
            groups = (elements[first::_MOST_PARTITIONS] for first in range(min(len(elements), _MOST_PARTITIONS)))
            parts = [pipeline | f"Part {number}" >> beam.Create(group) for number, group in enumerate(groups)]
            _ = parts | beam.Flatten() | transform
        else:
            _ = pipeline | beam.Create(elements).with_output_types(Any) | transform
        result = pipeline.run()
        try:
            state = result.wait_until_finish()
        except KeyboardInterrupt:
            with contextlib.suppress(Exception):
                result.cancel()
            raise
        finally:
            if client := getattr(result, "client", None):  # DaskRunner leaves its connection open.
                client.close()
        if state != "DONE":
            raise RuntimeError(f"The pipeline ended in state {state}. See the runner's logs.")


def _runner_named(args: Sequence[str]) -> str:
    complaint, unknown = io.StringIO(), []
    try:
        with contextlib.redirect_stderr(complaint):
            name = PipelineOptions(list(args)).view_as(beam.options.pipeline_options.StandardOptions).runner or _LOCAL
            name = _FULL_NAMES.get(name.lower().removesuffix("runner"), name)
            if name.lower() in _LOCAL_NAMES:
                known = PipelineOptions([]).get_all_options()
                flags = (argument.partition("=")[0] for argument in args if argument.startswith("--"))
                unknown, name = [flag for flag in flags if flag[2:].removeprefix("no_") not in known], _LOCAL
            create_runner(name)
    except (ValueError, ImportError, AttributeError, SystemExit) as error:
        reason = complaint.getvalue().rpartition("error: ")[2].strip() or str(error).partition(". Valid")[0][:200]
        cure = "DaskRunner needs the `dask` extra, and PySparkRunner the packages that docs/clusters.md names."
        raise InputError(f"Beam refuses the options after -- ({reason}). {cure}") from None
    if unknown or not args[0].startswith("-"):
        raise InputError(f"{(unknown or args)[0]}: not an option of Beam's. wordmend's own arguments go before --.")
    return name
