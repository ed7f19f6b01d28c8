"""wordmend's steps as Beam PTransforms. docs/python.md shows how they fit together."""

from typing import TYPE_CHECKING

from wordmend.lazy import lazy_names

if TYPE_CHECKING:
    from wordmend.matching.entries import Correction
    from wordmend.options.options import Options
    from wordmend.transforms.apply import ApplyDictionary
    from wordmend.transforms.collapse import CollapseRepeats
    from wordmend.transforms.count import CountWords
    from wordmend.transforms.filter import FilterKnown
    from wordmend.transforms.find_corrections import FindCorrections
    from wordmend.transforms.match import MatchWords
    from wordmend.transforms.rank import RankWords, SplitTopK
    from wordmend.transforms.read import ReadCorpus
    from wordmend.transforms.write import WriteCorrections

# Loaded on first use, so that `Options` and `Correction` can be had without Beam.
__all__ = ["ApplyDictionary", "CollapseRepeats", "Correction", "CountWords", "FilterKnown", "FindCorrections"]
__all__ += ["MatchWords", "Options", "RankWords", "ReadCorpus", "SplitTopK", "WriteCorrections"]
__getattr__ = lazy_names(__spec__)
