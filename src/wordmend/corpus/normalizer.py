"""Stored pickles name this module."""

from wordmend.rewriting.normalizer import Change, Normalizer

__all__ = ["Change", "Normalizer"]
