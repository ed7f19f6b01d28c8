"""The twelve measures, plain and compiled, and the fuzzy threshold."""
