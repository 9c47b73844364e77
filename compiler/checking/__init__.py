"""Checks the declarations of networks and chains. Each file reads one sort, and `shop.py` puts them together."""
