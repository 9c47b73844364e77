"""Factories in series, with groups of jobs that stay together."""
