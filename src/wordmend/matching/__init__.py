"""The two methods that give a word its correction, and the entries that they make. Nothing here imports Beam."""
