"""Write and read questions.tsv: the words most worth asking about, each with a guess, other candidates and its uses."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from wordmend.dictionary.pair_files import guarded, unguarded
from wordmend.errors import InputError

Question = dict[str, Any]
_USES = ("use_1", "use_2", "use_3")
_COLUMNS = ("variant", "correction", "count", "expected", "outcome", "others", *_USES, "case")
# A candidate is the guess from this score, and so many questions are what a summary speaks of.
LEAST_GUESS, FIRST_QUESTIONS = 0.1, 50
_NOT_TEXT = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029]")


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
