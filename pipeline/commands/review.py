"""`wordmend review` puts a build's questions to a person."""

import shlex

import click

from wordmend.dictionary.pair_files import read_pairs
from wordmend.errors import InputError
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.promoting import Plan
from wordmend.pipeline.answering.reviewing import Review
from wordmend.pipeline.answering.sampling import SampleReview
from wordmend.pipeline.console import counted, tables_summary, tell, warn
from wordmend.pipeline.results.history import History


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--check", is_flag=True, help="Go through a language model's answers instead, to confirm or change each.")
@click.option("--from", "file", metavar="FILE", help="Take the answers that report.html downloaded, and ask nothing.")
@click.option("--held", is_flag=True, help="Ask about the entries that `promote` holds back.")
@click.option("--sample", type=click.IntRange(1, 9999), metavar="N", help="Judge N random changes, to learn precision.")
def review(folder: str, check: bool, file: str | None, held: bool, sample: int | None) -> None:
    """Answer a build's questions in the terminal, the most valuable first.

    DIR is the output folder of a build. Each answer is saved at once, and the tables are brought up to date on leaving.
    """
    if sum(map(bool, (check, file, held, sample))) > 1:
        raise click.UsageError("--check, --from, --held and --sample do not go together. Give one of them.")
    built = BuiltFolder(folder, BeamStorage())
    if file:
        tell(_taken_from(file, built))
    elif held:
        tell(Review(built, Plan(built, history := History(folder, built.storage), history.live()).held).run())
    elif sample:
        tell(SampleReview(built, sample).run())
    else:
        tell(Review(built, built.answers_to_check() if check else built.questions()).run())
    if held or sample:
        tell(f"To put any answers into live.tsv: wordmend promote {shlex.quote(folder)}")


def _taken_from(file: str, built: BuiltFolder) -> str:
    refused = built.add_usable(pairs := read_pairs(file, built.storage))
    for pair, reason in refused:
        warn(f"{file}, line {pair.line}: {pair.left} -> {pair.right} is not used. {reason}")
    if len(refused) == len(pairs):
        raise InputError(f"{file}: holds no answer that can be used. Give the file that report.html downloaded.")
    if beaten := built.stored.overridden(built.stored.of([pair.left for pair in pairs])):
        warn(f"The build's overrides beat the answers for {', '.join(sorted(beaten))}.")
    return f"Saved {counted(len(pairs) - len(refused), 'answer')}.\n{tables_summary(built.update())}"
