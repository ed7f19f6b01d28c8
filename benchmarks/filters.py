"""What each filter is worth: the entries that there would be without it.

    python -m benchmarks.filters DATA [--prose FOLDER_OF_HTML] [--examples FILE]
    python -m benchmarks.filters --list      prints the list of docs/method.md

Each labelled corpus is scored by a model that was fitted without it, and the prose by the shipped model. No model has
learned from what the filters bar, so this shows what a filter does for today's model.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import pyarrow.compute as pc

from training.datasets import CORPORA, paragraphs, print_table
from training.lessons import method_for
from training.train_model import schooling, training_parser
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.method_settings import RANKED_THRESHOLD
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.filters.table import FILTERS, WORD_FILTERS, bit_of
from wordmend.matching.ranker.model import Model
from wordmend.pipeline.small_corpus import vocabulary_of

Entries = set[tuple[str, str]]


def documented_list() -> str:
    return "\n".join(f"- `{each.name}`: {each.example}" for each in FILTERS)


def prevented(
    lines: Sequence[str], model: Model | None, language: str = "en", scope: str = "all"
) -> dict[str, Entries]:
    vocabulary, reference = vocabulary_of(lines, KnownWords(language))
    ranker = Ranker(method_for(KnownWords(language), scope), reference, model)
    spared = ranker.spared(vocabulary)[1]

    def entries(variants, pairs, bits) -> Entries:
        table = ranker.judge(variants, pairs, bits).entries.filter(pc.field("score") >= RANKED_THRESHOLD)
        return set(zip(table["variant"].to_pylist(), table["correction"].to_pylist(), strict=True))

    pairs, bits = ranker.weigh(suspects := vocabulary.filter(spared == 0))
    made, found = entries(suspects, pairs, bits), {}
    for each in FILTERS:
        if each not in WORD_FILTERS:
            found[each.name] = entries(suspects, pairs, bits & ~bit_of(each)) - made
        elif len(alone := vocabulary.filter(spared == bit_of(each))):
            found[each.name] = entries(alone, *ranker.weigh(alone))
    return found


def main() -> None:
    if sys.argv[1:] == ["--list"]:
        print(documented_list())
        return
    arguments = training_parser(__doc__)
    arguments.add_argument("--prose", type=Path, action="append", default=[])
    given, counts = arguments.parse_args(), defaultdict(Counter)
    school = schooling(given.data, given.examples)
    for name, (language, scope, related) in CORPORA.items():
        corpus = given.data.corpus(name)
        answers = corpus.answers()
        for filter_name, entries in prevented(
            corpus.lines(), school.model(left_out=[name, related]), language, scope
        ).items():
            counts[filter_name].update(
                "right" if answers[word] == fix else "wrong" for word, fix in entries if word in answers
            )
    for folder in given.prose:
        for filter_name, entries in prevented(paragraphs(folder), None).items():
            counts[filter_name]["prose"] += len(entries)
    for filter_name, entries in prevented(given.data.unlabelled("chat-en"), None).items():
        counts[filter_name]["chat"] += len(entries)
    rows = [
        [
            f"`{each.name}`",
            (own := counts[each.name])["right"] + own["wrong"],
            own["right"],
            own["wrong"],
            own["prose"],
            own["chat"],
        ]
        for each in FILTERS
    ]
    print_table([["filter", "prevents", "right", "wrong", "in edited prose", "in chat-en"], *rows])


if __name__ == "__main__":
    main()
