"""See to it, before anything is written, that no output is an input or another output."""

import os
import stat
from collections.abc import Iterable

from wordmend.corpus.storage import identity, is_url
from wordmend.errors import InputError

# In place of a path: standard input or standard output.
STANDARD = "-"


def refuse_to_overwrite(inputs: Iterable[str], outputs: Iterable[str], cure: str = "Choose another -o.") -> None:
    read, written = {_file_behind(path, 0): path for path in inputs}, dict[object, str]()
    for output in outputs:
        name = "standard output" if output == STANDARD else output
        if (file := _file_behind(output, 1)) is None:
            continue
        if file in read:
            other = "also an input" if read[file] in (output, STANDARD) else f"the input {read[file]}"
            raise InputError(f"{name}: is {other}, which is never overwritten. {cure}")
        if file in written:
            alias = "" if written[file] == name else f" (once as {written[file]})"
            raise InputError(f"{name}: would be written twice{alias}. Give each output a file of its own.")
        written[file] = name


def _file_behind(path: str, descriptor: int) -> object:
    """Links and redirections give one file many names. A pipe or a device holds nothing to lose, and gives None."""
    if is_url(path):
        return path
    try:
        # The way to a file may lead through a folder that is yet to be made, as in new/../old.
        status = os.fstat(descriptor) if path == STANDARD else os.stat(path if os.path.exists(path) else identity(path))
    except OSError:
        return None if path == STANDARD else identity(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
