"""Read each file format and write it back. To add one, write its reader here and give it a row in `FORMATS`."""
