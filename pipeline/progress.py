"""How a job tells of its progress: to the `wordmend` logger, unless a console takes over."""

import contextlib
import logging
from collections.abc import Callable, Iterator

_logger = logging.getLogger("wordmend")


class Progress:
    def say(self, message: str) -> None:
        _logger.info(message)

    def warn(self, message: str) -> None:
        _logger.warning(message)

    @contextlib.contextmanager
    def stage(self, label: str, parts: int | None = None) -> Iterator[Callable[[], None]]:
        """Yields what to call as each of the parts is done."""
        self.say(label)
        yield lambda: None
