"""A study: from a table of indices to its statistics."""
