"""Measures, fuzzy rules and threshold, the search index and the ranker. Nothing here imports Beam."""
