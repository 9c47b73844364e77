"""The plan of a network or a chain, joined to its problem. The verifier, reports, replanning and simulation read it.

`records.py` says what it has, and `resolving.py` makes it. Nothing here judges a plan, and a broken one resolves too.
Like the verifier it is plain Python, with arithmetic of its own.
"""
