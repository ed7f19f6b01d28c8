"""Choose the runner that the options after `--` ask for."""

from collections.abc import Sequence

from wordmend.options.beam_storage import import_beam
from wordmend.pipeline.progress import Progress
from wordmend.pipeline.running.runner import Runner


def runner_for(beam_args: Sequence[str], workers: int | None, progress: Progress) -> Runner:
    """Beam takes seconds to load and start, and on one machine would only hand the elements to our own pool."""
    if not beam_args:
        return Runner(workers, progress)
    import_beam()
    from wordmend.pipeline.running.beam_runner import BeamRunner

    runner = BeamRunner(beam_args, workers, progress)
    return Runner(workers, progress) if runner.is_local else runner
