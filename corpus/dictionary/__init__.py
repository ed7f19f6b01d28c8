"""Read and write dictionaries, overrides and answers."""
