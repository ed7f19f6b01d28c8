"""Mend the words in which a scanner has read letters as symbols."""
