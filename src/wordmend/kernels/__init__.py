"""Compile hot loops with Numba, cache them, and give them their data in flat arrays."""
