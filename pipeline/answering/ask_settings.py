"""Which language model answers the questions. There is no default, so nothing is sent unless the user names one."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from urllib.parse import urlsplit

from wordmend.errors import InputError
from wordmend.options.checks import check_number


@dataclass(frozen=True)
class AskSettings:
    url: str
    model: str
    n: int = 200
    timeout: float = 120

    @classmethod
    def of(cls, given: object) -> "AskSettings":
        names = [field.name for field in fields(cls)]
        if not isinstance(given, Mapping) or set(given) - set(names):
            raise InputError(f"ask is a table with the keys {', '.join(names)}. The key comes from the environment.")
        for name in (name for name in ("url", "model") if not given.get(name)):
            raise InputError(f"No {name} was given to ask. Name one with --{name}, or under [ask] in --config.")
        settings = cls(**given)
        check_model_name(settings.model)
        check_number("n", settings.n, int, 1)
        check_number("timeout", settings.timeout, int | float, 0.001)
        _check_url(settings.url)
        return settings


def _check_url(url: object) -> None:
    """The message does not repeat it, as it may hold a password."""
    try:
        parts = urlsplit(str(url))
        is_plain = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_plain = False
    if not is_plain or "@" in parts.netloc or parts.query or not str(url).isprintable() or " " in str(url):
        raise InputError(
            "--url is the server's address, such as http://localhost:11434/v1, with no key or password in it."
        )


def check_model_name(name: object) -> None:
    if not isinstance(name, str) or not name.isprintable() or name != " ".join(name.split()) or not name:
        raise InputError(f"{name!r} is not the name of a model. Give it as the server lists it.")
