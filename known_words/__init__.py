"""Hold the word lists, stop words, keyboards and language rules as data, and load them."""
