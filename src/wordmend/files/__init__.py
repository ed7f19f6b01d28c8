"""Find, open, decode and write files of every format, on this machine or on an object store."""
