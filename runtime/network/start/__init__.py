"""First plans: where each step runs, and in what order."""
