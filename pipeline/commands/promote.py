"""`wordmend promote` lets a build through to production."""

from collections.abc import Iterator
from typing import Any

import click

from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering import promoting
from wordmend.pipeline.console import change_line, live_summary, printable, sample_line, totals_line
from wordmend.pipeline.results.history import History
from wordmend.pipeline.results.stored_decisions import finished_build


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--all", is_flag=True, help="Hold nothing.")
@click.option("--dry-run", is_flag=True, help="Print what would change, and write nothing.")
@click.option("--list", "lists", is_flag=True, help="List the versions of live.tsv.")
@click.option("--restore", type=int, metavar="N", help="Put back version N, and hold the changes that this undoes.")
def promote(folder: str, lists: bool, **given: Any) -> None:
    """Make DIR/live.tsv, the dictionary for production, from the last build.

    Answers, overrides, plain slips and rare entries go live. Other changes are held for `wordmend review --held`.
    """
    if lists and (given["all"] or given["restore"] is not None):
        raise click.UsageError("--list changes nothing, so give it alone.")
    lines = _versions(folder) if lists else live_summary(promoting.promote(folder, **given), folder, given["dry_run"])
    print(printable("\n".join(lines) or f"{folder} has no versions of live.tsv."))


def _versions(folder: str) -> Iterator[str]:
    if not (history := History(folder, BeamStorage())).versions:
        finished_build(folder, BeamStorage())
    for each in history.versions:
        build = f" (the build of {each['build']})" * bool(each["build"])
        yield f"{each['number']}  {each['time']}  {each['origin']}{build}: {totals_line(each['counts'])}."
        yield from (f"   {change_line(change)}" for change in each["changes"][:5])
        yield from (f"   {sample_line(own)}" for own in history.samples if own["sha256"] == each["sha256"])
    known = {each["sha256"] for each in history.versions}
    yield from (f"{own['time']}  {sample_line(own)}" for own in history.samples if own["sha256"] not in known)
