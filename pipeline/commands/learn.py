"""`wordmend learn` fits the ranker, or PS3M's weights, to a user's labels."""

from collections.abc import Sequence
from typing import Any

import click

from wordmend.dictionary.labelled import LabelledCorpus, is_labelled_corpus, read_answers, unsure_path
from wordmend.errors import InputError
from wordmend.files.compression import compression_named
from wordmend.files.outputs import refuse_to_overwrite, writing_to
from wordmend.matching.adaptive import AdaptiveChecker
from wordmend.matching.examples import corpus_examples, refined, spelling_examples
from wordmend.matching.measures.ps3m_weights import weights_to_json
from wordmend.matching.old_models import ranker_for
from wordmend.matching.search.target_index import TargetIndex
from wordmend.options.options import Options
from wordmend.pipeline.console import tell
from wordmend.pipeline.flags import TUNING, flags
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.pipeline.word_functions import options_for
from wordmend.spelling import MAX_WORD_LENGTH


@click.command()
@click.argument("labels", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="FILE", help="The model to write, for --model.")
@click.option("--measure", type=click.Choice(["ps3m"]), help="Learn PS3M's weights, not the ranker.")
@click.option("--rate", type=float, default=0.05, metavar="X", help="PS3M's learning rate (default 0.05).")
@flags("known-words", "glossary", "field", *TUNING, "encoding")
def learn(labels: tuple[str, ...], output: str, rate: float, **given: Any) -> None:
    """Fit a model to your own labels.

    LABELS are labelled corpora or files of pairs (written, meant). Learning starts from --model, if given.
    """
    options = options_for(**given)
    refuse_to_overwrite([*labels, *map(unsure_path, labels), *options.files()], [output])
    content, summary = learn_weights(labels, options, rate) if options.measure else learn_ranker(labels, options)
    with writing_to(output, options.loaded.storage, compression_named(output)) as out:
        out.write(content.encode())
    tell(f"{summary}. Use them with {'--measure ps3m ' if options.measure else ''}--model {output}")


def learn_weights(paths: Sequence[str], options: Options, rate: float) -> tuple[str, str]:
    """Fit PS3M's weights, and return their file's content and a sentence about it."""
    loaded = options.loaded
    checker = AdaptiveChecker(loaded.method.known.load().known_words().to_pylist(), loaded.tuning.weights, rate)
    pairs = [pair for path in paths for pair in read_answers(path, loaded.storage, options.encoding)]
    for word, chosen in pairs:
        checker.learn(word, chosen)
    weights = ", ".join(f"{weight:.3f}" for weight in checker.weights)
    return weights_to_json(checker.weights), f"Learned the weights {weights} from {len(pairs):,} choices"


def learn_ranker(paths: Sequence[str], options: Options) -> tuple[str, str]:
    """Fit the ranker. Pairs teach which candidate is meant, and a labelled corpus also what to leave alone."""
    method, storage = options.loaded.method, options.loaded.storage
    corpora = [path for path in paths if is_labelled_corpus(path, storage, options.encoding)]
    pairs = [pair for path in paths if path not in corpora for pair in read_answers(path, storage, options.encoding)]
    model, found = method.model(), 0
    if pairs := [pair for pair in pairs if len(pair[0]) <= MAX_WORD_LENGTH]:
        index = TargetIndex(method.known, method.tuning.rules, model.costs, None)
        examples = spelling_examples(index, pairs, model.spelling.names)
        found += int(examples.right.sum())
        model = refined(model, "spelling", [examples]) if found else model
    parts = []
    for corpus in (LabelledCorpus.read(path, storage, options.encoding) for path in corpora):
        vocabulary, reference = vocabulary_of(corpus.lines(), method.known)
        ranker = ranker_for(method, reference, model)
        parts.append(corpus_examples(ranker, vocabulary, corpus.answers(), model.corpus.names)[0])
    found += sum(int(part.right.sum()) for part in parts)
    if not found:
        raise InputError(
            f"{paths[0]}: none of its corrections is among the candidates. Check --language and the columns."
        )
    if any(len(part.right) for part in parts):
        model = refined(model, "corpus", parts)
    return model.to_json(), f"Learned from {found:,} labelled corrections"
