"""From the bytes of a .mfs file to a syntax tree with source positions."""
