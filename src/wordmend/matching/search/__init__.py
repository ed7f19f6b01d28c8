"""Indexes over known words, and the candidates that they give for a variant."""
