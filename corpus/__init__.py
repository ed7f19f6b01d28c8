"""Decoding, file formats, tokens, counting and the dictionary format. Nothing here imports Beam."""
