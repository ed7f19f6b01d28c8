"""Read and write dictionaries, overrides, answers and labels."""
