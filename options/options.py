"""The public `Options`: what was given, and the way to the files that it names."""

from dataclasses import dataclass, replace
from functools import cached_property

from wordmend.corpus.storage import Storage
from wordmend.options.beam_storage import BeamStorage
from wordmend.options.given import GivenOptions
from wordmend.options.loaded import Loaded


@dataclass(frozen=True, kw_only=True)
class Options(GivenOptions):
    """Each field is the flag of the same name in `wordmend build`."""

    @cached_property
    def loaded(self) -> Loaded:
        return Loaded(self, BeamStorage())

    def load_with(self, storage: Storage, folder: str | None = None) -> None:
        self.__dict__["loaded"] = Loaded(self, storage, folder)

    def for_steps(self) -> "Options":
        """Leave out `document`, which the transforms refuse: a job's tasks see to it as they read."""
        options = replace(self, document="line")
        options.__dict__["loaded"] = self.loaded
        return options
