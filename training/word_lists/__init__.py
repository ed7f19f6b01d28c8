"""These commands make the word lists that ship."""
