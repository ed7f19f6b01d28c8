"""What `build` and `count` share: Beam's options after --, and running the job."""

from typing import Any

import click

from wordmend.pipeline.commands.shared.console import console_progress, summary_of, tell


class WithBeamOptions(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["beam_args"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- BEAM OPTIONS]"]


def run_job(command: str, given: dict[str, Any]) -> None:
    from wordmend.pipeline.settings import make_settings

    settings = make_settings(given | {"beam_args": click.get_current_context().meta["beam_args"]})
    from wordmend.pipeline.job import Job

    tell(summary_of(Job(command, settings, console_progress()).run()))
