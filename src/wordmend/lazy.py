"""Load the module of a public name only when that name is first used."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Make a package's `__getattr__`. `homes` gives the names of each module, which is below `wordmend`."""

    def load(name: str) -> Any:
        for module in (module for module, names in homes.items() if name in names.split()):
            return getattr(import_module(f"wordmend.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load
