"""Tell what became of a word in a finished build, and why. This reads the folder, and never the corpus or the model."""

import os
import re
from collections.abc import Iterable
from typing import overload

from wordmend.dictionary.overrides import MODEL, AnswerFile
from wordmend.dictionary.tsv import rows_named
from wordmend.errors import InputError, PathLike
from wordmend.files.decoding import read_text
from wordmend.files.storage import join
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.results.question_table import LEAST_GUESS
from wordmend.pipeline.results.stored_decisions import UNSEEN, Legend, Row, StoredDecisions, finished_build, shown
from wordmend.spelling import MAX_WORD_LENGTH, fold
from wordmend.text.tokens import is_variant


@overload
def explain(output: PathLike, words: str) -> Row: ...  # type: ignore[overload-overlap]
@overload
def explain(output: PathLike, words: Iterable[str]) -> list[Row]: ...
def explain(output: PathLike, words: str | Iterable[str]) -> list[Row] | Row:
    """Return what `wordmend explain --json` prints: a dict for one word, or a list of them for several."""
    asked = [words] if isinstance(words, str) else list(words)
    if not all(isinstance(word, str) for word in asked):
        raise InputError("explain takes a word, or a list of words. Give each as a string.")
    folder, storage = os.fspath(output), BeamStorage()
    finished_build(folder, storage)
    stored, file = StoredDecisions(folder, storage), AnswerFile(folder, storage)
    legend = stored.legend
    folded = [" ".join(fold(word, legend.language).split()) for word in asked]
    decisions, answered = stored.of(folded), file.decided(legend.language)
    entries: dict[str, Row] = {}
    # The tables themselves are read, as a person may have edited them.
    for name, outcome in (("review.tsv", "review"), ("corrections.tsv", "corrected")):
        rows = rows_named(read_text(join(folder, name), storage), set(folded))
        entries |= {word: row | {"outcome": outcome} for word, row in rows.items()}
    found = [_explanation(word, decisions.get(word), entries.get(word), legend) for word in folded]
    givers = {word: by for word, fix, by in answered.rows if word == fold(fix, legend.language)}
    for each in (each for each in found if each["outcome"] == "left" and each["word"] in answered.protected):
        if (decision := decisions.get(each["word"])) and legend.causes[decision["cause"]] != "override":
            by, part = givers.get(each["word"], ""), "It is part of an answer in answers.tsv, so it stays."
            giver = f"The model {by.removeprefix(MODEL)}" if by.startswith(MODEL) else "A person"
            each["reason"] = f"{giver} answered that it stays." if by else part
    return found[0] if isinstance(words, str) else found


def _explanation(word: str, decision: Row | None, entry: Row | None, legend: Legend) -> Row:
    stored = decision or UNSEEN
    scores = zip(stored["candidates"], stored["scores"], strict=True)
    candidates = [{"word": each, "score": score} for each, score in scores]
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
    offered = [each["word"] for each in candidates[:1] if (each["score"] or 0) >= LEAST_GUESS]
    meant = word if outcome == "corrected" else best if entry else next(iter(offered), None)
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
        "glossary": entry and _glossary_of(entry),
        "override": f"{word}\t{meant}" if meant else template,
    }


def _glossary_of(entry: Row) -> str | None:
    return found[1] if (found := re.search("; from the glossary ([^;]+)", entry.get("why", ""))) else None


def _is_countable(word: str) -> bool:
    return is_variant(word) and max(map(len, word.split())) <= MAX_WORD_LENGTH


def _reason_for_entry(entry: Row, decision: Row | None, legend: Legend) -> str:
    correction = entry["correction"]
    if entry.get("why", "").startswith("decided in the overrides"):
        return f'Your overrides make it "{correction}".'
    if entry.get("why", "").startswith("answered by"):
        return f'It was {entry["why"].partition("; by way of")[0]}, and becomes "{correction}".'
    if not decision or legend.causes[decision["cause"]] != "entry":
        return f'The table makes it "{correction}", in a row that the build did not write.'
    best, score, threshold = decision["candidates"][0], decision["scores"][0], legend.threshold
    band = "reaches" if score >= threshold else "is enough for review, but is below"
    reason = f'Its best candidate, "{best}", scores {shown(score)}, which {band} the threshold of {threshold:.2f}.'
    if glossary := _glossary_of(entry):
        reason += f" The glossary {glossary} gives that meaning."
    reason += " The corpus may use it in another sense too." * ("another sense" in entry.get("why", ""))
    reason += " Other accents make another word." * ("other accents" in entry.get("why", ""))
    reason += " It is a listed term, and those score no higher." * ("a listed term" in entry.get("why", ""))
    reason += f" {why.capitalize()}." if (why := entry.get("why", "")).startswith("only this word fits") else ""
    further = "That is corrected in turn, to" if "by way of" in entry.get("why", "") else "The table was edited to say"
    return reason if best == correction else f'{reason} {further} "{correction}".'


def _reason_for_leaving(word: str, decision: Row | None, legend: Legend) -> str:
    if decision:
        cause, barred = decision["cause"], decision["barred"]
        template = legend.template(cause, decision["filters"], decision["listing"], bool(barred))
        candidate = barred if legend.causes[cause] == "filter" else next(iter(decision["candidates"]), "")
        return template.replace("{score}", shown(max(decision["scores"], default=0))).replace("{candidate}", candidate)
    if " " in word:
        return "The corpus lacks it as a phrase. Words are counted together only where they spell one word."
    if not _is_countable(word):
        return "It is not read as one word, so it was never counted. Numbers, codes, links and markup are left alone."
    return "The corpus lacks it, or has it only within markup, code or links."
