"""Hold what a user may ask for."""
