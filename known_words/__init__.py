"""Word lists, stop words, keyboards and language rules as data, and their loaders."""
