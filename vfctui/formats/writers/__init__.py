"""Writers of intervals and signals, for other programs."""
