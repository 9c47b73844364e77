"""The network as a MIP. Each rule of the language has a file, and `milp.py` puts them together.

`frame.py` has the variables that they all build on, and `scope.py` says which decisions a model leaves open. What it
does not leave open is *held*: it stays as it is in a given schedule, the *base*. `i` and `j` are tasks throughout.

An expression may be a plain number, where the scope has settled it. A *big-M* is a number so large that a constraint
is void once it is subtracted; the smaller it is, the sooner a solver is done. A *cut* is a constraint that rules out no
plan, and only makes the linear relaxation tighter.

A constraint or a variable has a family and a key. Both appear in LP and MPS files, so they are public.
"""
