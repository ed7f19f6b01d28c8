"""The envelope of the files that `wordmend learn` writes."""

import json
from typing import Any

from wordmend.errors import InputError


def stored_object(text: str, name: str, expected: str, newest: int) -> dict[str, Any]:
    """Return the JSON object of a file that `wordmend learn` wrote, checked for its format and version."""
    try:
        data = json.loads(text)
        kind, version = data["format"], int(data["version"])
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise InputError(f"{name}: not a wordmend model. Make one with `wordmend learn`.") from None
    if kind != expected:
        raise InputError(
            f"{name}: is a {kind} file, and a {expected} file is needed here. "
            "Weights go with --measure ps3m, and a ranker goes without --measure."
        )
    if version > newest:
        raise InputError(f"{name}: has format version {version}, newer than this wordmend reads. Upgrade wordmend.")
    return dict(data)
