import os
import shutil
from functools import cache, partial
from pathlib import Path

import pytest
from helpers import belongs_together, entries, results, run, shuffled_text, write

import wordmend
from wordmend.counting import cache as count_cache


@pytest.fixture
def build(tmp_path, small_segments):
    """Build with the cache, hold the result to a fresh run's, and return the bytes that were counted."""
    for number in range(3):
        write(tmp_path / "in" / f"{number}.txt", shuffled_text(40, number))

    @cache
    def fresh(settings, files):
        wordmend.build(tmp_path / "in", tmp_path / "fresh", **dict(settings))
        return results(tmp_path / "fresh")

    def run(**settings):
        settings = {"language": "none"} | settings  # Most of a small build's time goes to the word list.
        totals = wordmend.build(tmp_path / "in", tmp_path / "cached", cache=tmp_path / "cache", **settings)["totals"]
        files = tuple((path, path.read_bytes()) for path in sorted([*tmp_path.glob("in/*"), *tmp_path.glob("*.tsv")]))
        assert results(tmp_path / "cached") == fresh(tuple(settings.items()), files)
        return totals["bytes_counted"]

    return run


@pytest.mark.slow
def test_unchanged_files_are_not_opened(build, tmp_path, monkeypatch):
    assert build(language="en") > 0
    opened, real = [], open
    monkeypatch.setattr(
        "builtins.open", lambda path, *args, **kwargs: opened.append(str(path)) or real(path, *args, **kwargs)
    )
    wordmend.build(tmp_path / "in", tmp_path / "cached", cache=tmp_path / "cache", method="paper", document="file")
    assert any(path.endswith("wordmend-counts") for path in opened)
    assert not [path for path in opened if path.startswith(str(tmp_path / "in"))]


@pytest.mark.slow
def test_only_what_is_new_is_counted(build, tmp_path):
    build = partial(build, language="en")
    build()
    assert build() == 0
    write(tmp_path / "in" / "new.txt", "a nwe file\n")
    assert build() == len("a nwe file\n")
    with (tmp_path / "in" / "1.txt").open("a") as grown:
        grown.write("an appnded line\nand an unfinished o")
    assert build() == len("an appnded line\nand an unfinished o")
    with (tmp_path / "in" / "1.txt").open("a") as grown:
        grown.write("ne\n")
    assert 0 < build() < 100


@pytest.mark.slow
def test_an_edit_that_keeps_size_and_time_is_noticed(build, tmp_path):
    build()
    path = tmp_path / "in" / "0.txt"
    before = path.stat()
    path.write_bytes(b"zzz" + path.read_bytes()[3:])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert build() == 500


@pytest.mark.slow
def test_a_deleted_or_shortened_file_leaves_the_result_and_the_cache(build, tmp_path):
    build()
    (tmp_path / "in" / "0.txt").unlink()
    (tmp_path / "in" / "1.txt").unlink()
    write(tmp_path / "in" / "2.txt", "short now\n")
    mine = write(tmp_path / "cache" / "mine.txt", "mine")
    build()
    assert len(os.listdir(tmp_path / "cache")) == 4
    assert mine.exists()


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-20] + bytes([data[-20] ^ 1]) + data[-19:]]
)
@pytest.mark.slow
def test_damaged_entries_are_rebuilt(build, tmp_path, damage):
    everything = build()
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [build(), build()] == [everything, 0]


@pytest.mark.slow
def test_other_settings_or_another_version_are_counted_anew(build, monkeypatch):
    everything = build()
    assert build(encoding="latin-1") == everything
    monkeypatch.setattr(count_cache, "CACHE_VERSION", 0)
    assert build() == everything


@pytest.mark.slow
def test_an_interrupted_run_resumes(build, tmp_path, monkeypatch):
    allowed, real = iter(range(6)), count_cache.count_blocks

    def count_a_few(*args):
        if next(allowed, None) is None:
            raise MemoryError
        return real(*args)

    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(count_cache, "count_blocks", count_a_few)
        wordmend.build(tmp_path / "in", tmp_path / "cached", cache=tmp_path / "cache", workers=1, language="none")
    total = sum(path.stat().st_size for path in (tmp_path / "in").iterdir())
    spans = [path.name.split("-")[1:3] for path in (tmp_path / "cache").glob("*.wordmend-counts")]
    kept = [int(end.partition(".")[0]) - int(start) for start, end in spans]
    assert len(kept) == 6 and 0 < build() == total - sum(kept)


@pytest.mark.slow
def test_when_nothing_has_changed_the_results_are_copied(build, tmp_path):
    overrides = write(tmp_path / "mine.tsv", "teh\tten\n")
    build(overrides=overrides)
    args = "build", tmp_path / "in", "-o", tmp_path / "other", "--cache", tmp_path / "cache", "--overrides", overrides
    done = run(*args, "--language", "none", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert ("wordmend.pipeline.job" in done.err, "Counting words" in done.err) == (True, False)
    assert results(tmp_path / "other") == results(tmp_path / "fresh")
    assert belongs_together(tmp_path / "other")
    write(overrides, "the\tten\n")
    assert build(overrides=overrides) == 0
    assert entries(tmp_path / "cached")["the"] == "ten"


@pytest.mark.slow
@pytest.mark.parametrize("upgraded", ["matching/ranker/model.json.gz", "matching/chains.py"])
def test_the_results_of_another_release_are_not_copied(tmp_path, upgraded):
    site = shutil.copytree(Path(wordmend.__file__).parent, tmp_path / "site" / "wordmend")
    args = "count", write(tmp_path / "a.txt", "some words"), "-o", tmp_path / "out", "--cache", tmp_path / "cache"
    wordmend.count(args[1], args[3], cache=args[5])
    env = os.environ | {"PYTHONPATH": str(site.parent)}
    assert "Ranking" not in run(*args, env=env).err
    with (site / upgraded).open("ab") as changed:
        changed.write(b"\0" if upgraded.endswith(".gz") else b"\n")
    assert "Ranking" in run(*args, env=env).err
