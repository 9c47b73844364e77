"""Factories, re-entrant routes and batches between factories."""
