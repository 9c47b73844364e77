"""Shops that pay for their makespan alone: tabu search between plans that are blended, and a bound by shaving.

A task's *mode* is one of its options on one of that machine's lines. A *layout* is a plan as these searches hold it.
A *horizon* is a makespan that is aimed at, or supposed.
"""
