"""`wordmend warm-up` does ahead of time what a first run would."""

import contextlib

import click

from wordmend.errors import InputError
from wordmend.kernels.local_cache import cache_folder, chosen_home, distrust
from wordmend.kernels.precompiling import compiling, listed_signatures, missing_kernels
from wordmend.known_words.rules import LANGUAGES
from wordmend.known_words.sources import language_table
from wordmend.pipeline.console import tell
from wordmend.spelling import language_code


@click.command("warm-up")
@click.option("--language", metavar="CODE[,CODE]", default="en", help="The word lists to index, or all (default en).")
def warm_up(language: str) -> None:
    """Compile the kernels and index the word lists, as for an image.

    They go to $WORDMEND_HOME, which may then be read-only and serves other processor models. If root owns it, it
    serves other users too.
    """
    codes = LANGUAGES if language == "all" else list(map(language_code, language.split(",")))
    for code in (code for code in codes if code not in LANGUAGES):
        raise InputError(f"--language {code}: no word list ships for it. Choose among {', '.join(LANGUAGES)}, or all.")
    folder, home = cache_folder(), chosen_home()
    if problem := distrust():
        raise InputError(problem)
    if home and folder != home:
        raise InputError(f"{home}: cannot be written. Set WORDMEND_HOME to a folder that you may write to.")
    with compiling(list(range(len(listed_signatures())))):
        for code in codes:
            language_table(code)
    if missing := missing_kernels({each.work for each in listed_signatures()}, for_family=True):
        raise InputError(f"{folder}: {len(missing)} kernels could not be kept. Check that its disk has room.")
    own = [folder, *(path for name in ("kernels", "words") for path in (folder / name, *(folder / name).glob("*")))]
    for path in own if home else ():
        with contextlib.suppress(OSError):  # Let other users read it.
            path.chmod(path.stat().st_mode | (0o055 if path.is_dir() else 0o044))
    tell(f"The kernels and the word lists for {', '.join(codes)} are in {folder}.")
    if not home:
        tell("That folder is this user's own. For other users, set WORDMEND_HOME here and wherever wordmend runs.")
