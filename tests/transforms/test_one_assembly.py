"""`build` and `FindCorrections` run the same steps, and give the same entries under each option."""

from dataclasses import fields

import apache_beam as beam
import pytest
from apache_beam.pipeline import PipelineVisitor
from apache_beam.runners.portability.fn_api_runner import FnApiRunner
from helpers import ROOT, SAMPLE, common_words, rows, sample_lines, scanned, write

import wordmend
from wordmend import transforms
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.shard_matcher import Matcher
from wordmend.pipeline.small_corpus import shard_of
from wordmend.transforms import Options

LINES = [*sample_lines(), *scanned(common_words(60)), "it is diff erent", "a different one", "la gente tambien"]
FILES = {"overrides": "teh\nunseen\tseen\n", "known_words": "recieved", "rules": 'same_sounds = ["eo"]'}
FILES["glossary"] = "hskp\thousekeeping\n"
SETTINGS = [
    {},
    {"threshold": 0.9, "scope": "spelling"},
    {"top_k": 30, "rank_by": "count", "stop_words": "en"},
    {"language": "es,en", "keyboard": "azerty"},
    dict.fromkeys(FILES),
    {"field": "chat"},
    {"model": ROOT / "tests" / "version_1" / "ranker.json.gz"},
    {"method": "paper", "top_k": 40, "fallback": True},
    {"method": "paper", "measure": "ps3m", "weights": "0.2,0.6,0.2"},
    {"format": "csv", "text_field": "1", "header_row": 0, "encoding": "utf-16-le"},
]


def test_every_option_is_tried():
    assert {"document", *(name for settings in SETTINGS for name in settings)} == {
        each.name for each in fields(Options)
    }


@pytest.mark.slow
@pytest.mark.parametrize("settings", SETTINGS, ids=" ".join)
def test_the_same_entries(tmp_path, settings):
    settings = {
        name: write(tmp_path / name, FILES[name]) if name in FILES else value for name, value in settings.items()
    }
    lines = [f'"{line.replace(chr(34), 2 * chr(34))}"' for line in LINES] if "format" in settings else LINES
    corpus, options = (
        write(tmp_path / "t.txt", "\n".join(lines).encode(settings.get("encoding", "utf-8"))),
        Options(**settings),
    )
    wordmend.build(corpus, tmp_path, **settings)
    with beam.Pipeline(FnApiRunner()) as pipeline:
        texts = pipeline | transforms.ReadCorpus(corpus, options)
        for name, review in (("corrections", False), ("review", True)):
            found = texts | name >> transforms.FindCorrections(options, review, shards=3)
            _ = found | f"write {name}" >> transforms.WriteCorrections(tmp_path / name)
    for name in ("corrections", "review"):
        assert (tmp_path / name).read_bytes() == (tmp_path / f"{name}.tsv").read_bytes()
    assert rows(tmp_path / "corrections.tsv") or rows(tmp_path / "review.tsv")


@pytest.mark.slow
def test_the_plain_functions_of_training_give_what_the_pipeline_gives(tmp_path):
    wordmend.build(write(tmp_path / "t.txt", "\n".join(LINES)), tmp_path)
    method = Options().loaded.method
    shard, reference = shard_of(LINES, method.known)
    entries = Matcher(method, reference)(shard.table, shard.symbol_words, with_phrases=True).entries
    plain = Chains(links_of(entries, method), method).resolved(entries).to_pylist()
    built = [row for name in ("corrections.tsv", "review.tsv") for row in rows(tmp_path / name)]
    listed = [sorted((row["variant"], row["cased"], float(row["score"])) for row in each) for each in (built, plain)]
    assert listed[0] == listed[1] != []


def steps_of(pipeline):
    """The public transforms in a job's graph, in their order."""
    found = []

    class Visitor(PipelineVisitor):
        def enter_composite_transform(self, node):
            if type(node.transform).__name__ in transforms.__all__:
                found.append(node.full_label.rpartition("/")[2])

    pipeline.visit(Visitor())
    return found


@pytest.mark.slow
def test_a_job_is_one_pipeline_of_the_public_steps(tmp_path, monkeypatch):
    submitted, run = [], FnApiRunner.run_pipeline
    monkeypatch.setattr(FnApiRunner, "run_pipeline", lambda *given: submitted.append(steps_of(given[1])) or run(*given))
    wordmend.build(SAMPLE, tmp_path)
    wordmend.count(SAMPLE, tmp_path)
    with beam.Pipeline(FnApiRunner()) as pipeline:
        _ = pipeline | beam.Create(["a"]) | transforms.FindCorrections()
    steps = ["CountWords", "CollapseRepeats", "RankWords", "SplitTopK", "FilterKnown", "MatchWords"]
    assert submitted == [steps, steps[:-1], ["FindCorrections", *steps]]


@pytest.mark.parametrize("name", ["ReadCorpus", "CountWords", "RankWords", "FindCorrections"])
def test_an_option_that_a_transform_cannot_honour_is_an_error(name):
    with pytest.raises(wordmend.InputError, match=f'{name} cannot honour document="file"'):
        getattr(transforms, name)(*["a.txt"] * (name == "ReadCorpus"), options=Options(document="file"))
