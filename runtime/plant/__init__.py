"""The variants and bounds for plants."""
