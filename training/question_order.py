"""Rebuild the model that orders the questions, after the ranker's has been rebuilt.

    python -m training.question_order DATA [--examples FILE]

It learns what share of a word's uses the labels' answer puts right. Each corpus is built by a ranker that was fitted
without it, so that the scores are as doubtful as a user's will be.
"""

import gzip
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from training.datasets import CORPORA, SPECIALIST, Data
from training.lessons import method_for
from training.train_model import Schooling, schooling, training_parser
from wordmend.kernels.packed import column
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.examples import Examples, fit_stage
from wordmend.matching.questions.choosing import ORDER_MODEL, doubts_in
from wordmend.matching.ranker.model import Model, Stage, plain_stage
from wordmend.matching.shard_matcher import Matcher
from wordmend.pipeline.small_corpus import shard_of

_TREES, _RATE = 150, 0.07
# More of each of these may only make a word likelier to be worth asking about, or only less likely.
_DIRECTIONS = {"excess": 1, "longer_words": 1, "is_short_form": 1, "has_slash": 1, "is_stretched": 1, "error_share": 1}
_DIRECTIONS |= {"second_score": 1, "expands": 1, "capitalised": -1, "is_computing_term": -1, "attached": -1}


class Built(NamedTuple):
    """A corpus that was matched as one shard, with the dictionary that came of it."""

    shard: pa.Table
    decisions: pa.Table
    matcher: Matcher
    dictionary: dict[str, str]


def built(lines: Sequence[str], model: Model, language: str = "en", scope: str = "all") -> Built:
    method = replace(method_for(KnownWords(language), scope), model_json=model.to_json())
    shard, reference = shard_of(lines, method.known)
    matcher = Matcher(method, reference)
    entries, _, decisions = matcher(shard.table, shard.symbol_words, with_phrases=True)
    rows = Chains(links_of(entries, method), method).resolved(entries).to_pylist()
    dictionary = {row["variant"]: row["correction"] for row in rows if row["score"] >= method.bands.similar}
    return Built(shard.table, decisions, matcher, dictionary)


def left_out_builds(data: Data, school: Schooling) -> Iterator[tuple[str, Built]]:
    for name, (language, scope, related) in CORPORA.items():
        yield name, built(data.corpus(name).lines(), school.model(left_out=[name, related]), language, scope)


def labelled_examples(data: Data, name: str, build: Built) -> Examples:
    words, _, features = doubts_in(*build[:3])
    labels, gains = data.corpus(name).labels(), np.full(len(words), np.nan)
    for row, word in enumerate(words["word"].to_pylist()):
        if seen := labels.get(word):
            gains[row] = (max(seen.values()) - seen[build.dictionary.get(word, word)]) / seen.total()
    examples = Examples(features, np.arange(len(words)), gains, _weights(words)).only(~np.isnan(gains))
    # Every corpus counts alike, but for those whose labels leave short forms alone.
    share = 3000 * (1 if CORPORA[name].scope == "all" else 0.3) / examples.weight.sum()
    return replace(examples, weight=examples.weight * share)


def term_examples(data: Data, name: str, school: Schooling) -> Examples:
    """In edited prose a word that recurs is right, so that an answer gains nothing unless it is now corrected."""
    build = built(data.unlabelled(name), school.model(left_out=[name]))
    words, _, features = doubts_in(*build[:3])
    examples = Examples(features, np.arange(len(words)), np.zeros(len(words)), _weights(words))
    examples = examples.only((column(words, "documents") > 2) & (features["best_score"] < 0.2))
    return replace(examples, weight=examples.weight * 500 / examples.weight.sum())


def _weights(words: pa.Table) -> np.ndarray:
    return np.minimum(column(words, "uses"), 100) ** 0.8


def order_examples(data: Data, school: Schooling, builds: dict[str, Built]) -> dict[str, Examples]:
    labelled = {name: labelled_examples(data, name, build) for name, build in builds.items()}
    return labelled | {name: term_examples(data, name, school) for name in SPECIALIST[:2]}


def fit_order(parts: Sequence[Examples]) -> Stage:
    names = sorted(parts[0].features)
    directions = [_DIRECTIONS.get(name, 0) for name in names]
    return fit_stage(parts, names, _TREES, _RATE, monotone_constraints=directions, num_leaves=20, lambda_l2=3.0)


def main() -> None:
    given = training_parser(__doc__).parse_args()
    school = schooling(given.data, given.examples)
    order = fit_order(list(order_examples(given.data, school, dict(left_out_builds(given.data, school))).values()))
    ORDER_MODEL.write_bytes(gzip.compress(json.dumps(plain_stage(order), separators=(",", ":")).encode(), mtime=0))
    print(f"Wrote {ORDER_MODEL}.")


if __name__ == "__main__":
    main()
