"""Gather the commands. A file here is the command of its name, and is imported only when that command is wanted."""

import pkgutil
from importlib import import_module

import click

from wordmend import __version__


class _CommandFiles(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__) if not module.ispkg]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        return getattr(import_module(f"{__name__}.{name}"), name) if cmd_name in self.list_commands(ctx) else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in (names := self.list_commands(ctx)):
            # Click takes its "Did you mean" from this table.
            self.commands = {name: click.Command(name) for name in names}
        return super().resolve_command(ctx, args)


@click.group(cls=_CommandFiles, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="wordmend")
def commands() -> None:
    """Read an unedited corpus, and write a dictionary of its misspellings and their corrections."""
