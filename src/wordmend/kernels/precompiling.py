"""Compile kernels before they are needed, on all cores and for a whole family of processors.

Numba compiles on one thread of a process, so each core gets a process, which runs this module.
"""

import contextlib
import gc
import json
import os
import subprocess
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from wordmend.kernels.compiling import HAS_PRIVATE_API, common_processor, named, type_of
from wordmend.kernels.local_cache import cache_folder, is_cached
from wordmend.threads import available_cores

SIGNATURES = Path(__file__).with_name("kernel-signatures.jsonl")
_MOST_PROCESSES = 8


class Signature(NamedTuple):
    """A kernel is called with these types, and `work` is the first kind of work that does so."""

    work: str
    kernel: str
    types: list[Any]


def listed_signatures() -> list[Signature]:
    return [Signature(*json.loads(line)) for line in SIGNATURES.read_text(encoding="utf-8").splitlines()]


def missing_kernels(work: Collection[str], for_family: bool = False) -> list[int]:
    """Return the places in the list of the kernels that can be kept and are not.

    With `for_family`, one that serves only this processor is missing too.
    """
    if not HAS_PRIVATE_API:
        return []
    wanted = ((number, each) for number, each in enumerate(listed_signatures()) if each.work in work)
    names = ((number, list(named(each.kernel)._cache.names(each.types))) for number, each in wanted)
    return [number for number, own in names if not any(map(is_cached, own[for_family:]))]


@contextlib.contextmanager
def compiling(numbers: list[int], cores: int | None = None) -> Iterator[None]:
    """Compile kernels until the block is left, which waits for them. One that fails is compiled on its first call."""
    settings = {"NUMBA_CPU_NAME": common_processor(), "NUMBA_CPU_FEATURES": "", "WORDMEND_HOME": str(cache_folder())}
    settings |= {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    # Each process takes its next number from one pipe, so none is idle while work remains.
    taking, giving = os.pipe()
    os.write(giving, b"".join(number.to_bytes(2) for number in numbers))
    os.close(giving)
    command, processes = [sys.executable, "-P", "-m", __name__, str(os.getpid())], []
    errors = None if os.environ.get("WORDMEND_DEBUG") else subprocess.DEVNULL
    try:
        for _ in range(min(len(numbers), cores or available_cores(), _MOST_PROCESSES) if HAS_PRIVATE_API else 0):
            with contextlib.suppress(OSError):
                processes.append(subprocess.Popen(command, stdin=taking, stderr=errors, env=os.environ | settings))
        yield
        for process in processes:
            process.wait()
    finally:
        os.close(taking)
        for process in processes:
            process.kill()
            process.wait()


def _serve(parent: int) -> None:
    gc.disable()
    signatures = listed_signatures()
    while (number := os.read(0, 2)) and (os.getppid() == parent or sys.platform == "win32"):
        signature = signatures[int.from_bytes(number)]
        named(signature.kernel).compile(tuple(map(type_of, signature.types)))
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
