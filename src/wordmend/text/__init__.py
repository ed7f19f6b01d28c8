"""Find the words in text. Counting and rewriting both do so here, and therefore agree."""
