"""`wordmend explain` prints what a build decided about some words, and why."""

import json
from collections.abc import Iterator
from typing import Any

import click

from wordmend.pipeline.console import from_arguments, printable
from wordmend.pipeline.results import explaining
from wordmend.pipeline.results.stored_decisions import shown

_EVIDENCE_SHOWN = 3
_HEADINGS = {"corrected": "corrected to", "review": "to review, as", "left": "left alone"}
_AIMS_OF_OVERRIDES = {"corrected": "keep it", "review": "accept it", "left": "correct it"}


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("words", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each word.")
def explain(folder: str, words: tuple[str, ...], as_json: bool) -> None:
    """Say why a word was corrected, sent to review or left alone.

    DIR is the output folder of a build. The corpus is not read again.
    """
    for number, found in enumerate(explaining.explain(folder, from_arguments(words))):
        print(json.dumps(found) if as_json else "\n" * bool(number) + "\n".join(_lines(found)))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    heading, aim = _HEADINGS[found["outcome"]], _AIMS_OF_OVERRIDES[found["outcome"]]
    yield printable(f"{found['word']}: {heading} {found['correction'] or ''}".strip())
    yield f"  {printable(found['reason'])}"
    details = {"count": [f"{found['count']:,}"], "uses": found["uses"]}
    details["candidates"] = [", ".join(map(_candidate, found["candidates"]))] * bool(found["candidates"])
    details["evidence"] = [f'on "{found["weighed"]}", in log-odds beside a typical candidate:'] * bool(found["weighed"])
    for side in ("for", "against"):
        heaviest = found[side][:_EVIDENCE_SHOWN]
        details[f"  {side}"] = ["{weight:+.1f} {evidence}: {meaning}".format(**each) for each in heaviest]
    details["override"] = [f"To {aim}, make this its line in your --overrides file:"] * bool(found["override"])
    for label, lines in details.items():
        yield from (f"  {'' if place else label:<12}{printable(line)}" for place, line in enumerate(lines))
    if found["override"]:
        yield " " * 14 + "\t".join(map(printable, found["override"].split("\t")))


def _candidate(candidate: dict[str, Any]) -> str:
    note = f"barred by {', '.join(candidate['barred_by'])}" if candidate["score"] is None else shown(candidate["score"])
    return f"{candidate['word']} ({note})"
