"""`wordmend review` puts a build's questions to a person."""

import signal

import click

from wordmend.pipeline.console import counted, tables_summary, tell


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--check", is_flag=True, help="Go through a language model's answers instead, to confirm or change each.")
def review(folder: str, check: bool) -> None:
    """Answer a build's questions in the terminal, the most valuable first.

    DIR is the output folder of a build. Each answer is saved at once, and the tables are brought up to date on leaving.
    """
    from wordmend.files.stores import BeamStorage
    from wordmend.pipeline.answering.folder import BuiltFolder
    from wordmend.pipeline.answering.reviewing import Review, Terminal, require_terminal

    built = BuiltFolder(folder, BeamStorage())
    require_terminal(folder)
    questions, terminal = built.answers_to_check() if check else built.questions(), Terminal()
    reviewed = Review(built, questions, terminal)
    # A closed terminal then ends the keys, and the tables are still brought up to date.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        if questions:
            with terminal.opened():
                reviewed.run()
    finally:
        run = built.update()
    done = f"Saved {counted(reviewed.answered, 'answer')}" if questions else "There was nothing to answer"
    tell(f"\n{done}. Answers settle {counted(reviewed.tokens, 'token')} in all.\n{tables_summary(run)}")
