"""Tell what became of a word in a finished build, and why. This reads the folder, and never the corpus or the model."""

import json
import os
from collections.abc import Iterable, Sequence
from typing import Any, overload

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.corpus.reading.decoding import read_text
from wordmend.corpus.reading.discovery import EXPLANATIONS_FILE, read_run_record
from wordmend.corpus.storage import Storage, join
from wordmend.corpus.tokens import is_variant
from wordmend.errors import InputError
from wordmend.options.beam_storage import BeamStorage
from wordmend.options.checks import PathLike
from wordmend.pipeline.results.reasons import Legend, filled, shown
from wordmend.spelling import MAX_WORD_LENGTH, fold

Row = dict[str, Any]
_OUTCOMES = {"corrections.tsv": "corrected", "review.tsv": "review"}


@overload
def explain(output: PathLike, words: str) -> Row: ...
@overload
def explain(output: PathLike, words: Iterable[str]) -> list[Row] | Row: ...
def explain(output: PathLike, words: str | Iterable[str]) -> list[Row] | Row:
    """What `wordmend explain --json` prints: a dict for one word, or a list of them for several."""
    asked = [words] if isinstance(words, str) else list(words)
    if not all(isinstance(word, str) for word in asked):
        raise InputError("explain takes a word, or a list of words. Give each as a string.")
    found = explanations(os.fspath(output), asked, BeamStorage())
    return found[0] if isinstance(words, str) else found


def explanations(folder: str, asked: Sequence[str], storage: Storage) -> list[Row]:
    path = _stored_path(folder, storage)
    try:
        with storage.open(path) as stream:
            stored = pq.ParquetFile(stream, page_checksum_verification=True)
            legend = Legend.of(json.loads(stored.metadata.metadata[b"wordmend"]), path)
            words = [" ".join(fold(word, legend.language).split()) for word in asked]
            decisions = _decisions(stored, words)
    except (pa.ArrowException, OSError, KeyError, TypeError, json.JSONDecodeError):
        raise InputError(f"{path}: is damaged. Run `wordmend build` into {folder} again.") from None
    entries: dict[str, Row] = {}
    for name in reversed(_OUTCOMES):
        entries |= _entries(join(folder, name), _OUTCOMES[name], set(words), storage)
    return [_explanation(word, decisions.get(word), entries.get(word), legend) for word in words]


def _stored_path(folder: str, storage: Storage) -> str:
    record, path = read_run_record(folder, storage), join(folder, EXPLANATIONS_FILE)
    if not record:
        raise InputError(f"{folder}: holds no results of wordmend. Name the folder that `wordmend build -o` wrote.")
    is_build = record.get("command") == "build"
    if not storage.find(path) or (is_build and EXPLANATIONS_FILE not in record.get("files", ())):
        cause = (
            "`wordmend count` decides nothing" if not is_build else "an earlier release built it, or its file is gone"
        )
        raise InputError(f"{folder}: holds no explanations, as {cause}. Run `wordmend build` again.")
    return path


def _decisions(stored: pq.ParquetFile, words: list[str]) -> dict[str, Row]:
    wanted, found = pa.array({word.encode("utf-8", "replace") for word in words}, pa.binary()), dict[str, Row]()
    for group in range(stored.num_row_groups):
        is_wanted = pc.is_in(stored.read_row_group(group, ["word"])["word"].cast(pa.binary()), wanted)
        if pc.any(is_wanted).as_py():
            found |= {row["word"]: row for row in stored.read_row_group(group).filter(is_wanted).to_pylist()}
        if len(found) == len(wanted):
            break
    return found


def _entries(path: str, outcome: str, words: set[str], storage: Storage) -> dict[str, Row]:
    """The outcome is read from the tables themselves, which a person may have edited."""
    header, *lines = read_text(path, storage).split("\n")
    rows = (line.split("\t") for line in lines if line.partition("\t")[0] in words)
    found = (dict(zip(header.split("\t"), row, strict=False)) for row in rows)
    return {row["variant"]: row | {"outcome": outcome} for row in found if row.get("variant") and row.get("correction")}


