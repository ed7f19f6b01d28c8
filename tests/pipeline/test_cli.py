"""Messages, exit status and settings."""

import json
import os
import pty
import shutil
import subprocess

import pytest
from helpers import COMMAND, SAMPLE, belongs_together, entries, results, run, write

import wordmend


@pytest.mark.slow
def test_a_run_without_a_terminal_logs_plain_lines(sample_run, tmp_path):
    write(tmp_path / "pipeline.py", "raise SystemExit('the user\\'s own module')")
    write(tmp_path / "transforms.py", "raise SystemExit('the user\\'s own module')")
    done = run("build", SAMPLE, "-o", "out", cwd=tmp_path)
    assert done.out == ""
    assert "Matching words" in done.err
    assert "agian -> again" in done.err
    assert not any(noise in done.err.lower() for noise in ("\x1b", "\r", "warning", "beam"))
    assert sorted(os.listdir(tmp_path / "out")) == [
        "corrections.tsv",
        "explanations.wordmend",
        "questions.tsv",
        "report.html",
        "review.tsv",
        "run.json",
        "wordlist.tsv",
    ]
    assert results(tmp_path / "out") == results(sample_run)
    assert belongs_together(tmp_path / "out")


@pytest.mark.slow
def test_a_terminal_gets_bars(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "count", SAMPLE, "-o", tmp_path]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        shown = b""
        while b"Wrote" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert (process.returncode, b"\x1b[" in shown, b"Counting words" in shown) == (0, True, True)
    assert sorted(os.listdir(tmp_path)) == ["run.json", "wordlist.tsv"]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["missing.txt"], "missing.txt: no such file"),
        (["*.nothing"], "matches no file"),
        (["numbers.txt"], "holds no words"),
        (["empty.txt"], "holds no words"),
        (["out/wordlist.tsv"], "would replace it"),
        ([], "No input"),
        ([SAMPLE, "--top-k", "0"], "--top-k"),
        ([SAMPLE, "--top-k", "many"], "--top-k"),
        ([SAMPLE, "--threshold", "nan"], "--threshold"),
        ([SAMPLE, "--workers", "-1"], "--workers"),
        ([SAMPLE, "--method", "magic"], "ranked or paper"),
        ([SAMPLE, "--measure", "jaro"], "--method paper"),
        ([SAMPLE, "--language", "xx"], "--known-words"),
        ([SAMPLE, "--encoding", "rot13"], "no such encoding"),
        ([SAMPLE, "--known-words", "missing.txt"], "missing.txt"),
        ([SAMPLE, "--cache", "empty.txt"], "Name a folder"),
        ([SAMPLE, "--", "--runner=Nowhere"], "Nowhere"),
        ([SAMPLE, "--", "--top-k=3"], "go before --"),
    ],
)
@pytest.mark.slow
def test_bad_use_exits_2_with_one_message_and_spares_earlier_results(sample_run, tmp_path, args, message):
    shutil.copytree(sample_run, tmp_path / "out")
    write(tmp_path / "numbers.txt", "12 34 http://example.com\n")
    write(tmp_path / "empty.txt", "")
    errors = [
        line
        for line in run("build", "-o", "out", *args, status=2, cwd=tmp_path).err.splitlines()
        if not line[0].isdigit()
    ]
    assert len(errors) == 1
    assert message in errors[0]
    assert results(tmp_path / "out") == results(sample_run)
    assert sorted(os.listdir(tmp_path / "out")) == sorted(os.listdir(sample_run))


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(wordmend.InputError):
        wordmend.build(write(tmp_path / "numbers.txt", "12"), tmp_path / "out")
    assert os.listdir(tmp_path) == ["numbers.txt"]


@pytest.mark.slow
def test_flags_override_a_settings_file_whose_paths_are_its_own(tmp_path):
    write(tmp_path / "job" / "corpus.txt", "good morning\n" * 3 + "goooood xylophne\n")
    settings = 'inputs = ["*.txt"]\noutput = "out"\nmethod = "paper"\ntop-k = 1\nfallback = true\n'
    run("build", "--config", write(tmp_path / "job" / "job.toml", settings), "--top-k", 2, "--no-fallback")
    used = json.loads((tmp_path / "job" / "out" / "run.json").read_text())["settings"]
    assert (used["method"], used["top_k"], used["fallback"]) == ("paper", 2, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("treshold = 0.5", "Did you mean threshold"),
        ("top_k = 'ten'", "Write a number there, without quotes"),
        ("top_k = 1.5", "whole number"),
        ("model = 3", "as text"),
        ("a = ", "TOML"),
    ],
)
def test_a_bad_settings_file(tmp_path, text, message):
    with pytest.raises(wordmend.InputError, match=message):
        wordmend.build(SAMPLE, tmp_path, config=write(tmp_path / "job.toml", text))


@pytest.mark.slow
def test_a_run_says_what_changed_since_the_last(tmp_path):
    first = wordmend.build(SAMPLE, tmp_path, overrides=write(tmp_path / "mine.tsv", "realy\n"))
    assert (first["changes"], entries(tmp_path)["teh"]) == (None, "the")
    done = run("build", SAMPLE, "-o", tmp_path, "--overrides", write(tmp_path / "mine.tsv", "teh\tten\ngaurd\n"))
    assert json.loads((tmp_path / "run.json").read_text())["changes"] == {
        "counts": {"added": 1, "removed": 1, "changed": 1},
        "added": [{"variant": "realy", "correction": "really"}],
        "removed": [{"variant": "gaurd", "correction": "guard"}],
        "changed": [{"variant": "teh", "was": "the", "correction": "ten"}],
    }
    assert "1 added, 1 removed, 1 changed" in done.err
