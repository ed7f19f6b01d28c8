"""Rewrite text with a dictionary."""
