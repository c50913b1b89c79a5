"""Signal sources and the recorder process."""
