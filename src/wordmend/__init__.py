"""wordmend reads an unedited corpus and writes a dictionary of its misspellings and their corrections.

These names and those of `wordmend.transforms` are the public API. Each loads on first use, so that
whatever needs no Beam starts without it.
"""

from typing import TYPE_CHECKING

from wordmend.lazy import lazy_names

if TYPE_CHECKING:
    from wordmend.errors import InputError
    from wordmend.matching.adaptive import AdaptiveChecker
    from wordmend.pipeline.answering.folder import answer, questions
    from wordmend.pipeline.answering.promoting import promote
    from wordmend.pipeline.job import build, count
    from wordmend.pipeline.results.comparing import diff
    from wordmend.pipeline.results.explaining import explain
    from wordmend.pipeline.word_functions import distance, memberships, similarity, suggest
    from wordmend.rewriting.normalizer import Normalizer

__version__ = "0.4.0"
__all__ = ["AdaptiveChecker", "InputError", "Normalizer", "answer", "build", "count", "diff", "distance", "explain"]
__all__ += ["memberships", "promote", "questions", "similarity", "suggest"]
__getattr__ = lazy_names(__spec__)
