"""The commands that make the word lists that ship."""
