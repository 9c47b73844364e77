"""Solves problems, and checks every plan against the rules."""
