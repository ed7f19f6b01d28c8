"""Where the `wordmend` command starts."""

from wordmend.pipeline.interrupts import end_at_once


def main() -> None:
    end_at_once()  # Before the imports, which take long enough to be interrupted.
    from wordmend.pipeline.cli import main as run

    run()


if __name__ == "__main__":
    main()
