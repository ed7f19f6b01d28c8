"""`wordmend ask` puts a build's questions to a language model."""

import json
from typing import Any

import click

from wordmend.errors import InputError
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering.asking import Asking
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.console import ConsoleProgress, tables_summary, tell
from wordmend.pipeline.settings import AskSettings, settings_in


@click.command()
@click.argument("folder", metavar="[DIR]", required=False)
@click.option(
    "--url", metavar="URL", help="An OpenAI-compatible server, such as http://localhost:11434/v1. No default."
)
@click.option("--model", metavar="NAME", help="The model, as that server names it.")
@click.option("-n", type=int, metavar="N", help="The most questions to ask (default 200).")
@click.option("--timeout", type=float, metavar="SECONDS", help="How long to wait for each reply (default 120).")
@click.option("--dry-run", is_flag=True, help="Print each request as a line of JSON, and send nothing.")
@click.option("--config", metavar="FILE", help="TOML settings, whose `output` and `[ask]` table are used.")
def ask(folder: str | None, dry_run: bool, config: str | None, **given: Any) -> None:
    """Let a language model answer a build's questions.

    DIR is the output folder of a build. Each question's word and three of its uses are sent to the server.
    A key, if the server needs one, comes from WORDMEND_API_KEY or OPENAI_API_KEY.
    """
    saved = settings_in(config) if config else {}
    table, flags = saved.get("ask", {}), {name: value for name, value in given.items() if value is not None}
    settings = AskSettings.of(table | flags if isinstance(table, dict) else table)
    if not (folder := folder or saved.get("output")):
        raise InputError("No folder was given. Name the one that `wordmend build -o` wrote.")
    storage = BeamStorage(tuple(saved.get("beam_args", ())))
    asking = Asking(BuiltFolder(str(folder), storage), settings, ConsoleProgress())
    if not dry_run:
        tell(tables_summary(asking.run()))
        return
    for request in (requests := asking.requests()):
        print(json.dumps(request))
    tell(f"These {len(requests):,} requests would go to {settings.url}, the trust check's first. Nothing was sent.")
