"""Run one short, linear pipeline: on this machine, or wherever the options after `--` say."""

import contextlib
import io
from collections.abc import Sequence
from functools import partial
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.runners.runner import create_runner

from wordmend.cores import available_cores
from wordmend.errors import InputError
from wordmend.pipeline.pool import OnPool, open_pool
from wordmend.pipeline.progress import Progress
from wordmend.pipeline.worker import through
from wordmend.transforms.step import Step

# DirectRunner would first try to download Prism, so local runs name the runner behind it.
_LOCAL = "apache_beam.runners.portability.fn_api_runner.FnApiRunner"
# Beam knows these only by their full names.
_FULL_NAMES = {
    "dask": "apache_beam.runners.dask.dask_runner.DaskRunner",
    "pyspark": "beam_pyspark_runner.pyspark_runner.PySparkRunner",
}
_MOST_PARTITIONS = 512
_LOCAL_NAMES = ("direct", "directrunner", "fnapi", "fnapirunner", _LOCAL.lower())


class Runner:
    def __init__(self, beam_args: Sequence[str], workers: int | None, progress: Progress) -> None:
        self.args, self.workers, self.progress = list(beam_args), workers or available_cores(), progress
        name = _runner_named(self.args) if self.args else _LOCAL
        self.name = name.rpartition(".")[2]
        self.is_local = name == _LOCAL and not self._given("--direct_num_workers", "--direct_running_mode")
        self.args.append(f"--runner={name}")
        if "dask" in name.lower() and not self._given("--dask_npartitions", "--dask_partition_size"):
            # Its default would give 128 of our large elements to one worker.
            self.args.append("--dask_partition_size=1")

    def _given(self, *flags: str) -> bool:
        return any(argument.startswith(flags) for argument in self.args)

    def run(self, label: str, elements: Sequence[Any], steps: Sequence[Step], processes: bool = False) -> None:
        # The steps are fused here, so that only numbers pass through the runner: Dask's holds on to every output.
        functions = [step.function() for step in steps]
        with self.progress.stage(label, len(elements) if self.is_local else None) as advance:
            if not self.is_local:
                self._run(elements, label >> beam.Map(partial(through, functions)))
                return
            with open_pool(min(self.workers, len(elements)), processes, advance) as pool:
                self._run(elements, label >> beam.ParDo(OnPool(pool.token, functions)))

    def _run(self, elements: Sequence[Any], transform: beam.PTransform) -> None:
        pipeline = beam.Pipeline(options=PipelineOptions(self.args))
        if self.name == "PySparkRunner":
            # It would put up to 100 of our large elements in one partition, but gives each Create its own.
            groups = (elements[first::_MOST_PARTITIONS] for first in range(min(len(elements), _MOST_PARTITIONS)))
            parts = [pipeline | f"Part {number}" >> beam.Create(group) for number, group in enumerate(groups)]
            _ = parts | beam.Flatten() | transform
        else:
            _ = pipeline | beam.Create(elements, reshuffle=not self.is_local).with_output_types(Any) | transform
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
