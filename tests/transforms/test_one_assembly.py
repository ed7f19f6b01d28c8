"""`build`, the transforms and the benchmarks' path give the same entries under each option."""

from dataclasses import fields

import apache_beam as beam
import pytest
from apache_beam.runners.portability.fn_api_runner import FnApiRunner
from helpers import ROOT, common_words, rows, sample_lines, scanned, write

import wordmend
from wordmend import transforms
from wordmend.options.steps import Steps
from wordmend.pipeline.small_corpus import entries_in
from wordmend.transforms import Options

LINES = [*sample_lines(), *scanned(common_words(60)), "it is diff erent", "a different one", "la gente tambien"]
FILES = {"overrides": "teh\nunseen\tseen\n", "known_words": "recieved", "rules": 'same_sounds = ["eo"]'}
SETTINGS = [
    {},
    {"threshold": 0.9, "scope": "spelling"},
    {"top_k": 30, "rank_by": "count", "stop_words": "en"},
    {"language": "es,en", "keyboard": "azerty"},
    dict.fromkeys(FILES),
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
    built = [row for name in ("corrections.tsv", "review.tsv") for row in rows(tmp_path / name)]
    in_memory = entries_in(LINES, Steps.of(options), options.loaded.method).to_pylist()
    listed = [
        sorted((row["variant"], row["cased"], round(float(row["score"]), 3)) for row in each)
        for each in (built, in_memory)
    ]
    assert listed[0] == listed[1] != []


@pytest.mark.parametrize("name", ["ReadCorpus", "CountWords", "RankWords", "FindCorrections"])
def test_an_option_that_a_transform_cannot_honour_is_an_error(name):
    with pytest.raises(wordmend.InputError, match=f'{name} cannot honour document="file"'):
        getattr(transforms, name)(*["a.txt"] * (name == "ReadCorpus"), options=Options(document="file"))
