"""From a syntax tree to a checked problem, its Pyomo models and its annealing arrays."""
