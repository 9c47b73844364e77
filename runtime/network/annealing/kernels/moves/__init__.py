"""One file for each move. A move edits the plan around task `i`, or returns False if it does not apply."""
