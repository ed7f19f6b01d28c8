"""The ranker's evidence, its model, and fitting that model."""
