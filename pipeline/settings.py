"""Gather a job's settings from its arguments and from a TOML file, and check them."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlsplit

from wordmend.errors import InputError, as_paths, check_number, flag
from wordmend.files.decoding import read_text
from wordmend.files.read_log import MAX_BAD_SHARE
from wordmend.files.storage import is_url, join
from wordmend.files.stores import BeamStorage
from wordmend.known_words.rules import LANGUAGES
from wordmend.options.options import LIST_OPTIONS, PATH_OPTIONS, Options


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
    """Refuse what is not a plain address. The message does not repeat it, as it may hold a password."""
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


_JOB_PATHS = ("output", "cache", "work_dir")
_NUMBERS = ("threshold", "top_k", "header_row", "workers", "max_bad_share")
_OPTION_NAMES = [field.name for field in fields(Options)]
_NAMES = [*_OPTION_NAMES, *_JOB_PATHS, "inputs", "workers", "max_bad_share", "beam_args", "ask", "promote"]


@dataclass(frozen=True)
class Settings:
    options: Options
    inputs: tuple[str, ...]
    output: str
    cache: str | None = None
    work_dir: str | None = None
    workers: int | None = None
    max_bad_share: float = MAX_BAD_SHARE
    beam_args: tuple[str, ...] = ()
    config: str | None = None
    ask: AskSettings | None = None
    promote: bool = False

    @property
    def storage(self) -> BeamStorage:
        return BeamStorage(self.beam_args)


def make_settings(given: Mapping[str, Any]) -> Settings:
    """Lay what is `given` over the file that its `config` names. None and empty lists count as not given."""
    values = {name: value for name, value in given.items() if value is not None and value not in ((), [])}
    config = values.pop("config", None)
    _refuse_unknown(list(values), "the arguments")
    values = (settings_in(os.fspath(config)) if config else {}) | values
    if "inputs" not in values:
        raise InputError("No input was given. Name files, folders or globs, or - for standard input.")
    if not values.get("output"):
        raise InputError("No output folder was given. Name one with -o.")
    options = Options(**{name: values.pop(name) for name in _OPTION_NAMES if name in values})
    if not isinstance(values.get("promote", False), bool):
        raise InputError(f"promote = {values['promote']!r}: give true or false, without quotes.")
    check_number("workers", values.get("workers"), int, 1)
    check_number("max_bad_share", values.get("max_bad_share"), int | float, 0, 1)
    values |= {name: as_paths([values[name]], flag(name))[0] for name in _JOB_PATHS if name in values}
    values |= {name: as_paths(values.get(name, ()), name) for name in ("inputs", "beam_args")}
    values |= {"ask": AskSettings.of(values["ask"])} if "ask" in values else {}
    return Settings(options, config=config and os.fspath(config), **values)


def settings_in(path: str) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path, BeamStorage()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML ({error}). Mend that line.") from None
    values = {name.replace("-", "_").lower(): value for name, value in values.items()}
    _refuse_unknown(list(values), path)
    for name in (name for name in _NUMBERS if isinstance(values.get(name), str)):
        raise InputError(f'{path}: {name} = "{values[name]}" is text. Write a number there, without quotes.')

    def beside_file(name: str, value: Any) -> Any:
        """Take a path as relative to the file, as a scheduler's current folder is rarely the one meant."""
        if isinstance(value, list):
            return [beside_file(name, each) for each in value]
        is_shipped = name == "stop_words" and value in LANGUAGES
        if not isinstance(value, str) or is_url(value) or value in ("-", "") or is_shipped:
            return value
        if (expanded := os.path.expanduser(value)).startswith("~/"):
            raise InputError(f"{path}: {value} needs a home folder, and this user has none. Give the whole path.")
        return join(os.path.dirname(path), expanded)

    paths = (*PATH_OPTIONS, *LIST_OPTIONS, *_JOB_PATHS, "inputs")
    return {name: beside_file(name, value) if name in paths else value for name, value in values.items()}


def _refuse_unknown(names: Sequence[str], where: str) -> None:
    for name in names:
        if name not in _NAMES:
            near = get_close_matches(name, _NAMES, 1)
            cure = f"Did you mean {near[0]}?" if near else f"The settings are {', '.join(_NAMES)}."
            raise InputError(f"{where}: there is no setting {name!r}. {cure}")