def _explanation(word: str, decision: Row | None, entry: Row | None, legend: Legend) -> Row:
    stored = decision or {
        "count": 0,
        "examples": [],
        "candidates": [],
        "scores": [],
        "evidence": [],
        "filters": 0,
        "barred": "",
    }
    candidates = [
        {"word": each, "score": score} for each, score in zip(stored["candidates"], stored["scores"], strict=True)
    ]
    filters = [name for name, _ in legend.filters_in(stored["filters"])]
    is_filtered = not entry and bool(decision) and legend.causes[stored["cause"]] == "filter"
    barred = [{"word": stored["barred"], "score": None, "barred_by": filters}] if stored["barred"] else []
    candidates = barred + candidates if is_filtered else candidates + barred
    best = entry["correction"] if entry else candidates[0]["word"] if candidates else None
    weighed = [
        {"evidence": name, "weight": round(steps * legend.weight_step, 1), "meaning": meaning}
        for (name, meaning), steps in zip(legend.evidence, stored["evidence"], strict=False)
    ]
    outcome = entry["outcome"] if entry else "left"
    meant = word if outcome == "corrected" else best
    template = f"{word}\tCORRECTION" if _is_countable(word) else None
    return {
        "word": word,
        "outcome": outcome,
        "correction": entry and best,
        "reason": _reason_for_entry(entry, decision, legend) if entry else _reason_for_leaving(word, decision, legend),
        "filters": filters * is_filtered,
        "count": stored["count"],
        "uses": list(dict.fromkeys(use.decode("utf-8", "ignore").strip() for use in stored["examples"])),
        "candidates": candidates,
        "weighed": stored["candidates"][0] if weighed else None,
        "for": sorted((each for each in weighed if each["weight"] > 0), key=lambda each: -each["weight"]),
        "against": sorted((each for each in weighed if each["weight"] < 0), key=lambda each: each["weight"]),
        "override": f"{word}\t{meant}" if meant else template,
    }


def _is_countable(word: str) -> bool:
    return is_variant(word) and max(map(len, word.split())) <= MAX_WORD_LENGTH


def _reason_for_entry(entry: Row, decision: Row | None, legend: Legend) -> str:
    correction = entry["correction"]
    if entry.get("why", "").startswith("decided in the overrides"):
        return f'Your overrides make it "{correction}".'
    if not decision or legend.causes[decision["cause"]] != "entry":
        return f'The table makes it "{correction}", in a row that the build did not write.'
    best, score = decision["candidates"][0], decision["scores"][0]
    band = "reaches" if score >= legend.threshold else "is enough for review, but is below"
    reason = (
        f'Its best candidate, "{best}", scores {shown(score)}, which {band} the threshold of {legend.threshold:.2f}.'
    )
    reason += " It is a listed term, and those score no higher." * ("a listed term" in entry.get("why", ""))
    further = "That is corrected in turn, to" if "by way of" in entry.get("why", "") else "The table was edited to say"
    return reason if best == correction else f'{reason} {further} "{correction}".'


def _reason_for_leaving(word: str, decision: Row | None, legend: Legend) -> str:
    if decision:
        template = legend.template(
            decision["cause"], decision["filters"], decision["listing"], bool(decision["barred"])
        )
        is_filtered = legend.causes[decision["cause"]] == "filter"
        candidate = decision["barred"] if is_filtered else next(iter(decision["candidates"]), "")
        return filled(template, candidate, next(iter(decision["scores"]), 0.0))
    if " " in word:
        return "The corpus lacks it as a phrase. Words are counted together only where they spell one word."
    if not _is_countable(word):
        return "It is not read as one word, so it was never counted. Numbers, codes, links and markup are left alone."
    return "The corpus lacks it, or has it only within markup, code or links."
