"""Flow lines with tight maximum waits. If no job waits at all, a plan is just the order of the jobs."""
