"""Write commands.md and api.md from the code's own help texts, signatures and docstrings.

python -m docs.make_reference
"""

import inspect
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import wordmend
import wordmend.transforms
from wordmend.pipeline.commands import commands

_MADE = "<!-- Made by python -m docs.make_reference. Edit the code, not this page. -->"
_COMMANDS_INTRO = """\
The exit status is 0 when the work is done, 2 for wrong use or unusable input, and 1 for anything else.
Messages go to standard error. A flag that several commands take is described once, under [Shared flags](#shared-flags).
"""
_API_INTRO = """\
These are all of the public names. [Python recipes](python.md) shows them in use.
`Path` stands for a string or a path object.
"""
_FIRST_COMMANDS = ("build", "review", "ask", "explain", "diff", "promote", "apply", "export", "count")


def _flags_of(command: click.Command) -> list[tuple[str, str]]:
    """Each flag as it is typed, and its help."""
    context = click.Context(command)
    options = (param for param in command.params if isinstance(param, click.Option))
    return [(record[0], option.help or "") for option in options if (record := option.get_help_record(context))]


def _flag_lines(flags: list[tuple[str, str]]) -> Iterator[str]:
    return (f"- `{typed}`: {text}" for typed, text in flags)


def commands_page() -> str:
    context = click.Context(commands)
    names = dict.fromkeys([*_FIRST_COMMANDS, *commands.list_commands(context)])
    found = {name: command for name in names if (command := commands.get_command(context, name))}
    uses = Counter(flag for command in found.values() for flag in _flags_of(command))
    lines = [_MADE, "# Commands", "", _COMMANDS_INTRO]
    for name, command in found.items():
        usage = " ".join(piece for piece in command.collect_usage_pieces(context) if piece != "[OPTIONS]")
        lines += [f"## {name}", "", f"`{f'wordmend {name} {usage}'.strip()}`", ""]
        lines += [" ".join((command.help or "").split()), ""]
        flags = _flags_of(command)
        shared = ", ".join(f"`{typed.split()[0]}`" for typed, text in flags if uses[typed, text] > 1)
        lines += _flag_lines([flag for flag in flags if uses[flag] == 1])
        lines += [*[f"- Shared: {shared}"] * bool(shared), ""]
    lines += ["## Shared flags", "", *_flag_lines(sorted(flag for flag, times in uses.items() if times > 1))]
    return "\n".join([*lines, ""])


def _signature(function: Any) -> str:
    text = re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Z])", "", str(inspect.signature(function)))
    text = re.sub(r"(\.[0-9]{3})[0-9]+", r"\1", text.replace("str | PathLike[str]", "Path"))
    return re.sub(r"^\(self(?:, )?", "(", text).replace("<factory>", "Options()").removesuffix(" -> None")


def _entry(name: str, value: Any) -> str:
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    return f"`{name}{'' if is_error else _signature(value)}`<br>\n{' '.join((inspect.getdoc(value) or '').split())}\n"


def api_page() -> str:
    lines = [_MADE, "# Python API", "", _API_INTRO]
    for module in (wordmend, wordmend.transforms):
        lines += [f"## {module.__name__}", ""]
        for name in module.__all__:
            lines.append(_entry(name, value := getattr(module, name)))
            # A transform's methods are Beam's.
            members = vars(value) if inspect.isclass(value) and module is wordmend else ()
            methods = (member for member in members if member == "__call__" or not member.startswith("_"))
            lines += [_entry(f"{name}.{method}", getattr(value, method)) for method in methods]
    return "\n".join(lines)


PAGES = {"commands.md": commands_page, "api.md": api_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
