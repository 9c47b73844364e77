"""Simulated annealing over a whole network, and the tabu search for plain job shops."""
