"""The errors that users are meant to see."""


class InputError(ValueError):
    """Wrong use or unusable input. The message names the file, the cause and the cure."""


class StoreFault(InputError):
    """A store or a file system failed to answer, so the same work may succeed when it is tried again."""
