"""Name the features that each stage of the shipped model is fitted to."""

from wordmend.matching import old_models  # noqa: F401 (It declares features.)
from wordmend.matching.ranker.features.feature import CORPUS, FEATURES, JOINING, SPELLING, StageName


def _live(*stages: StageName) -> list[str]:
    return sorted(name for name, each in FEATURES.items() if each.is_live and each.stage in stages)


OF_SPELLING, OF_PHRASES = _live(SPELLING), _live(JOINING)
OF_FIRST_MODEL = ["as_phrase", "capitalised", "error_share", "length", "likeness", "longest_run", "name_size", "rate"]
OF_FIRST_MODEL += ["term_odds", "upper"]
OF_CORPUS = [name for name in _live(SPELLING, CORPUS) if name != "as_phrase"]
# Examples keep these too, as rules read the signs, and benchmarks/ablation.py weighs what has been dropped.
ALL_OF_PHRASES = sorted(name for name, each in FEATURES.items() if each.stage == JOINING)
ALL_OF_CORPUS = sorted(set(FEATURES) - set(ALL_OF_PHRASES))
