"""Simulated annealing over a whole network."""
