"""Keep the path that stored pickles name."""
