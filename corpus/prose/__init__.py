"""Tell a corpus's own prose from markup, code, broken words, escapes and other languages."""
