"""Count a corpus's words and how each is used, and rank them."""
