"""The annealer's compiled core. docs/annealer.md introduces its terms and what must hold between moves."""
