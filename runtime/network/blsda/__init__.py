"""The papers' bi-level decomposition."""
