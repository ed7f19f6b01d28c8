"""Dictionaries: their files, their exports, and applying one to a stream."""
