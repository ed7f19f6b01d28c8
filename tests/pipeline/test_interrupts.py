"""Ctrl-C and SIGTERM, at the worst moments."""

import os
import subprocess
import sys

import pytest
from helpers import SAMPLE

# The command, interrupted by what is pasted in as the named module is imported.
INTERRUPTED_AT_IMPORT = """
import os, signal, sys, time
def interrupt():
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(60)
class InFinaliser:
    def __del__(self):
        interrupt()
def reworded():
    try:
        interrupt()
    except BaseException as error:
        raise ImportError("a library's own error") from error
def twice():
    try:
        interrupt()
    finally:
        os.kill(os.getpid(), signal.SIGINT)
module, how = sys.argv.pop(1), globals()[sys.argv.pop(1)]
def watch(event, args):
    if event == "import" and args[0] == module:
        how()
        time.sleep(60)
sys.addaudithook(watch)
from wordmend.__main__ import main
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "how"),
    [("click", "interrupt"), *(("jinja2", how) for how in ("interrupt", "InFinaliser", "reworded", "twice"))],
)
def test_an_interrupt_is_told_in_one_word_and_leaves_nothing(tmp_path, module, how):
    command = [sys.executable, "-c", INTERRUPTED_AT_IMPORT, module, how, "build", SAMPLE, "-o", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=50)
    assert (done.returncode, done.stderr.splitlines()[-1], "Traceback" in done.stderr) == (1, "Interrupted.", False)
    assert os.listdir(tmp_path) == []
