"""Write and read questions.tsv: the words most worth asking about, each with a guess, other candidates and its uses."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from wordmend.dictionary.pair_files import guarded, unguarded
from wordmend.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

    from wordmend.matching.chains import Chains

Question = dict[str, Any]
_USES = ("use_1", "use_2", "use_3")
_COLUMNS = ("variant", "correction", "count", "expected", "outcome", "others", *_USES, "case")
# The scores from which a candidate is the guess, and is offered at all.
LEAST_GUESS, _LEAST_OFFERED = 0.1, 0.005
# So many other candidates are offered, and so many questions are what a summary speaks of.
_MOST_OTHERS, FIRST_QUESTIONS = 4, 50
_NOT_TEXT = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029]")


def questions_of(chosen: "pa.Table", chains: "Chains") -> list[Question]:
    bands, questions = chains.method.bands, []
    for row in chosen.to_pylist():
        word, best = row["word"], max(row["scores"], default=0)
        scored = [each for each, score in zip(row["candidates"], row["scores"], strict=True) if score >= _LEAST_OFFERED]
        barred = [row["barred"]] if row["barred"][:1] == word[0] and not row["barred"].startswith(f"{word} ") else []
        followed = dict.fromkeys(map(chains.follow, [*scored, *barred]))
        offered = [each for each in followed if each not in ("", word)]
        guess = offered.pop(0) if best >= LEAST_GUESS and offered[:1] == [chains.follow(scored[0])] else ""
        outcome = "left" if best < bands.maybe or not guess else "review" if best < bands.similar else "corrected"
        question = {"variant": word, "correction": guess, "count": row["count"], "expected": round(row["expected"], 1)}
        question |= {"outcome": outcome, "others": offered[:_MOST_OTHERS], "uses": shown_uses(row["examples"])}
        questions.append(question | {"case": row["case"]})
    return questions


def shown_uses(examples: Iterable[bytes]) -> list[str]:
    uses = (" ".join(_NOT_TEXT.sub(" ", each.decode("utf-8", "ignore")).split()) for each in examples)
    return list(dict.fromkeys(filter(None, uses)))[: len(_USES)]


def question_totals(questions: list[Question]) -> dict[str, int]:
    return {"questions": len(questions), "first_questions_tokens": sum(q["count"] for q in questions[:FIRST_QUESTIONS])}


def question_lines(questions: Iterable[Question]) -> Iterator[bytes]:
    yield ("\t".join(_COLUMNS) + "\n").encode()
    for question in questions:
        cells = question | dict(zip(_USES, question["uses"], strict=False)) | {"others": ", ".join(question["others"])}
        yield ("\t".join(guarded(str(cells.get(name, ""))) for name in _COLUMNS) + "\n").encode()


def questions_from(text: str, path: str) -> list[Question]:
    header, *lines = text.replace("\r\n", "\n").split("\n")
    questions = []
    for number, line in ((number, line) for number, line in enumerate(lines, 2) if line.strip()):
        cells = dict(zip(header.split("\t"), map(unguarded, line.split("\t")), strict=False))
        try:
            question: Question = {name: cells[name] for name in _COLUMNS if name not in _USES}
            question |= {"count": int(cells["count"]), "expected": float(cells["expected"])}
        except (KeyError, ValueError):
            raise InputError(f"{path}, line {number}: is damaged. Run `wordmend build` again.") from None
        question["others"] = list(filter(None, cells["others"].split(", ")))
        questions.append(question | {"uses": list(filter(None, map(cells.get, _USES)))})
    return questions
