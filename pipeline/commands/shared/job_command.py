"""What `build`, `count` and `apply` share: Beam's options after --, and running the job."""

import sys
from importlib.abc import MetaPathFinder
from typing import Any

import click

from wordmend.pipeline.commands.shared.console import console_progress, summary_of, tell


class _WithoutPandas(MetaPathFinder):
    """Arrow and Beam import pandas if they can, which takes a third of a second. Only some runners need it."""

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
    """Those after --. Before it, --runner is short for the option of that name."""
    return (*[f"--runner={runner}"] * bool(runner), *click.get_current_context().meta.get("beam_args", ()))


def run_job(command: str, given: dict[str, Any]) -> None:
    from wordmend.pipeline.settings import make_settings

    settings = make_settings({"beam_args": beam_options(given.pop("runner"))} | given)
    from wordmend.pipeline.job import Job

    tell(summary_of(Job(command, settings, console_progress()).run()))
