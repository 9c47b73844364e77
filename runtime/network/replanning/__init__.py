"""Planning again from a moment in an earlier plan."""
