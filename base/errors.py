"""The one error that users are meant to see."""


class InputError(ValueError):
    """Wrong use or unusable input. The message names the file, the cause and the cure."""
