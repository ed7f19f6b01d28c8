"""The `wordmend` command starts here."""

from wordmend.pipeline.cli import main

if __name__ == "__main__":
    main()
