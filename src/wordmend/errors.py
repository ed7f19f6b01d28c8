"""Define the errors that users are meant to see, and the checks of single values that raise them."""

import os
from collections.abc import Sequence
from typing import Any


class InputError(ValueError):
    """Raised for wrong use or unusable input. The message names the file, the cause and the cure."""


class StoreFault(InputError):
    """A store or a file system failed to answer, so the same work may succeed when it is tried again."""


PathLike = str | os.PathLike[str]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_paths(paths: PathLike | Sequence[PathLike], name: str) -> tuple[str, ...]:
    try:
        return tuple(os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths))
    except TypeError:
        raise InputError(f"{name}: {paths!r} is not a path or a list of paths.") from None


def check_number(name: str, value: Any, kind: Any, low: float, high: float = float("inf")) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high):
        wanted = f"a whole number of {low} or more" if kind is int else f"a number from {low} to {high}"
        if isinstance(value, str):
            raise InputError(f"{flag(name)} {value!r}: is text. Give {wanted}, without quotes.")
        raise InputError(f"{flag(name)} {value}: give {wanted}.")
