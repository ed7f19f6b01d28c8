"""The evidence that only `build` counts: how each word is used."""
