"""Shops that pay for their makespan alone: tabu search between plans that are blended, and a bound by shaving."""
