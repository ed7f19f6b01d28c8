"""The public PTransforms in a user's own pipeline."""

import apache_beam as beam
import pytest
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
