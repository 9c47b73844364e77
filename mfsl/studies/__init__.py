"""Many runs, kept as they finish, and what they show."""
