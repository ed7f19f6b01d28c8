"""Measures accuracy and speed beside peers. It is not installed: run it from the checkout."""
