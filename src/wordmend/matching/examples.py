"""Turn labelled words into examples for the ranker's stages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pyarrow as pa

from wordmend.kernels.packed import as_arrow, column
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.boosting import Examples, fit_stage
from wordmend.matching.ranker.features.feature import CORPUS, SPELLING, Pairs
from wordmend.matching.ranker.features.joining import Phrases
from wordmend.matching.ranker.filters.scope import may_be_short_form
from wordmend.matching.ranker.model import Model
from wordmend.matching.search.target_index import TargetIndex

_ADDED_TREES, _ADDED_RATE = 120, 0.06


def spelling_examples(index: TargetIndex, pairs: Sequence[tuple[str, str]], weight: float = 1.0) -> Examples:
    weighed = Pairs(index, pa.table({"word": as_arrow([variant for variant, _ in pairs])}))
    found, features = weighed.found, weighed.features(SPELLING)
    right = [pairs[row][1] == word for row, word in zip(found.variant, index.spell(found).to_pylist(), strict=True)]
    return Examples(features, found.variant, np.array(right, np.bool_), np.full(len(right), weight))


def corpus_examples(
    ranker: Ranker, vocabulary: pa.Table, answers: Mapping[str, str], weight: float = 1.0
) -> tuple[Examples, list[tuple[str, str]]]:
    """The examples, and each one's variant and candidate. A frequent word weighs more, as it does in a text."""
    labelled = np.array([word in answers for word in vocabulary["word"].to_pylist()], np.bool_)
    variants = vocabulary.filter((ranker.spared(vocabulary)[0] < 0) & labelled)
    weighed, bits = ranker.weigh(variants)
    rows = ranker.competing(bits)
    if ranker.method.scope == "spelling":
        # Such labels leave a short form alone whatever it means, and so say nothing of it.
        rows = rows[~may_be_short_form(weighed)[rows]]
    # An old model that is being refined may read retired features.
    features = weighed.features(CORPUS) | weighed.features(CORPUS, ranker.model.corpus.names)
    found, features = weighed.found.only(rows), {name: part[rows] for name, part in features.items()}
    pairs = list(
        zip(
            variants["word"].take(found.variant).to_pylist(),
            ranker.spell(variants, weighed, rows).to_pylist(),
            strict=True,
        )
    )
    right = np.array([answers[variant] == candidate for variant, candidate in pairs], np.bool_)
    weights = weight * np.sqrt(1 + np.log(column(variants, "count")[found.variant]))
    return Examples(features, found.variant, right, weights), pairs


def refined(model: Model, stage: str, examples: Sequence[Examples]) -> Model:
    """The model with more trees in one stage, so that a few labels adjust it and do not replace it."""
    start = getattr(model, stage)
    return replace(model, **{stage: fit_stage(examples, start.names, _ADDED_TREES, _ADDED_RATE, start)})  # type: ignore[arg-type]


def phrase_examples(
    index: TargetIndex, answers: Mapping[str, str], weight: float = 1.0
) -> tuple[Examples, list[tuple[str, str]]]:
    """As `corpus_examples`, for the corpus's phrases."""
    assert index.reference.phrases is not None
    phrases = Phrases(index, index.reference.phrases)
    pairs = list(zip(phrases.table["word"].to_pylist(), phrases.joined.to_pylist(), strict=True))
    right = np.array([answers.get(phrase) == word for phrase, word in pairs], np.bool_)
    examples = Examples(phrases.features(), np.arange(len(pairs)), right, weight * (1 + np.log(phrases.count)))
    labelled = np.array([phrase in answers for phrase, _ in pairs], np.bool_)
    return examples.only(labelled), list(compress(pairs, labelled))
