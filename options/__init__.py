"""What a user may ask for, checked, and the files that it names, read. Beam loads only for a URL."""
