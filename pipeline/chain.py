"""Put together the Beam pipeline of `build` and `count`."""

from collections.abc import Sequence

from wordmend.counting.tasks import Task
from wordmend.files.workspace import Workspace
from wordmend.options.options import Options
from wordmend.pipeline.results.shard_results import SaveResults
from wordmend.pipeline.runner import Runner
from wordmend.transforms import CollapseRepeats, CountWords, FilterKnown, MatchWords, RankWords, SplitTopK
from wordmend.transforms.shuffling import JobPipeline


def job_pipeline(
    command: str, tasks: Sequence[Task], shards: int, options: Options, runner: Runner, workspace: Workspace
) -> JobPipeline:
    """Text goes in as tasks, each of which names some segments of the files. `count` stops before matching."""
    pipeline = runner.pipeline(workspace)
    words = (
        pipeline
        | "ReadTasks" >> runner.spread(sorted(tasks, key=lambda task: -task.weight), shards)
        | CountWords(shards, options)
        | CollapseRepeats()
        | RankWords(options)
        | SplitTopK(options)
        | FilterKnown(options)
    )
    found = words | MatchWords(options).with_findings() if command == "build" else words
    _ = found | SaveResults(options, frees_shards=runner.runs_tasks_once)
    return pipeline
