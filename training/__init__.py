"""Rebuilds the shipped model from public data. It is not installed: run it from the checkout."""
