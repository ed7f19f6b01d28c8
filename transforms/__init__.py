"""wordmend's steps as Beam PTransforms. docs/python.md shows how they fit together."""

from typing import TYPE_CHECKING

from wordmend.lazy import lazy_names

if TYPE_CHECKING:
    from wordmend.matching.entries import Correction as Correction
    from wordmend.options.options import Options as Options
    from wordmend.transforms.apply import ApplyDictionary as ApplyDictionary
    from wordmend.transforms.collapse import CollapseRepeats as CollapseRepeats
    from wordmend.transforms.count import CountWords as CountWords
    from wordmend.transforms.filter import FilterKnown as FilterKnown
    from wordmend.transforms.find_corrections import FindCorrections as FindCorrections
    from wordmend.transforms.match import MatchWords as MatchWords
    from wordmend.transforms.rank import RankWords as RankWords
    from wordmend.transforms.rank import SplitTopK as SplitTopK
    from wordmend.transforms.read import ReadCorpus as ReadCorpus
    from wordmend.transforms.write import WriteCorrections as WriteCorrections

# Loaded on first use, so that `Options` and `Correction` can be had without Beam.
__getattr__, __all__ = lazy_names(__spec__)
