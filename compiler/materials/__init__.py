"""Netting: from demands, bills and stock to what must be made and bought, and what serves what."""
