"""wordmend reads an unedited corpus and writes a dictionary of its misspellings and their corrections.

These names and those of `wordmend.transforms` are the public API. Each loads on first use, so that
whatever needs no Beam starts without it.
"""

from typing import TYPE_CHECKING

from wordmend.lazy import lazy_names

if TYPE_CHECKING:
    from wordmend.errors import InputError as InputError
    from wordmend.matching.adaptive import AdaptiveChecker as AdaptiveChecker
    from wordmend.pipeline.answering.folder import answer as answer
    from wordmend.pipeline.answering.folder import questions as questions
    from wordmend.pipeline.answering.promoting import promote as promote
    from wordmend.pipeline.job import build as build
    from wordmend.pipeline.job import count as count
    from wordmend.pipeline.results.comparing import diff as diff
    from wordmend.pipeline.results.explaining import explain as explain
    from wordmend.pipeline.word_functions import distance as distance
    from wordmend.pipeline.word_functions import memberships as memberships
    from wordmend.pipeline.word_functions import similarity as similarity
    from wordmend.pipeline.word_functions import suggest as suggest
    from wordmend.rewriting.normalizer import Normalizer as Normalizer

__version__ = "0.4.0"
__getattr__, __all__ = lazy_names(__spec__)
