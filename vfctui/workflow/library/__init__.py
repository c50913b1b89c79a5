"""A folder of recordings, as the Library screen shows it."""
