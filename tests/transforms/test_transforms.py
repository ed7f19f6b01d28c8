"""The public PTransforms in a user's own pipeline."""

import apache_beam as beam
import pytest
from apache_beam.metrics import MetricsFilter
from apache_beam.runners.direct.direct_runner import BundleBasedDirectRunner
from apache_beam.runners.portability.fn_api_runner import FnApiRunner
from apache_beam.testing.util import assert_that, equal_to
from helpers import SAMPLE, entries, write

import wordmend
from wordmend import transforms
from wordmend.transforms import Options


@pytest.fixture
def pipeline():
    return beam.Pipeline(FnApiRunner())


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"method": "paper", "top_k": 120, "fallback": True, "stop_words": "en"}])
def test_the_steps_give_what_the_job_gives(pipeline, tmp_path, settings):
    settings = settings | {"overrides": write(tmp_path / "mine.tsv", "unseen\tseen\nagain\tanew\n")}
    wordmend.build(SAMPLE, tmp_path, **settings)
    options = Options(**settings)
    shards = (
        pipeline
        | transforms.ReadCorpus(SAMPLE, options)
        | transforms.CountWords(shards=3)
        | transforms.CollapseRepeats()
        | transforms.RankWords(options)
        | transforms.SplitTopK(options)
        | transforms.FilterKnown(options)
    )
    for name, review in (("corrections", False), ("review", True)):
        _ = (
            shards
            | name >> transforms.MatchWords(options, review)
            | f"write {name}" >> transforms.WriteCorrections(tmp_path / name)
        )
    pipeline.run()
    for name in ("corrections", "review"):
        assert (tmp_path / name).read_bytes() == (tmp_path / f"{name}.tsv").read_bytes()
    assert entries(tmp_path)["unseen"] == "seen"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("texts", "expected"), [(["good day"] * 3 + ["goooood"], [("goooood", "good")]), ([], []), (["12"], [])]
)
def test_the_composite(pipeline, texts, expected):
    found = pipeline | beam.Create(texts) | transforms.FindCorrections(Options(method="paper"))
    assert_that(found | beam.Map(lambda row: (row.variant, row.correction)), equal_to(expected))
    pipeline.run()


def test_no_corrections_give_a_table_with_its_header(pipeline, sample_run, tmp_path):
    _ = pipeline | beam.Create([]) | transforms.WriteCorrections(tmp_path / "none.tsv")
    pipeline.run()
    assert (tmp_path / "none.tsv").read_text() == (sample_run / "corrections.tsv").read_text().splitlines(True)[0]


def test_applying(pipeline, sample_run):
    texts = (
        pipeline
        | "texts" >> beam.Create(["Teh cat"])
        | "a" >> transforms.ApplyDictionary(sample_run / "corrections.tsv")
    )
    assert_that(texts, equal_to(["The cat"]), "texts are rewritten")
    records = (
        pipeline | beam.Create([{"id": "teh", "body": "teh"}]) | transforms.ApplyDictionary({"teh": "the"}, "body")
    )
    assert_that(records, equal_to([{"id": "teh", "body": "the"}]))
    pipeline.run()


def test_applying_in_batches_keeps_each_elements_time_and_window(pipeline):
    timed = pipeline | beam.Create(range(30)) | beam.Map(lambda time: beam.window.TimestampedValue(f"teh {time}", time))
    mended = timed | beam.WindowInto(beam.window.FixedWindows(10)) | transforms.ApplyDictionary({"teh": "the"})
    found = mended | beam.Map(
        lambda text, t=beam.DoFn.TimestampParam, w=beam.DoFn.WindowParam: (text, int(t), int(w.start))
    )
    assert_that(found, equal_to([(f"the {time}", time, time // 10 * 10) for time in range(30)]))
    pipeline.run()


def counters_of(result):
    found = result.metrics().query(MetricsFilter().with_namespace("wordmend"))["counters"]
    return {counter.key.metric.name: counter.committed for counter in found}


def test_what_is_read_reaches_counting_in_blocks_and_a_users_step_in_strings(pipeline, tmp_path, monkeypatch):
    monkeypatch.setattr("wordmend.transforms.count._Count.process", lambda *_: pytest.fail("a single string came"))
    texts = pipeline | transforms.ReadCorpus(write(tmp_path / "t.txt", "a b\n\nb c\n"))
    assert_that(texts | beam.Map(str.upper), equal_to(["A B", "B C"]), "strings")
    shards = texts | transforms.CountWords(shards=2)
    counts = shards | beam.FlatMap(lambda shard: [(row["word"], row["count"]) for row in shard.table.to_pylist()])
    assert_that(counts, equal_to([("a", 1), ("b", 2), ("c", 1)]), "counts")
    pipeline.run()


def test_a_runner_without_batches_reads_and_counts_too(tmp_path):
    with beam.Pipeline(BundleBasedDirectRunner()) as pipeline:
        shards = pipeline | transforms.ReadCorpus(write(tmp_path / "t.txt", "a b\nb c")) | transforms.CountWords(1)
        assert_that(shards | beam.Map(lambda shard: (shard.tokens, shard.documents)), equal_to([(4, 2)]))


@pytest.mark.slow
def test_the_metrics_are_the_totals_of_run_json(pipeline, tmp_path, monkeypatch):
    lines = ['{"text": "teh cat sat"}'] * 30 + ['{"text": ""}', "{broken", '{"text": "%s"}' % ("ab" * 90)]
    corpus, results, run = write(tmp_path / "t.jsonl", "\n".join(lines)), [], FnApiRunner.run_pipeline
    monkeypatch.setattr(FnApiRunner, "run_pipeline", lambda *given: results.append(run(*given)) or results[-1])
    totals = wordmend.build(corpus, tmp_path / "out")["totals"]
    _ = pipeline | transforms.ReadCorpus(corpus) | transforms.CountWords()
    pipeline.run()
    names = "tokens", "documents", "records", "empty_records", "bad_records", "skipped_tokens"
    assert all(totals[name] for name in names)
    assert list(map(counters_of, results)) == [{name: totals[name] for name in names}] * 2
