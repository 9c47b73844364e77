"""Declarations that come from CSV and Excel tables."""
