"""How a filter is declared."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.feature import Pairs


@dataclass(frozen=True, eq=False)
class Filter:
    """`bars` marks words, or pairs of a word and a candidate. It never asks what another filter has barred."""

    name: str
    reason: str
    example: str
    bars: Callable[[Any], Array]


def named(name: str) -> Callable[[Callable[[Any], Array]], Filter]:
    """The docstring's first paragraph is the reason that users read, and its second the example."""

    def declare(bars: Callable[[Any], Array]) -> Filter:
        paragraphs = [" ".join(part.split()) for part in (inspect.getdoc(bars) or "").split("\n\n")]
        reason, example, *_ = *paragraphs, ""  # python -OO strips docstrings.
        return Filter(name, reason or f"The filter {name} bars it.", example.removeprefix("Example: "), bars)

    return declare


def every_candidate(pairs: Pairs, shows_right: Array) -> Array:
    """Where one candidate shows that a word is right, none may replace it."""
    return np.isin(pairs.found.variant, pairs.found.variant[shows_right])
