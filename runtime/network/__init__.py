"""The variants and bounds for networks."""
