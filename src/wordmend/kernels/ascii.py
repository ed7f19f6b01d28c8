"""Name the bytes that kernels compare with. Every byte up to SPACE is white space to them."""

TAB, LF, CR, SPACE, QUOTE, APOSTROPHE, BACKSLASH = b"\t\n\r \"'\\"
DOT, COMMA, COLON, HYPHEN, SLASH = b".,:-/"
ZERO, NINE, CAPITAL_A, CAPITAL_Z, SMALL_A, SMALL_Z = b"09AZaz"
# This bit makes a capital small, and every byte from NON_ASCII on is part of a longer character.
CASE_BIT, NON_ASCII = 0x20, 0x80
