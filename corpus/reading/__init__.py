"""From a path to its text: finding files, unpacking, decoding, and a file for each format."""
