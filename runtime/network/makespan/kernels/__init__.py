"""The compiled parts of the makespan search and its bound."""
