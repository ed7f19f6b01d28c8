"""Declare each flag of the command line once, and take Beam's options after `--`.

No flag has a default here, so that a settings file can supply it.
"""

import sys
from collections.abc import Callable
from importlib.abc import MetaPathFinder
from typing import Any

import click

from wordmend.files.sources import FORMATS
from wordmend.known_words.glossary import fields_of
from wordmend.known_words.rules import KEYBOARDS, LANGUAGES
from wordmend.pipeline.console import ConsoleProgress, summary_of, tell

# Each flag's placeholder and help. N stands for a whole number, and X for any number.
_FLAGS = {
    "method": ("ranked|paper", "The trained model (default), or the published procedure."),
    "scope": ("all|spelling", "all (default) also expands short forms and slang; spelling does not."),
    "measure": ("NAME", "A similarity measure, such as fuws, jaro-winkler or levenshtein."),
    "threshold": ("X", "The score from which a word is corrected (default 0.65 for the ranker). Higher is safer."),
    "top-k": ("N", "How many of the highest-ranked words may be corrections even if no list has them."),
    "rank-by": ("tfidf|count", "How words are ordered (default tfidf)."),
    "document": ("line|file", "What tf-idf takes as a document (default line, or record)."),
    "stop-words": ("FILE", "Words to leave out; en and pt name lists that ship."),
    "language": (
        "CODE[,CODE]",
        f"The language to correct (default en), then any whose words must stay: {', '.join(LANGUAGES)}, none, "
        "or another with --known-words.",
    ),
    "known-words": ("FILE", "More known words: a list, or a Hunspell .dic."),
    "glossary": ("FILE", "Your short forms and their meanings, as CSV, TSV or xlsx. May be repeated."),
    "field": (
        "NAME|none",
        f"A shipped glossary to use: chat, or in English any of {', '.join(fields_of('en'))}. May be repeated. "
        "By default the corpus chooses.",
    ),
    "overrides": ("FILE", "Pairs to force and words to protect, such as an edited review.tsv."),
    "model": ("FILE", "A ranker, or PS3M weights, from `wordmend learn`."),
    "keyboard": ("NAME", f"One of {', '.join(KEYBOARDS)}. By default the language's own."),
    "rules": ("FILE", "TOML that replaces keyboard, sound or spelling rules."),
    "weights": ("P,Q,R", "The weights of s3m and ps3m."),
    "text-field": ("NAME", "A column, or dotted path, that holds text; * is every element of a list. May be repeated."),
    "header-row": ("N", "The row of a table that names its columns, or 0 if none does. By default it is detected."),
    "encoding": ("NAME", "The encoding of files without a byte-order mark."),
    "format": ("NAME", f"One of {', '.join(FORMATS)}, where the file's name does not say."),
    "max-bad-share": ("X", "The share of bad records that fails a run (default 0.05)."),
    "workers": ("N", "How many cores to use (default all), or how many tasks a cluster runs at once."),
    "runner": ("NAME", "A Beam runner, such as DaskRunner. Its options go after --."),
    "cache": ("DIR", "Keep counts here, and do not read unchanged files again."),
    "work-dir": ("DIR", "Where temporary files go (default: inside the output folder)."),
    "config": ("FILE", "TOML settings, which flags override."),
}
_TYPES, _REPEATED = {"N": int, "X": float}, ("known-words", "text-field", "glossary", "field")
READING = ("text-field", "header-row", "encoding", "format")
TUNING = ("language", "keyboard", "rules", "weights", "model")
COUNTING = ("top-k", "rank-by", "document", "stop-words", "known-words", *READING, "max-bad-share")
RUNNING = ("workers", "runner", "cache", "work-dir", "config")


def flags(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for name in reversed(names):
            shown, text = _FLAGS[name]
            kind, repeats = _TYPES.get(shown), name in _REPEATED
            command = click.option(f"--{name}", metavar=shown, type=kind, multiple=repeats, help=text)(command)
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

    tell(summary_of(Job(command, settings, ConsoleProgress()).run()))
