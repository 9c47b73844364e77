"""What `--repair` and `--freeze` keep of an old plan."""
