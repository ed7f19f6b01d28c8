"""`wordmend diff` prints how two dictionaries differ."""

import json

import click

from wordmend.pipeline.console import change_line, counted, printable, tell, totals_line
from wordmend.pipeline.results import comparing


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each entry.")
def diff(old: str, new: str, as_json: bool) -> None:
    """List the entries that were added, removed or changed, most tokens first.

    OLD and NEW are dictionaries or output folders. A score that merely moved is no change.
    """
    for change in (found := comparing.diff(old, new)):
        print(json.dumps(change) if as_json else printable(change_line(change)))
    tokens = sum(change["count"] or 0 for change in found)
    touching = f", touching {counted(tokens, 'token')}" if tokens else ""
    (tell if as_json else print)(f"{totals_line(comparing.counts_of(found))}{touching}.")
