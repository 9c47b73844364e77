"""The network as a MIP. Each rule of the language has a file, and `milp.py` puts them together."""
