from benchmarks.thresholds import f05_by_threshold
from wordmend.dictionary.labelled import LabelledCorpus
from wordmend.known_words.lexicon import KnownWords
from wordmend.pipeline.small_corpus import shard_of


def test_an_entry_counts_up_to_the_threshold_that_its_similarity_reaches():
    corpus = LabelledCorpus([[("pressure", "pressure")]] * 5 + [[("presure", "pressure")]])
    f05 = f05_by_threshold(corpus, *shard_of(corpus.lines(), KnownWords()), "levenshtein")
    assert (f05[0.87], f05[0.88]) == (1, 0)
