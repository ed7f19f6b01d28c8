"""Without Numba's private API, kernels give the same results, and nothing is kept or compiled ahead."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
import numba.core.caching, numba.core.compiler, numba.core.registry, numpy as np
{hiding}
from wordmend.kernels.compiling import kernel
from wordmend.kernels.intrinsics import trailing_zeros
from wordmend.kernels.packed import common_prefix, pack, word_at
from wordmend.kernels.precompiling import compiling, missing_kernels

@kernel
def shared(words, bits):
    return common_prefix(word_at(words, 0), word_at(words, 1)), trailing_zeros(bits)

words = pack(["receive", "recieve"])
references = sys.getrefcount(words.letters)
assert [shared(words, np.uint64(bits)) for bits in (0, 1, 40)] == [(3, 64), (3, 0), (3, 3)]
assert sys.getrefcount(words.letters) == references
assert missing_kernels(["count"]) == []
with compiling([0]):
    pass
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "hiding",
    [
        "del numba.core.caching._cache_log",
        "del numba.core.compiler.CompileResult._rebuild",
        "del numba.core.registry.cpu_target.options.__base__.no_cfunc_wrapper",
    ],
)
def test_kernels_are_compiled_plainly(tmp_path, hiding):
    command = [sys.executable, "-c", SCRIPT.format(hiding=hiding)]
    subprocess.run(command, env=os.environ | {"WORDMEND_HOME": str(tmp_path)}, check=True, timeout=300)
    assert not (tmp_path / "kernels").exists()
