"""Run one stage of a job, which is a function that is called for each of a few large elements."""

from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from typing import Any

from wordmend.cores import available_cores
from wordmend.pipeline.progress import Progress
from wordmend.pipeline.running.pool import open_pool

Work = Callable[[Any], object]


class Runner:
    """This one uses the machine's cores, and needs no Beam."""

    name, is_local = "local", True

    def __init__(self, workers: int | None, progress: Progress) -> None:
        self.workers, self.progress = workers or available_cores(), progress

    def run(self, label: str, elements: Sequence[Any], work: Work, processes: bool = False) -> None:
        with (
            self.progress.stage(label, len(elements)) as advance,
            open_pool(min(self.workers, len(elements)), processes) as pool,
        ):
            for finished in as_completed([pool.submit(work, element) for element in elements]):
                finished.result()
                advance()
