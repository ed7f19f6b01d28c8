"""The rules about what may be corrected at all. The model weighs only what they admit."""
