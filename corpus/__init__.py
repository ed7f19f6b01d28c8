"""Text on its way in and out: tokens, storage, reading, counting and dictionaries. Nothing here imports Beam."""
