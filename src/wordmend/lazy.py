"""Load the module of a public name only when that name is first used."""

import ast
from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(spec: Any) -> Callable[[str], Any]:
    """Make a package's `__getattr__`, which finds a name where the package imports it from for type checkers."""
    nodes = ast.walk(ast.parse(spec.loader.get_source(spec.name)))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    homes = {each.name: str(node.module) for node in imports for each in node.names}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {spec.name!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return load
