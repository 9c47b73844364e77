"""The variants and bounds for chains."""
