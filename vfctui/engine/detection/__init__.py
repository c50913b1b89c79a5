"""Finding the beats in a signal."""
