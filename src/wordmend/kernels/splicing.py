"""Splice many edits into bytes at once. `spliced` in files/formats/batches.py is the plain twin."""

import numpy as np

from wordmend.kernels.compiling import Array, int64, kernel
from wordmend.kernels.packed import copy


def spliced_bytes(data: bytes, starts: Array, ends: Array, new: Array, bounds: Array) -> bytes:
    out = np.empty(len(data) + int(bounds[-1] - (ends - starts).sum()), np.uint8)
    _assemble(np.frombuffer(data, np.uint8), starts, ends, new, bounds, out)
    return out.tobytes()


@kernel
def _assemble(data: Array, starts: Array, ends: Array, new: Array, bounds: Array, out: Array) -> None:
    copied = written = int64(0)
    for row in range(len(starts)):
        written = copy(data, copied, starts[row], out, written)
        written = copy(new, bounds[row], bounds[row + 1], out, written)
        copied = ends[row]
    copy(data, copied, len(data), out, written)
