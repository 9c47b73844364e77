"""What editors use: the formatter, the language server and the lexer."""
