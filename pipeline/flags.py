"""Declare each flag of the command line once, and take Beam's options after `--`.

No flag has a default here, so that a settings file can supply it.
"""

import sys
from collections.abc import Callable
from importlib.abc import MetaPathFinder
from typing import Any

import click

from wordmend.files.sources import FORMATS
from wordmend.known_words.rules import KEYBOARDS, LANGUAGES
from wordmend.pipeline.console import console_progress, summary_of, tell

_FLAGS: dict[str, dict[str, Any]] = {
    "method": {"metavar": "ranked|paper", "help": "The trained model (default), or the published procedure."},
    "scope": {
        "metavar": "all|spelling",
        "help": "all (default) also expands short forms and slang; spelling does not.",
    },
    "measure": {"metavar": "NAME", "help": "A similarity measure, such as fuws, jaro-winkler or levenshtein."},
    "threshold": {
        "type": float,
        "metavar": "X",
        "help": "The score from which a word is corrected (default 0.65 for the ranker). Higher is safer.",
    },
    "top-k": {
        "type": int,
        "metavar": "N",
        "help": "How many of the highest-ranked words may be corrections even if no list has them.",
    },
    "rank-by": {"metavar": "tfidf|count", "help": "How words are ordered (default tfidf)."},
    "document": {"metavar": "line|file", "help": "What tf-idf takes as a document (default line, or record)."},
    "stop-words": {"metavar": "FILE", "help": "Words to leave out; en and pt name lists that ship."},
    "language": {
        "metavar": "CODE[,CODE]",
        "help": f"The language to correct (default en), then any whose words must stay: {', '.join(LANGUAGES)}, none, "
        "or another with --known-words.",
    },
    "known-words": {"metavar": "FILE", "multiple": True, "help": "More known words: a list, or a Hunspell .dic."},
    "overrides": {"metavar": "FILE", "help": "Pairs to force and words to protect, such as an edited review.tsv."},
    "model": {"metavar": "FILE", "help": "A ranker, or PS3M weights, from `wordmend learn`."},
    "keyboard": {"metavar": "NAME", "help": f"One of {', '.join(KEYBOARDS)}. By default the language's own."},
    "rules": {"metavar": "FILE", "help": "TOML that replaces keyboard, sound or spelling rules."},
    "weights": {"metavar": "P,Q,R", "help": "The weights of s3m and ps3m."},
    "text-field": {
        "metavar": "NAME",
        "multiple": True,
        "help": "A column, or dotted path, that holds text; * is every element of a list. May be repeated.",
    },
    "header-row": {
        "type": int,
        "metavar": "N",
        "help": "The row of a table that names its columns, or 0 if none does. By default it is detected.",
    },
    "encoding": {"metavar": "NAME", "help": "The encoding of files without a byte-order mark."},
    "format": {"metavar": "NAME", "help": f"One of {', '.join(FORMATS)}, where the file's name does not say."},
    "max-bad-share": {
        "type": float,
        "metavar": "X",
        "help": "The share of bad records that fails a run (default 0.05).",
    },
    "workers": {
        "type": int,
        "metavar": "N",
        "help": "How many cores to use (default all), or how many tasks a cluster runs at once.",
    },
    "runner": {"metavar": "NAME", "help": "A Beam runner, such as DaskRunner. Its options go after --."},
    "cache": {"metavar": "DIR", "help": "Keep counts here, and do not read unchanged files again."},
    "work-dir": {"metavar": "DIR", "help": "Where temporary files go (default: inside the output folder)."},
    "config": {"metavar": "FILE", "help": "TOML settings, which flags override."},
}
READING = ("text-field", "header-row", "encoding", "format")
TUNING = ("language", "keyboard", "rules", "weights", "model")
COUNTING = ("top-k", "rank-by", "document", "stop-words", "known-words", *READING, "max-bad-share")
RUNNING = ("workers", "runner", "cache", "work-dir", "config")


def flags(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for name in reversed(names):
            command = click.option(f"--{name}", **_FLAGS[name])(command)
        return command

    return decorate


class _WithoutPandas(MetaPathFinder):
    """Keeps Arrow and Beam from importing pandas, which takes a third of a second. Only some runners need it."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


class WithBeamOptions(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        if ctx.params["runner"] or ctx.meta.get("beam_args"):
            return super().invoke(ctx)
        sys.meta_path.insert(0, finder := _WithoutPandas())
        try:
            return super().invoke(ctx)
        finally:
            sys.meta_path.remove(finder)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["beam_args"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- BEAM OPTIONS]"]


def beam_options(runner: str | None) -> tuple[str, ...]:
    """Return the options after --. Before it, --runner is short for Beam's option of that name."""
    return (*[f"--runner={runner}"] * bool(runner), *click.get_current_context().meta.get("beam_args", ()))


def run_job(command: str, given: dict[str, Any]) -> None:
    from wordmend.pipeline.settings import make_settings

    settings = make_settings({"beam_args": beam_options(given.pop("runner"))} | given)
    from wordmend.pipeline.job import Job

    tell(summary_of(Job(command, settings, console_progress()).run()))
